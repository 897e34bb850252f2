"""Several random streams behind the face of one generator."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from estimators.core.fit import Array


class Streams:
    """Draws of shape (samples, rows), of which each generator makes an equal run of samples.

    A sample so gets the numbers that it would get if its own chunk were drawn alone.
    """

    def __init__(self, generators: list[Generator]):
        self._generators = generators
        self._states: list[Any] = []  # while normal draws advance these, the generators lag behind

    def fill_normal(self, mean: float, sd: float, out: Array) -> None:
        from mcsim.language.ziggurat import fill_from_state  # numba is slow to import

        self._states = self._states or [rng.bit_generator.state for rng in self._generators]
        for state, part in zip(self._states, out.reshape(len(self._states), -1), strict=True):
            fill_from_state(state["state"]["state"], mean, sd, part)

    def random(self, size: tuple[int, ...]) -> Array:
        out = np.empty(size)
        for rng, part in zip(self._current(), out.reshape(len(self._generators), -1), strict=True):
            rng.random(out=part)
        return out

    def __getattr__(self, name: str) -> Callable[..., Array]:
        """A Generator's method, called with its parameters and then the size."""
        method = getattr(Generator, name)

        def draw(*arguments: Any) -> Array:
            *parameters, (samples, rows) = arguments
            each, parts = samples // len(self._generators), []
            for j, rng in enumerate(self._current()):
                own = slice(j * each, (j + 1) * each)
                given = [p[own] if np.ndim(p) == 2 and len(p) > 1 else p for p in parameters]
                parts.append(method(rng, *given, (each, rows)))
            return np.concatenate(parts)

        return draw

    def _current(self) -> list[Generator]:
        for rng, state in zip(self._generators, self._states, strict=False):
            rng.bit_generator.state = state
        self._states = []
        return self._generators


def normal_draws(rng: Generator | Streams, mean: float, sd: float, out: Array) -> Array:
    """Fill the contiguous array `out`, and return it."""
    if isinstance(rng, Streams):
        rng.fill_normal(mean, sd, out)
    else:
        from mcsim.language.ziggurat import fill_normal

        fill_normal(rng, mean, sd, out.reshape(-1))
    return out
