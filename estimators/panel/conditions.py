"""The moment conditions of a differenced panel.

An instrument is zero in most periods, so it is kept as pieces: its values in one period each.
"""

from typing import NamedTuple

import numpy as np

from estimators.core.errors import BadData
from estimators.core.fit import Array
from estimators.core.jit import lean_kernel
from estimators.panel.grid import Grid

MOST_INSTRUMENTS = 2_000


class Conditions(NamedTuple):
    """Pieces `values` (B, p, N), each with its `equation` and the `instrument` it is part of."""

    values: Array
    equation: Array
    instrument: Array

    @property
    def width(self) -> int:
        return int(self.instrument.max(initial=-1)) + 1

    def by_unit(self, v: Array) -> Array:
        """Each unit's Z'v (B, m, N), for v (B, T - 1, N)."""
        moments = np.zeros((len(v), self.width, v.shape[2]))
        _by_unit(*self, np.ascontiguousarray(v), moments)
        return moments

    def totals(self, v: Array) -> Array:
        """Z'v (B, k, m), for v (B, k, T - 1, N)."""
        moments = np.zeros((*v.shape[:2], self.width))
        _totals(*self, np.ascontiguousarray(v), moments)
        return moments

    def one_step_covariance(self) -> Array:
        """Z'HZ (B, m, m), where H is the covariance of differenced white noise."""
        covariance = np.zeros((len(self.values), self.width, self.width))
        _one_step(*self, covariance)
        return covariance


def conditions(
    grid: Grid, y: Array, X: Array, orders: Array, nearest: Array, depth: int | None, collapse: bool
) -> Conditions:
    """The instruments for y (B, T, N) and X (B, k, T, N).

    Args:
        orders: Which lag of y each regressor is, or 0.
        nearest: For the other regressors, the nearest lag that is a valid instrument; 0 makes
            one strictly exogenous, so that its difference instruments itself.
        depth: How many lags of a variable serve each equation; None means all.
        collapse: One instrument for each lag, in place of each lag and equation.
    """
    periods, before = len(grid.present), orders.max()
    series = [(X[:, j], 0, nearest[j]) for j in np.flatnonzero(nearest * (orders == 0))]
    if before:
        series.insert(0, (_history(grid, y, X, orders), before, 2))
    numbers: dict[tuple[int, ...], int] = {}
    pieces = []
    for t in range(1, periods):
        for s, (levels, earlier, first) in enumerate(series):
            for lag in range(first, t + earlier + 1)[:depth]:
                key = (s, lag) if collapse else (s, lag, t)
                number = numbers.setdefault(key, len(numbers))
                pieces.append((levels[:, t + earlier - lag], t - 1, number))
        if len(numbers) > MOST_INSTRUMENTS:
            raise BadData(f"over {MOST_INSTRUMENTS:,} instruments; set 'depth' or 'collapse'")
    for j in np.flatnonzero((nearest == 0) & (orders == 0)).tolist():
        number = numbers.setdefault((j,), len(numbers))
        pieces += [(X[:, j, t] - X[:, j, t - 1], t - 1, number) for t in range(1, periods)]
    if not pieces:
        raise BadData("the panel is too short to have an instrument")
    values, equation, instrument = zip(*pieces, strict=True)
    stacked = np.stack(values, axis=1) * grid.equations[list(equation)]
    return Conditions(stacked, np.array(equation), np.array(instrument))


def _history(grid: Grid, y: Array, X: Array, orders: Array) -> Array:
    """y, with the values from before a unit's first row that only its lags hold."""
    before, periods = orders.max(), len(grid.present)
    history = np.zeros((len(y), before + periods, y.shape[2]))
    for j in np.flatnonzero(orders):
        start = before - orders[j]
        np.copyto(history[:, start : start + periods], X[:, j], where=grid.present)
    np.copyto(history[:, before:], y, where=grid.present)
    return history


@lean_kernel
def _by_unit(values: Array, equation: Array, instrument: Array, v: Array, moments: Array) -> None:
    count, pieces, units = values.shape
    for b in range(count):
        for p in range(pieces):
            t, m = equation[p], instrument[p]
            for i in range(units):
                moments[b, m, i] += values[b, p, i] * v[b, t, i]


@lean_kernel
def _totals(values: Array, equation: Array, instrument: Array, v: Array, moments: Array) -> None:
    count, pieces, units = values.shape
    for b in range(count):
        for j in range(v.shape[1]):
            for p in range(pieces):
                t, total = equation[p], 0.0
                for i in range(units):
                    total += values[b, p, i] * v[b, j, t, i]
                moments[b, j, instrument[p]] += total


@lean_kernel
def _one_step(values: Array, equation: Array, instrument: Array, covariance: Array) -> None:
    count, pieces, units = values.shape
    for b in range(count):
        for p in range(pieces):
            for q in range(p + 1):
                apart = abs(equation[p] - equation[q])
                if apart <= 1:
                    total = 0.0
                    for i in range(units):
                        total += values[b, p, i] * values[b, q, i]
                    total *= -1.0 if apart else 2.0
                    covariance[b, instrument[p], instrument[q]] += total
                    if p != q:
                        covariance[b, instrument[q], instrument[p]] += total
