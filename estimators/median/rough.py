"""The losses of `losses` in single precision, for the steps of a search that are far from its end.

A pass is several times faster, because twice as many rows fit a register and the series are
short. A row's loss is right to about 2e-7: Φ is formula 26.2.17 of Abramowitz and Stegun (1964).
"""

import math

import numpy as np
from numpy import float32

from estimators.core.fit import Array
from estimators.core.jit import lean_kernel, scalar
from estimators.median.losses import (
    ABSOLUTE_NORMAL,
    ALPHA_PER_BETA,
    SQUARED_LOGISTIC,
    SQUARED_NORMAL,
    Loss,
)

NOISE = 2e-6  # a change in the mean loss that single precision cannot be trusted with

_ZERO, _HALF, _ONE, _TWO = float32(0), float32(0.5), float32(1), float32(2)
_ROOT_2, _PEAK = float32(math.sqrt(2)), float32(1 / math.sqrt(2 * math.pi))
_LN_2, _LOG2_E = float32(math.log(2)), float32(1 / math.log(2))
_FURTHEST = float32(20)  # e^-20 is lost beside 1; taking it as 0 keeps products from going denormal
_P = float32(0.2316419)
_B = tuple(map(float32, (0.319381530, -0.356563782, 1.781477937, -1.821255978, 1.330274429)))
_TAYLOR = tuple(float32(1 / math.factorial(j)) for j in range(7))


@lean_kernel
def evaluate_roughly(
    A: Array, loss: Loss, h: float, theta: Array, g: Array, H: Array, work: Array
) -> float:
    """`losses.evaluate`, for A (p + 2, n) with the weights as its last row, and `work` (3, n)."""
    p, n, r = len(theta), A.shape[1], 1.0 / h
    v, slope, curvature, last, first = work[0], work[1], work[2], float32(r), float32(r * theta[0])
    for i in range(n):
        v[i] = last * A[p, i] + first * A[0, i]
    for j in range(1, p):
        coefficient = float32(r * theta[j])
        for i in range(n):
            v[i] += coefficient * A[j, i]
    total = _pointwise(v, A[p + 1], loss, slope, curvature)
    for j in range(p):
        pull = bend = _ZERO
        for i in range(n):
            pull += slope[i] * A[j, i]
            bend += curvature[i] * A[j, i] * A[j, i]
        g[j], H[j, j] = r * pull, r * r * bend
        for m in range(j):
            cross = _ZERO
            for i in range(n):
                cross += curvature[i] * A[j, i] * A[m, i]
            H[j, m] = H[m, j] = r * r * cross
    return float(total)


@lean_kernel
def _pointwise(v: Array, w: Array, loss: Loss, slope: Array, curvature: Array) -> float32:
    """The summed loss at the margins v, and each row's first two derivatives in v."""
    total = _ZERO
    if loss.kind == ABSOLUTE_NORMAL:
        for i in range(len(v)):
            F, f = _normal(v[i])
            slope[i], curvature[i] = w[i] * f, -w[i] * v[i] * f
            total += w[i] * F
    elif loss.kind == SQUARED_NORMAL:
        for i in range(len(v)):
            F, f = _normal(v[i])
            slope[i], curvature[i] = _of_square(w[i], F, f, -v[i] * f)
            total += w[i] * F * F
    elif loss.kind == SQUARED_LOGISTIC:
        for i in range(len(v)):
            small = _decay(abs(v[i]))
            large = _ONE / (_ONE + small)
            F, f = (small * large if v[i] < _ZERO else large), small * large * large
            slope[i], curvature[i] = _of_square(w[i], F, f, (_ONE - _TWO * F) * f)
            total += w[i] * F * F
    else:
        a, b = float32(2.0 * ALPHA_PER_BETA * loss.beta_f), float32(2.0 * loss.beta_f)
        for i in range(len(v)):
            wide, wide_density = _normal(v[i])
            narrow, narrow_density = _normal(_ROOT_2 * v[i])
            F = _HALF + a * (wide - _HALF) + b * (narrow - _HALF)
            one, other = a * wide_density, b * _ROOT_2 * narrow_density
            slope[i], curvature[i] = _of_square(w[i], F, one + other, -v[i] * (one + _TWO * other))
            total += w[i] * F * F
    return total


@scalar
def _of_square(w: float32, F: float32, f: float32, bend: float32) -> tuple[float32, float32]:
    """The first two derivatives of w F², from F's own, f and `bend`."""
    return _TWO * w * F * f, _TWO * w * (f * f + F * bend)


@scalar
def _normal(v: float32) -> tuple[float32, float32]:
    """Φ(v) and φ(v)."""
    density, t = _PEAK * _decay(_HALF * v * v), _ONE / (_ONE + _P * abs(v))
    tail = density * t * (_B[0] + t * (_B[1] + t * (_B[2] + t * (_B[3] + t * _B[4]))))
    return (tail if v < _ZERO else _ONE - tail), density


@scalar
def _decay(x: float32) -> float32:
    """e^-x for x >= 0, as 2^-k e^r with |r| <= ln(2)/2."""
    near = x < _FURTHEST
    x = x if near else _FURTHEST
    k = np.floor(x * _LOG2_E + _HALF)
    r, c = k * _LN_2 - x, _TAYLOR
    square = r * r
    series = c[0] + r + square * (c[2] + r * c[3] + square * (c[4] + r * c[5] + square * c[6]))
    power = np.int32((127 - np.int32(k)) << 23).view(np.float32)
    return series * power if near else _ZERO
