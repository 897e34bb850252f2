"""What a bootstrap is to do, and its random draws.

A unit is a cluster, or a row where there are no clusters.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimators.core.fit import Array

Scheme = Literal["pairs", "residual", "wild"]
Interval = Literal["normal", "percentile", "basic", "bca", "t", "symmetric_t"]
Weights = Literal["rademacher", "mammen", "webb"]

_DRAWS_AT_ONCE = 2**16  # units × resamples; changing it would change the resamples
_MOST_LEFT_OUT = 1000  # refits of the jackknife, beyond which units are left out in groups
_ROOT_5 = math.sqrt(5)
_WEBB = np.sqrt([1.5, 1, 0.5, 0.5, 1, 1.5]) * [-1, -1, -1, 1, 1, 1]
# For each byte, its bits as eight signs of a byte each, in one word.
_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)).astype(np.int8)
_SIGNS = (2 * _BITS - 1).view(np.uint64)


@dataclass(frozen=True)
class Plan:
    """`null` is a term and the value that the resamples impose on its coefficient."""

    scheme: Scheme = "pairs"
    resamples: int = 999
    interval: Interval = "normal"
    weights: Weights = "rademacher"
    level: float = 0.95
    null: tuple[str, float] | None = None

    @property
    def studentised(self) -> bool:
        return self.interval in ("t", "symmetric_t")


def block_sizes(plan: Plan, units: int) -> list[int]:
    """How many resamples are drawn at a time."""
    most = max(1, _DRAWS_AT_ONCE // units)
    return [min(most, plan.resamples - done) for done in range(0, plan.resamples, most)]


def draws(plan: Plan, units: int, rng: np.random.Generator) -> Iterator[Array]:
    """The resamples, some at a time, as arrays of shape (units, resamples).

    An entry is how often the unit is drawn (pairs), the unit whose residuals it gets (residual),
    or the weight of its residuals (wild).
    """
    for size in block_sizes(plan, units):
        shape = units, size
        if plan.scheme == "wild":
            yield _weights(plan.weights, shape, rng)
            continue
        chosen = rng.integers(units, size=shape, dtype=np.uint32)
        if plan.scheme == "residual":
            yield chosen
        else:
            cells = chosen * np.int64(shape[1]) + np.arange(shape[1])
            yield np.bincount(cells.ravel(), minlength=chosen.size).reshape(shape)


def jackknife(units: int) -> Iterator[Array]:
    """Draws of pairs that leave out each unit in turn."""
    groups, most = min(units, _MOST_LEFT_OUT), max(1, _DRAWS_AT_ONCE // units)
    member = np.arange(units) % groups
    for first in range(0, groups, most):
        yield np.not_equal.outer(member, np.arange(first, min(first + most, groups))).astype(int)


def _weights(kind: Weights, shape: tuple[int, int], rng: np.random.Generator) -> Array:
    """Mean 0 and variance 1: ±1, Mammen's (1993) two points, or Webb's (2023) six."""
    if kind == "webb":
        return _WEBB[rng.integers(6, size=shape)]
    if kind == "mammen":
        low = rng.random(shape) < (_ROOT_5 + 1) / (2 * _ROOT_5)
        return np.where(low, (1 - _ROOT_5) / 2, (1 + _ROOT_5) / 2)
    count = shape[0] * shape[1]
    words = rng.bit_generator.random_raw(count // 64 + 1).astype("<u8", copy=False)
    return _SIGNS.take(words.view(np.uint8)).view(np.int8)[:count].reshape(shape)
