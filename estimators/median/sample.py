"""What the median estimators of one sample have in common, worked out once."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimators.binary.links import count_ones
from estimators.core.errors import BadArgument, BadData, EmptySample, Separation
from estimators.core.fit import Array
from estimators.core.linalg import basis
from estimators.median.starts import pilot_fits
from estimators.median.surface import Surface, padded, surface_of


class Units(NamedTuple):
    """What starts, bounds and bandwidth rules are measured in.

    Attributes:
        length: The unit of length on the index's scale.
        axes: Its columns are the changes of θ that count as equally large.
        reach: The unit of each coefficient.
        origin: The θ that counts as zero when the last coefficient is 1.
    """

    length: float
    axes: Array
    reach: Array
    origin: Array


@dataclass
class Sample:
    """A checked sample. Coefficients are searched as θ × `size`.

    Attributes:
        Q, T: The `basis` of X.
        pilots: The `pilot_fits` (3, p), each divided by the size of its last coefficient.
        size: The root mean square of each free regressor.
        surface: For a last coefficient of 1.
    """

    y: Array
    X: Array
    Q: Array
    T: Array
    pilots: Array
    size: Array
    surface: Surface

    @classmethod
    def of(cls, y: Array, X: Array) -> "Sample":
        _check(y, X)
        (n, k), (Q, T) = X.shape, basis(X)
        p, pilots = k - 1, pilot_fits(y, Q, T)
        pilots = pilots[:, :p] / np.maximum(np.abs(pilots[:, p:]), 1e-10 * abs(T[p, p]))
        A = padded(X.T * (1 - 2 * y))
        moments = A[:p] @ A[:p].T / n
        size = np.sqrt(moments.diagonal())
        A[:p] /= size[:, None]
        surface = surface_of(A, padded(np.ones(n)), moments / size / size[:, None])
        return cls(y, X, Q, T, pilots, size, surface)

    @cached_property
    def data_units(self) -> Units:
        """Numbers as they stand in the data, as in the paper."""
        p = len(self.size)
        return Units(1.0, np.eye(p), np.ones(p), np.zeros(p))

    @cached_property
    def standard_units(self) -> Units:
        """Standard deviations of the least-squares index, on orthonormal regressors.

        The origin is the θ that makes the index orthogonal to those.
        """
        (n, p), X, T = (len(self.y), len(self.size)), self.X, self.T
        last = math.copysign(1.0, T[p, p] * (self.Q[p] @ (self.y - 0.5)))
        unit = float(np.std(X[:, :p] @ self.pilots[0] + last * X[:, p]))
        axes = unit * math.sqrt(n) * T[:p, :p]
        return Units(unit, axes, np.sqrt(np.square(axes).sum(axis=1)), T[:p, p] / T[p, p])


def _check(y: Array, X: Array) -> None:
    n, k = X.shape
    if k < 2:
        raise BadArgument("the last coefficient is normalised, so at least two terms are needed")
    if n <= k:
        raise EmptySample(f"too few rows ({n}) for {k} coefficients")
    if count_ones(y) in (0, n):
        raise Separation("the outcome never varies")
    last = X[:, -1]
    if not ((last > last.min()) & (last < last.max())).any():
        raise BadData("the last regressor takes two values at most; put a continuous one last")
