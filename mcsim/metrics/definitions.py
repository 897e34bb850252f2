"""The built-in metrics. Each gives its value and every replication's influence on it."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcsim.metrics.draws import Draws, few_decide
from mcsim.metrics.influence import (
    Compute,
    Influence,
    after_trimming,
    average,
    near_median,
    quantile,
    root,
    squared_deviations,
)

_FEWEST_BEYOND = 5  # estimates beyond a quantile, for it not to rest on a few of them


@dataclass(frozen=True)
class Metric:
    """A function of one estimator's draws.

    Attributes:
        needs: What the draws must have: "truth", "se", "interval", "test", "plain". Plain draws
            are single estimates, not means with a variance of their own.
        form: "mean", "root" (of a mean) or "share", if it is one.
        fragile: Tells whether a few extreme fits decide the value.
        yields: Whether a user's metric, function or derived result may take its name.
    """

    compute: Compute
    needs: tuple[str, ...]
    form: str = ""
    fragile: Callable[[Draws], bool] | None = None
    built_in: bool = True
    yields: bool = False

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.compute) or "").split("\n")[0]

    @property
    def share(self) -> bool:
        return self.form == "share"

    def apply(self, draws: Draws) -> Influence:
        """A user's metric trims within each of its resamples."""
        if draws.trim and self.built_in:
            return after_trimming(self.compute, draws)
        return self.compute(draws)


METRICS: dict[str, Metric] = {}


def _metric(*needs: str, **traits: Any) -> Callable[[Compute], Compute]:
    def register(compute: Compute) -> Compute:
        METRICS[compute.__name__] = Metric(compute, needs, **traits)
        return compute

    return register


def _by_estimates(d: Draws) -> bool:
    return d.fragile


def _by_errors(d: Draws) -> bool:
    return few_decide(np.asarray(d.trimmed().se))


def _by_widths(d: Draws) -> bool:
    """Widths that hardly differ have a sound mean, however their variance is made up."""
    typical, widths = width(d.trimmed())
    return bool(widths.std() > typical) and few_decide(widths)


@_metric(form="mean", fragile=_by_estimates)
def mean(d: Draws) -> Influence:
    """Mean of the estimates."""
    return average(d.estimate)


@_metric("plain")
def median(d: Draws) -> Influence:
    """Median of the estimates."""
    return quantile(d.estimate, 0.5)


@_metric(form="root", fragile=_by_estimates)
def sd(d: Draws) -> Influence:
    """Standard deviation of the estimates, dividing by R - 1."""
    squares = squared_deviations(d.estimate)
    return root(average(squares if d.variance is None else squares + d.variance))


@_metric("truth", form="mean", fragile=_by_estimates)
def bias(d: Draws) -> Influence:
    """Mean of estimate - truth."""
    return average(d.error)


@_metric("truth", "plain")
def median_bias(d: Draws) -> Influence:
    """Median of estimate - truth."""
    return quantile(d.error, 0.5)


@_metric("truth", form="mean", fragile=_by_estimates)
def relative_bias(d: Draws) -> Influence:
    """Mean of (estimate - truth)/truth."""
    return average(d.error / np.where(d.truth == 0, np.nan, np.asarray(d.truth)))


@_metric("truth", form="mean", fragile=_by_estimates)
def mse(d: Draws) -> Influence:
    """Mean of (estimate - truth)²."""
    return average(np.square(d.error) if d.variance is None else np.square(d.error) + d.variance)


@_metric("truth", form="root", fragile=_by_estimates)
def rmse(d: Draws) -> Influence:
    """Root of the mean squared error."""
    return root(mse(d))


@_metric("truth", "plain", form="mean", fragile=_by_estimates)
def mae(d: Draws) -> Influence:
    """Mean of |estimate - truth|."""
    return average(np.abs(d.error))


@_metric("truth", "plain", yields=True)
def median_ae(d: Draws) -> Influence:
    """Median of |estimate - truth|."""
    return quantile(np.abs(d.error), 0.5)


@_metric("plain")
def mad(d: Draws) -> Influence:
    """Median absolute deviation about the median estimate, unscaled."""
    centre, shift = median(d)
    distance = np.abs(d.estimate - centre)
    value, influence = quantile(distance, 0.5)
    # In a skewed distribution, an error in the centre moves the deviation too.
    lean = np.sign(d.estimate - centre)[near_median(distance)].mean()
    return value, influence - lean * shift


@_metric("se", form="mean")
def mean_se(d: Draws) -> Influence:
    """Mean of the reported standard errors."""
    return average(np.asarray(d.se))


@_metric("se", form="root")
def model_se(d: Draws) -> Influence:
    """Root of the mean squared standard error."""
    return root(average(np.square(np.asarray(d.se))))


@_metric("se", form="root", fragile=_by_errors, yields=True)
def sd_se(d: Draws) -> Influence:
    """Standard deviation of the reported standard errors."""
    return root(average(squared_deviations(np.asarray(d.se))))


@_metric("truth", "interval", "plain", form="share")
def coverage(d: Draws) -> Influence:
    """Share of confidence intervals that hold the truth."""
    lower, upper = d.limits(d.level)
    return average(1.0 * ((lower <= d.truth) & (d.truth <= upper)))


@_metric("interval", "plain", form="mean", fragile=_by_widths, yields=True)
def width(d: Draws) -> Influence:
    """Mean width of the confidence intervals."""
    lower, upper = d.limits(d.level)
    return average(upper - lower)


@_metric("test", "plain", form="share")
def rejection(d: Draws) -> Influence:
    """Share of tests that reject: by the p-value, or else by the t test of `null`."""
    if d.p_value:
        return average(1.0 * (d.estimate <= d.test_level))
    lower, upper = d.limits(d.rejection_level)
    above, below = d.null < lower, upper < d.null
    rejects = {"two-sided": above | below, "greater": above, "less": below}
    return average(1.0 * rejects[d.alternative])


def quantile_metric(share: float) -> Metric:
    def compute(d: Draws) -> Influence:
        """A quantile of the estimates."""
        return quantile(d.estimate, share)

    def fragile(d: Draws) -> bool:
        return bool(min(share, 1 - share) * np.isfinite(d.estimate).sum() < _FEWEST_BEYOND)

    return Metric(compute, ("plain",), fragile=fragile, yields=True)
