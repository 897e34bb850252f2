"""NumPy's normal, uniform and Poisson draws from an SFC64 stream, number for number, but faster.

NumPy reaches the bit generator through a function pointer for every draw. Here the generator
(Doty-Humphrey's SFC64) and the ziggurat (Marsaglia and Tsang, 2000) are one loop, with the state
in registers. The layers are NumPy's own tables, as numba ships them.
"""

import math
from typing import Any

import numpy as np
from numba.np.random import _constants as tables
from numpy.random import SFC64, Generator

from estimators.core.fit import Array
from estimators.core.jit import lean_scalar

# Indexed by a draw's lowest nine bits: eight pick the layer, and the ninth is the sign.
_WIDTH = np.concatenate((tables.wi_double, -tables.wi_double))
_INSIDE = tables.ki_double.astype(np.int64)
_HEIGHT = tables.fi_double
_TAIL, _PER_TAIL = tables.ziggurat_nor_r, tables.ziggurat_nor_inv_r


def fill_normal(rng: Generator, mean: float, sd: float, out: Array) -> None:
    """Fill the vector `out` with mean + sd × `rng.standard_normal`, and advance `rng` alike."""
    if not isinstance(rng.bit_generator, SFC64):
        out[:] = rng.normal(mean, sd, len(out))
        return
    state = rng.bit_generator.state
    fill_from_states(state["state"]["state"][None], mean, sd, out[None])
    rng.bit_generator.state = state


@lean_scalar
def fill_from_states(states: Array, mean: float, sd: float, out: Array) -> None:
    """Fill each line of `out` with normal draws from that line's state."""
    for j in range(len(states)):
        state, line, done = states[j], out[j], 0
        while done < len(line):
            count, bits = _while_inside(state, mean, sd, line[done:])
            done += count
            if done < len(line):
                accepted, x = _at_the_edge(state, bits)
                if accepted:
                    line[done] = mean + sd * x
                    done += 1


@lean_scalar
def fill_uniform(states: Array, out: Array) -> None:
    """Fill each line of `out` as `Generator.random` would from that line's state."""
    for j in range(len(states)):
        a, b, c, steps = states[j, 0], states[j, 1], states[j, 2], states[j, 3]
        for i in range(out.shape[1]):
            bits, a, b, c, steps = _step(a, b, c, steps)
            out[j, i] = ((bits >> 11) & 0x1FFFFFFFFFFFFF) / 2.0**53
        states[j, 0], states[j, 1], states[j, 2], states[j, 3] = a, b, c, steps


@lean_scalar
def fill_poisson(state: Array, means: Array, limits: Array, out: Array) -> None:
    """Fill `out` as `Generator.poisson` would, given the `limits` exp(-means).

    A small mean counts the uniforms whose product stays above its limit. That is one loop over the
    uniforms, since a loop for each row would end unpredictably.
    """
    i = np.uint64(0)
    while i < len(out):
        a, b, c, steps = state[0], state[1], state[2], state[3]
        count, product = 0.0, 1.0
        while i < len(out) and 0.0 < means[i] < 10.0:
            bits, a, b, c, steps = _step(a, b, c, steps)
            product *= ((bits >> 11) & 0x1FFFFFFFFFFFFF) / 2.0**53
            out[i], done = count, product <= limits[i]
            count, product = (0.0 if done else count + 1.0), (1.0 if done else product)
            i += np.uint64(done)
        state[0], state[1], state[2], state[3] = a, b, c, steps
        if i < len(out):
            out[i] = _large_poisson(state, means[i]) if means[i] > 0.0 else 0.0
            i += np.uint64(1)


@lean_scalar
def _large_poisson(state: Array, mean: float) -> float:
    """Hörmann's (1993) transformed rejection with squeeze, for a mean of 10 or more."""
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = _uniform(state) - 0.5, _uniform(state)
        margin = 0.5 - abs(u)
        k = np.floor((2 * a / margin + b) * u + mean + 0.43)
        if margin >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return k
        if k >= 0 and (margin >= 0.013 or v <= margin):
            height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / margin**2 + b)
            if math.log(height) <= k * math.log(mean) - mean - math.lgamma(k + 1):
                return k


@lean_scalar
def _while_inside(state: Array, mean: float, sd: float, out: Array) -> tuple[int, int]:
    """Draw until a point misses its layer's rectangle: how many were drawn, and its bits.

    This loop makes 99% of the draws. It calls nothing, so that the state stays in registers.
    """
    a, b, c, steps = state[0], state[1], state[2], state[3]
    count, bits = len(out), 0
    for i in range(len(out)):
        bits, a, b, c, steps = _step(a, b, c, steps)
        if _size(bits) >= _INSIDE[bits & 0xFF]:
            count = i
            break
        out[i] = mean + sd * (_size(bits) * _WIDTH[bits & 0x1FF])
    state[0], state[1], state[2], state[3] = a, b, c, steps
    return count, bits


@lean_scalar
def _at_the_edge(state: Array, bits: int) -> tuple[bool, float]:
    """Whether a point outside its layer's rectangle is accepted, and its value."""
    layer = bits & 0xFF
    if layer > 0:
        x = _size(bits) * _WIDTH[bits & 0x1FF]
        height = (_HEIGHT[layer - 1] - _HEIGHT[layer]) * _uniform(state) + _HEIGHT[layer]
        return height < math.exp(-0.5 * x * x), x
    while True:  # the lowest layer's edge is the tail
        beyond = -_PER_TAIL * math.log1p(-_uniform(state))
        if -2 * math.log1p(-_uniform(state)) > beyond * beyond:
            sign = -1.0 if (_size(bits) >> 8) & 1 else 1.0
            return True, sign * (_TAIL + beyond)


@lean_scalar
def _size(bits: int) -> int:
    return (bits >> 9) & 0xFFFFFFFFFFFFF


@lean_scalar
def _uniform(state: Array) -> float:
    bits, state[0], state[1], state[2], state[3] = _step(state[0], state[1], state[2], state[3])
    return ((bits >> 11) & 0x1FFFFFFFFFFFFF) / 2.0**53


@lean_scalar
def _step(a: Any, b: Any, c: Any, steps: Any) -> tuple[Any, Any, Any, Any, Any]:
    """One step of SFC64, on four unsigned words: 64 random bits, and the new words."""
    bits = a + b + steps
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    a, b = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
    return np.int64(bits), a, b, rotated + bits, steps + np.uint64(1)
