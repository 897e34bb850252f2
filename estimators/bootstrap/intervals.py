"""From the estimates in the resamples to errors, intervals and a p-value."""

import math
from dataclasses import dataclass

import numpy as np

from estimators.bootstrap.plan import Plan
from estimators.core.batch import BatchFit
from estimators.core.errors import FitFailure
from estimators.core.fit import Array
from estimators.core.stacks import outer

SOME_FAILED = "some bootstrap resamples gave no estimate, and were left out"
_TIE = 1e-9  # relative; statistics this close are equal but for rounding


class FewResamples(FitFailure):
    reason = "bootstrap failed"


@dataclass
class Replicates:
    """The resamples of B samples, with NaN for one that failed.

    Attributes:
        params, se: Shape (B, k, resamples). `se` is filled in for t intervals only.
        centre: The coefficients (B, k) that are true of the resamples.
        acceleration: Of the BCa interval, shape (B, k).
    """

    params: Array
    se: Array
    centre: Array
    acceleration: Array

    @classmethod
    def empty(cls, params: Array, resamples: int) -> "Replicates":
        stars = np.full((2, *params.shape, resamples), np.nan)
        return cls(stars[0], stars[1], params.copy(), np.zeros(params.shape))


def acceleration(left_out: Array) -> Array:
    """Σd³/(6 (Σd²)^1.5), where d is the mean of the jackknife's estimates (k, G) less each."""
    left_out = left_out[:, np.isfinite(left_out).all(axis=0)]
    d = left_out.sum(axis=1, keepdims=True) / max(left_out.shape[1], 1) - left_out
    spread = np.square(d).sum(axis=1) ** 1.5
    return (d**3).sum(axis=1) / (6 * np.where(spread > 0, spread, 1.0))


def infer(
    plan: Plan, params: Array, se: Array | None, stars: Replicates, null: int | None
) -> BatchFit:
    """The bootstrap's fit. `null` is the position of the coefficient that `plan.null` fixes.

    Under t intervals `se` stays the estimator's own, and the result has none.
    """
    fit, tail = BatchFit(params, level=plan.level), (1 - plan.level) / 2
    sound = np.asarray(np.isfinite(stars.params).all(axis=1))
    if plan.studentised:
        sound &= ~np.isnan(stars.se).all(axis=1)
    count = sound.sum(axis=1)
    fit.flags[SOME_FAILED] = count < plan.resamples
    for i in np.flatnonzero(2 * count <= plan.resamples).tolist():
        fit.failures[i] = FewResamples("half or more of the resamples gave no estimate")
    if plan.studentised:
        assert se is not None
        own = slice(None) if null is None else slice(null, null + 1)
        t = (stars.params[:, own] - stars.centre[:, own, None]) / stars.se[:, own]
        np.copyto(t, np.nan, where=~sound[:, None])
        _studentise(fit, plan, t, se[:, own], own)
        return fit
    values = np.where(sound[:, None], stars.params, np.nan)
    mean = np.where(sound[:, None], values, 0.0).sum(axis=2) / count[:, None]
    deviations = np.where(sound[:, None], values - mean[:, :, None], 0.0)
    fit.cov = outer(deviations, 1 / (count - 1))
    fit.se, fit.df = np.sqrt(fit.cov.diagonal(0, 1, 2)), math.inf
    if plan.interval == "percentile":
        fit.interval = _quantiles(values, np.array([tail, 1 - tail]))
    elif plan.interval == "basic":
        fit.interval = 2 * params[:, :, None] - _quantiles(values, np.array([1 - tail, tail]))
    elif plan.interval == "bca":
        fit.interval = _quantiles(values, _bca_shares(values, params, stars.acceleration, tail))
    return fit


def _studentise(fit: BatchFit, plan: Plan, t: Array, se: Array, chosen: slice) -> None:
    """Intervals for the `chosen` coefficients, whose ratios in the resamples are `t`.

    A resample whose t ratio ties with the sample's does not count as more extreme.
    """
    tail = (1 - plan.level) / 2
    if plan.interval == "t":
        critical = _quantiles(t, np.array([1 - tail, tail]))
    else:
        critical = _quantiles(np.abs(t), np.array([plan.level])) * [1, -1]
    critical *= 1 - _TIE * np.sign(critical) * [1, -1]
    fit.interval = np.full((*fit.params.shape, 2), np.nan)
    fit.interval[:, chosen] = fit.params[:, chosen, None] - critical * se[:, :, None]
    if plan.null is None:
        return
    own, stars = (fit.params[:, chosen] - plan.null[1]) / se, t[:, 0]
    margin = _TIE * np.abs(own)
    if plan.interval == "t":
        beyond = 2 * np.minimum((stars > own + margin).sum(1), (stars < own - margin).sum(1))
    else:
        beyond = (np.abs(stars) > np.abs(own) + margin).sum(axis=1)
    p_value = beyond / np.count_nonzero(~np.isnan(stars), axis=1)
    fit.extra["p_value"] = np.where(np.isnan(own[:, 0]), np.nan, p_value)


def _bca_shares(values: Array, params: Array, acceleration: Array, tail: float) -> Array:
    """Φ(z₀ + (z₀ + z)/(1 - a (z₀ + z))), with Φ(z₀) the share of resamples below the estimate."""
    from scipy.special import ndtr, ndtri

    count, estimate = np.count_nonzero(~np.isnan(values), axis=2), params[:, :, None]
    below = ((values < estimate).sum(axis=2) + (values <= estimate).sum(axis=2)) / 2
    bias = ndtri(np.clip(below, 0.5, count - 0.5) / count)[:, :, None]
    z = bias + ndtri([tail, 1 - tail])
    return ndtr(bias + z / np.maximum(1 - acceleration[:, :, None] * z, 1e-12))


def _quantiles(values: Array, shares: Array) -> Array:
    """Of the R values along the last axis that are not NaN, number (R + 1) × share in order."""
    ordered = np.sort(values, axis=2)
    count = np.count_nonzero(~np.isnan(values), axis=2)[:, :, None]
    rank = np.nan_to_num(np.round((count + 1) * shares, 9))
    position = np.clip(rank - 1, 0, np.maximum(count - 1, 0))
    low = np.take_along_axis(ordered, np.floor(position).astype(int), axis=2)
    high = np.take_along_axis(ordered, np.ceil(position).astype(int), axis=2)
    weight = position % 1
    return np.where(low == high, low, (1 - weight) * low + weight * high)
