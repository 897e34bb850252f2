"""A panel's rows, laid out by period and unit."""

from typing import NamedTuple

import numpy as np

from estimators.core.errors import BadData, EmptySample
from estimators.core.fit import Array
from estimators.core.groups import grouping

_MOST_PERIODS = 1_000
_MOST_EMPTY = 50  # places in the grid for each row


class Grid(NamedTuple):
    """Each row's `period` and `unit` (n,), and which places (T, N) are `present`."""

    period: Array
    unit: Array
    present: Array

    @property
    def equations(self) -> Array:
        """The places (T - 1, N) that have a first difference."""
        return self.present[1:] & self.present[:-1]

    def spread(self, values: Array) -> Array:
        """Rows (..., n) as (..., T, N), with zeros in the empty places."""
        laid_out = np.zeros((*values.shape[:-1], *self.present.shape))
        laid_out[..., self.period, self.unit] = values
        return laid_out

    def differences(self, laid_out: Array) -> Array:
        """First differences (..., T - 1, N), with zeros where there is none."""
        return np.diff(laid_out, axis=-2) * self.equations

    def lag_orders(self, y: Array, X: Array) -> Array:
        """For each regressor of X (B, k, T, N), which lag of y (B, T, N) it is, or else 0."""
        orders = np.zeros(X.shape[:2], int)
        slack = 1e-6 * abs(self.differences(y)).max(axis=(1, 2))[:, None]
        for lag in range(min(X.shape[1], len(self.present) - 1), 0, -1):
            both = self.present[lag:] & self.present[:-lag]
            if both.any():
                gaps = abs(X[:, :, lag:] - y[:, None, :-lag]) * both
                orders[gaps.max(axis=(2, 3)) <= slack] = lag
        return orders

    def crosses_units(self, y: Array, X: Array, orders: Array) -> Array:
        """Which samples of y (B, n) and X (B, k, n) have a lag that reads the unit before."""
        crosses = np.zeros(len(y), bool)
        for j in np.flatnonzero(orders):
            rows = np.flatnonzero(self.unit[orders[j] :] != self.unit[: -orders[j]])
            read = X[:, j, rows + orders[j]]
            crosses |= np.all(read == y[:, rows], axis=1) & np.any(read != read[:, :1], axis=1)
        return crosses


def grid_of(unit: Array, time: Array | None) -> Grid:
    """The grid of one sample. Periods are the distinct `time`s, or else a unit's rows in order."""
    (units,), (count,) = grouping(unit[None])
    if time is None:
        order, sizes = np.argsort(units, kind="stable"), np.bincount(units)
        period = np.empty(len(units), int)
        period[order] = np.arange(len(units)) - np.repeat(sizes.cumsum() - sizes, sizes)
    else:
        period = np.unique(time, return_inverse=True)[1]
    periods = period.max() + 1
    if periods > _MOST_PERIODS or periods * count > _MOST_EMPTY * len(units):
        raise BadData(
            f"{count:,} units by {periods:,} periods is no short panel of {len(units):,} rows;"
            " check 'unit' and 'time'"
        )
    present = np.zeros((periods, count), bool)
    present[period, units] = True
    if np.count_nonzero(present) < len(units):
        raise BadData("a unit has two rows with the same time")
    grid = Grid(period, units, present)
    if np.count_nonzero(grid.equations.any(axis=0)) < 2:
        raise EmptySample("fewer than two units have consecutive periods")
    return grid
