"""The Monte Carlo error of any function of results, by the delta method."""

import functools
import math
from collections.abc import Callable, Hashable
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from estimators.core.fit import Array
from mcsim.metrics.draws import Measured

Key = TypeVar("Key", bound=Hashable)
Choice = TypeVar("Choice")

_MOST_HELD = 100_000_000  # bytes of the results' parts


class Uncertain(NamedTuple):
    value: float
    mcse: float
    n_ok: int
    n_failed: int
    fragile: bool = False
    trim: float = 0.0


class Propagation(Generic[Key]):
    """Notes which results a computation reads, and nudges each in turn to find its slope.

    `measure(key)` gives a result with its error's parts, by the stream of samples that they come
    from. `longest` is the most replications that a result has.
    """

    def __init__(self, measure: Callable[[Key], dict[str, Measured]], longest: int):
        held = min(256, max(2, _MOST_HELD // (8 * longest)))
        self._measured = functools.lru_cache(maxsize=held)(measure)
        self._values: dict[Key, float] = {}
        self._read: dict[Key, None] = {}
        self._shift: dict[Key, float] = {}
        self._choices: dict[Hashable, Any] | None = None

    def read(self, key: Key) -> float:
        if key not in self._values:
            self._values[key] = next(iter(self._measured(key).values())).value
        self._read[key] = None
        return self._values[key] + self._shift.get(key, 0.0)

    def choose(self, identity: Hashable, decide: Callable[[], Choice]) -> Choice:
        """A decision that is taken once a computation. What it reads adds nothing to the error."""
        choices = {} if self._choices is None else self._choices
        if identity not in choices:
            saved, self._read, self._shift = (self._read, self._shift), {}, {}
            try:
                choices[identity] = decide()
            finally:
                self._read, self._shift = saved
        choice: Choice = choices[identity]
        return choice

    def uncertain(self, compute: Callable[[], float]) -> Uncertain:
        saved = self._read, self._shift, self._choices
        self._read, self._shift, self._choices = {}, {}, {}
        try:
            with np.errstate(all="ignore"):
                return self._propagate(compute)
        finally:
            self._read, self._shift, self._choices = saved

    def _propagate(self, compute: Callable[[], float]) -> Uncertain:
        value, totals, used = float(compute()), dict[str, Array](), []
        for key in list(self._read):
            by_stream = self._measured(key)
            step = 1e-3 * math.hypot(*(result.mcse for result in by_stream.values()))
            slope = 0.0 if step == 0 else math.nan
            if step > 0:
                self._shift = {key: step}
                above = compute()
                self._shift = {key: -step}
                slope = (above - compute()) / (2 * step)
            for stream, result in by_stream.items():
                totals[stream] = add_parts(totals.get(stream, np.zeros(0)), slope * result.parts)
                used.append(result[2:])
        mcse = math.sqrt(sum(np.square(parts).sum() for parts in totals.values()))
        if not used:
            return Uncertain(value, mcse, 0, 0)
        n_ok, n_failed, fragile, trim = zip(*used, strict=True)
        return Uncertain(value, mcse, min(n_ok), max(n_failed), any(fragile), max(trim))


def add_parts(a: Array, b: Array) -> Array:
    """Cells that share their samples may still differ in how many they have."""
    longer, shorter = (a, b) if len(a) >= len(b) else (b, a)
    total = longer.copy()
    total[: len(shorter)] += shorter
    return total
