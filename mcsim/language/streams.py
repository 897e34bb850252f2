"""Several random streams behind the face of one generator."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import SFC64, Generator

from estimators.core.fit import Array

# Below it, rounding could set a compiled Poisson draw apart from NumPy's about once in 10¹³.
_LARGE_MEAN = 100.0


class Streams:
    """Draws of shape (samples, rows), of which each SFC64 state makes an equal run of samples.

    A sample so gets the numbers that it would get if its own chunk were drawn alone.
    """

    def __init__(self, states: Array):
        self._states = states

    def fill_normal(self, mean: float, sd: float, out: Array) -> None:
        from mcsim.language.ziggurat import fill_from_states  # numba is slow to import

        fill_from_states(self._states, mean, sd, out.reshape(len(self._states), -1))

    def random(self, size: tuple[int, ...]) -> Array:
        from mcsim.language.ziggurat import fill_uniform

        out = np.empty(size)
        fill_uniform(self._states, out.reshape(len(self._states), -1))
        return out

    def poisson(self, mean: Any, size: tuple[int, ...]) -> Array:
        from mcsim.language.ziggurat import fill_poisson

        out, lines = np.empty(size), len(self._states)
        means = np.require(np.broadcast_to(mean, size), float, ["C", "W"]).reshape(lines, -1)
        for state, own, part in zip(self._states, means, out.reshape(lines, -1), strict=True):
            if own.max() < _LARGE_MEAN:
                fill_poisson(state, own, np.exp(-own), part)
            else:
                part[:] = Streams(state[None])._draw(Generator.poisson, own, own.shape)
        return out

    def __getattr__(self, name: str) -> Callable[..., Array]:
        """A Generator's method, called with its parameters and then the size."""
        return functools.partial(self._draw, getattr(Generator, name))

    @functools.cached_property
    def _generator(self) -> Generator:
        return Generator(SFC64(0))

    def _draw(self, method: Callable[..., Array], *arguments: Any) -> Array:
        *parameters, (samples, *rows) = arguments
        rng, each, parts = self._generator, samples // len(self._states), []
        frame: Any = rng.bit_generator.state
        for j, state in enumerate(self._states):
            own = slice(j * each, (j + 1) * each)
            given = [p[own] if np.ndim(p) == 2 and len(p) > 1 else p for p in parameters]
            rng.bit_generator.state = frame | {"state": {"state": state}}
            parts.append(method(rng, *given, (each, *rows)))
            state[:] = rng.bit_generator.state["state"]["state"]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)


def normal_draws(rng: Generator | Streams, mean: float, sd: float, out: Array) -> Array:
    """Fill the contiguous array `out`, and return it."""
    if isinstance(rng, Streams):
        rng.fill_normal(mean, sd, out)
    else:
        from mcsim.language.ziggurat import fill_normal

        fill_normal(rng, mean, sd, out.reshape(-1))
    return out
