"""Statistics together with every replication's influence on them.

A Monte Carlo error is the standard error of the mean influence. That assumes nothing about the
estimates' distribution: for a standard deviation it comes to the formula with the sample kurtosis,
and for quantiles the density is read from order statistics.
"""

import math
from collections.abc import Callable

import numpy as np

from estimators.core.fit import Array
from mcsim.metrics.draws import Draws

Influence = tuple[float, Array]
Compute = Callable[[Draws], Influence]

_Z = 1.96


def average(values: Array) -> Influence:
    return float(values.mean()), values


def root(square: Influence) -> Influence:
    value = math.sqrt(max(square[0], 0.0))
    return value, square[1] / (2 * value or 1.0)


def squared_deviations(values: Array) -> Array:
    """Scaled so that their mean is the variance that divides by R - 1."""
    count = len(values)
    return np.square(values - values.mean()) * (count / (count - 1) if count > 1 else np.nan)


def quantile(values: Array, share: float) -> Influence:
    """Its error is from the order statistics that bound a 95% interval for it.

    They are equally far from it in log odds, on which scale a long tail is nearly straight.
    """
    count = len(values)
    reach = min(1.0, _Z / 2 / math.sqrt(count * share * (1 - share)))
    moves = np.array([-reach, 0.0, reach])
    shares = share * (1 + moves) / (1 + (2 * share - 1) * moves)
    low, value, high = np.quantile(values, shares.clip(0, 1))
    error = (high - low) / (2 * _Z)
    sides = np.sign(values - value)
    return float(value), sides * (error * math.sqrt(count) / (sides.std() or 1.0))


def near_median(values: Array) -> Array:
    """Which values lie within a 95% interval for the median."""
    reach = min(0.5, _Z / 2 / math.sqrt(len(values)))
    low, high = np.quantile(values, [0.5 - reach, 0.5 + reach])
    return (low <= values) & (values <= high)


def after_trimming(compute: Compute, draws: Draws) -> Influence:
    """A statistic of the kept draws, with an error that allows for the cuts being estimated.

    A dropped draw pushes the cut outwards, which lets in one more draw from the edge. So it has the
    influence of a draw at the edge. For a mean this is Tukey and McLaughlin's winsorised error.
    """
    below, kept, above = draws.ranking
    if not len(below):
        return compute(draws)
    inner = draws.trimmed()
    value, own = compute(inner)
    window = min(len(kept) // 2 + 1, max(5, round(2 * len(below) ** (2 / 3))))
    influence = np.empty(len(draws.estimate))
    influence[kept] = own
    influence[below] = _at_edge(inner.estimate[:window], own[:window])
    influence[above] = _at_edge(inner.estimate[::-1][:window], own[::-1][:window])
    return value, influence * (len(influence) / len(kept))


def left_out(statistic: Influence, is_root: bool) -> Array:
    """The value without each replication in turn, of a mean or of the root of one."""
    value, influence = statistic
    change = (influence - influence.mean()) / (len(influence) - 1)
    if is_root:
        return np.sqrt(np.maximum(value * value - 2 * value * change, 0.0))
    return value - change


def _at_edge(estimates: Array, influence: Array) -> float:
    """The expected influence at the first estimate, by a line through it and its neighbours."""
    centred = estimates - estimates.mean()
    spread = np.square(centred).sum()
    slope = (centred * influence).sum() / spread if spread > 0 else 0.0
    return float(influence.mean() + slope * centred[0])
