"""The metrics. Each gives its value and every replication's influence on it.

The Monte Carlo error is the standard error of the mean influence. That assumes nothing about
the estimates' distribution: for `sd` it comes to the formula with the sample kurtosis, and for
medians the density is read from order statistics.
"""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError, describe
from mcsim.metrics.draws import Draws

Influence = tuple[float, Array]
Compute = Callable[[Draws], Influence]


@dataclass(frozen=True)
class Metric:
    """`needs` lists what the draws must have: "truth", "se", "interval", "test", "plain".

    Plain draws are single estimates, not means with a variance of their own. A metric that
    `averages` can be decided by a few extreme fits; a `share` has the binomial error.
    """

    compute: Compute
    needs: tuple[str, ...]
    averages: bool = False
    share: bool = False
    built_in: bool = True

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.compute) or "").split("\n")[0]


METRICS: dict[str, Metric] = {}


def _metric(*needs: str, **traits: bool) -> Callable[[Compute], Compute]:
    def register(compute: Compute) -> Compute:
        METRICS[compute.__name__] = Metric(compute, needs, **traits)
        return compute

    return register


@_metric(averages=True)
def mean(d: Draws) -> Influence:
    """Mean of the estimates."""
    return _average(d.estimate)


@_metric("plain")
def median(d: Draws) -> Influence:
    """Median of the estimates."""
    return _median(d.estimate)


@_metric(averages=True)
def sd(d: Draws) -> Influence:
    """Standard deviation of the estimates, dividing by R - 1."""
    count = len(d.estimate)
    squares = np.square(d.estimate - d.estimate.mean()) * (
        count / (count - 1) if count > 1 else np.nan
    )
    return _root(_average(squares if d.variance is None else squares + d.variance))


@_metric("truth", averages=True)
def bias(d: Draws) -> Influence:
    """Mean of estimate - truth."""
    return _average(d.error)


@_metric("truth", "plain")
def median_bias(d: Draws) -> Influence:
    """Median of estimate - truth."""
    return _median(d.error)


@_metric("truth", averages=True)
def relative_bias(d: Draws) -> Influence:
    """Mean of (estimate - truth)/truth."""
    return _average(d.error / (d.truth or np.nan))


@_metric("truth", averages=True)
def mse(d: Draws) -> Influence:
    """Mean of (estimate - truth)²."""
    return _average(np.square(d.error) if d.variance is None else np.square(d.error) + d.variance)


@_metric("truth", averages=True)
def rmse(d: Draws) -> Influence:
    """Root of the mean squared error."""
    return _root(mse(d))


@_metric("truth", "plain", averages=True)
def mae(d: Draws) -> Influence:
    """Mean of |estimate - truth|."""
    return _average(np.abs(d.error))


@_metric("plain")
def mad(d: Draws) -> Influence:
    """Median absolute deviation about the median estimate, unscaled."""
    centre, shift = _median(d.estimate)
    distance = np.abs(d.estimate - centre)
    value, influence = _median(distance)
    # In a skewed distribution, an error in the centre moves the deviation too.
    low, high = _bracket(distance)
    lean = np.sign(d.estimate - centre)[(low <= distance) & (distance <= high)].mean()
    return value, influence - lean * shift


@_metric("se")
def mean_se(d: Draws) -> Influence:
    """Mean of the reported standard errors."""
    return _average(np.asarray(d.se))


@_metric("se")
def model_se(d: Draws) -> Influence:
    """Root of the mean squared standard error."""
    return _root(_average(np.square(np.asarray(d.se))))


@_metric("truth", "interval", "plain", share=True)
def coverage(d: Draws) -> Influence:
    """Share of confidence intervals that hold the truth."""
    lower, upper = d.limits(d.level)
    return _average(1.0 * ((lower <= d.truth) & (d.truth <= upper)))


@_metric("test", "plain", share=True)
def rejection(d: Draws) -> Influence:
    """Share of tests that reject: by the p-value, or else by the two-sided t test of `null`."""
    if d.p_value:
        return _average(1.0 * (d.estimate <= d.test_level))
    lower, upper = d.limits(1 - d.test_level)
    return _average(1.0 * ((d.null < lower) | (upper < d.null)))


def user_metric(function: Callable[..., float]) -> Metric:
    """A metric from a plain function. Its error is from a seeded bootstrap, and a jackknife over
    groups of replications shares that error out among them, for pairing.
    """
    wanted = list(inspect.signature(function).parameters)
    if unknown := set(wanted) - {"estimate", "truth", "error", "se"}:
        raise InputError(
            f"a metric can take estimate, truth, error and se, but not '{min(unknown)}'"
        )

    def value_of(d: Draws, rows: Array) -> float:
        part = d.only(rows)
        try:
            return float(function(**{key: getattr(part, key) for key in wanted}))
        except Exception as error:
            raise InputError(
                f"the metric '{function.__name__}' raised {describe(error)}"
            ) from error

    def compute(d: Draws) -> Influence:
        if (count := len(d.estimate)) < 3:
            return math.nan, d.estimate * np.nan
        rng, group = np.random.default_rng(0), np.arange(count) % 100
        error = np.std([value_of(d, rng.integers(count, size=count)) for _ in range(200)], ddof=1)
        influence = -np.array([value_of(d, group != g) for g in range(min(count, 100))])[group]
        if not influence.std() > 0:
            influence = rng.standard_normal(count)
        scale = error * math.sqrt(count) / influence.std(ddof=1)
        return value_of(d, np.arange(count)), influence * scale

    compute.__doc__ = function.__doc__
    needs = ["truth"] * bool({"truth", "error"} & set(wanted)) + ["se"] * ("se" in wanted)
    return Metric(compute, (*needs, "plain"), built_in=False)


def _average(values: Array) -> Influence:
    return float(values.mean()), values


def _root(square: Influence) -> Influence:
    root = math.sqrt(max(square[0], 0.0))
    return root, square[1] / (2 * root or 1.0)


def _median(values: Array) -> Influence:
    centre, (low, high) = float(np.median(values)), _bracket(values)
    error, sides = (high - low) / (2 * 1.96), np.sign(values - centre)
    return centre, sides * (error * math.sqrt(len(values)) / (sides.std() or 1.0))


def _bracket(values: Array) -> Array:
    """The order statistics that bound a 95% interval for the median."""
    reach = min(0.5, 0.98 / math.sqrt(len(values)))
    return np.quantile(values, [0.5 - reach, 0.5 + reach])
