"""The two codings of a binary outcome."""

from typing import NamedTuple

import numpy as np

from estimators.core.batch import Failures, fail
from estimators.core.errors import BadData, Separation
from estimators.core.fit import Array
from estimators.core.jit import lean_kernel


class Coding(NamedTuple):
    """Outcomes take the values centre ± half, each (B,), and estimates are on that scale."""

    centre: Array
    half: Array
    failures: Failures

    @property
    def names(self) -> Array:
        return np.where(self.half == 1, "-1/1", "0/1")

    def signed(self, values: Array) -> Array:
        """Outcomes or fitted values (B, n) on the paper's scale, from -1 to 1."""
        return (values - self.centre[:, None]) * (1 / self.half[:, None])


def coding_of(y: Array) -> Coding:
    """The coding of the outcomes y (B, n)."""
    counts, n = np.empty((3, len(y)), np.int64), y.shape[1]
    _count_values(y, counts)
    minus, zeros, ones = counts
    failures: Failures = {}
    fail(failures, counts.max(axis=0) == n, Separation, "the outcome never varies")
    unknown = ones + np.maximum(minus, zeros) < n
    fail(failures, unknown, BadData, "the outcome must be coded -1/1 or 0/1")
    half = np.where(minus > 0, 1.0, 0.5)
    return Coding(1 - half, half, failures)


@lean_kernel
def _count_values(y: Array, counts: Array) -> None:
    """How often each sample has -1, 0 and 1."""
    for b in range(len(y)):
        minus = zeros = ones = 0
        for i in range(y.shape[1]):
            minus += y[b, i] == -1.0
            zeros += y[b, i] == 0.0
            ones += y[b, i] == 1.0
        counts[0, b], counts[1, b], counts[2, b] = minus, zeros, ones
