"""Moments of OLS and its corrections without drawing outcomes (Magee, 2007, Appendix A.7)."""

from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from estimators.bias.corrections import Resamples, weigh
from estimators.bias.modified import Fallback, Threshold
from estimators.bias.weights import Correction, closed_form_weights
from estimators.core.batch import Batch, BatchFit, fail
from estimators.core.errors import BadArgument, BadData, FitFailure, suggestion
from estimators.core.fit import Array
from estimators.core.registry import Column, batch_estimator
from estimators.core.stacks import inner, regressor_basis, times


@batch_estimator(oracle=True)
def ols_moments(
    X: Array,
    *,
    batch: Batch,
    mean: Column,
    variance: Column,
    correction: Correction = "none",
    resamples: Resamples = 5000,
    tau: Threshold = 0.0,
    singular: Fallback = "drop",
    rng: np.random.Generator | None = None,
) -> BatchFit:
    """The exact mean and variance, given X, of OLS or one of its bias corrections.

    For the estimator Σ f_i y_i and independent outcomes with the stated `mean` and `variance`
    (n,), `params` is Σ f_i mean_i and `variance` is Σ f_i² variance_i. Averaged over draws of X
    they give its bias and MSE, free of the noise in y. The bootstrap's are given its resamples.
    """
    count, n, k = X.shape
    fit, f, singly = BatchFit(np.empty(0)), np.zeros((count, k, n)), list(range(count))
    fail(fit.failures, variance.min(axis=1, initial=0.0) < 0, BadData, "a variance is negative")
    if correction != "bootstrap" and not tau and n >= k:
        Q, T, irregular = batch.once(regressor_basis, X)
        f, singly = times(T, closed_form_weights(Q, correction)), list(irregular)
    for i in singly:
        try:
            weights = weigh(X[i], correction, tau, singular, resamples, batch.rng(i))
        except FitFailure as failure:
            fit.failures.setdefault(i, failure)
            continue
        f[i] = weights.T @ weights.W
        for flag in weights.flags:
            fit.flags.setdefault(flag, np.zeros(count, bool))[i] = True
    fit.params = inner(f, mean[:, None])[:, :, 0]
    fit.variance = inner(f * f, variance[:, None])[:, :, 0]
    return fit


class Moments(NamedTuple):
    """An estimator's mean and variance, and the projection coefficient β that it estimates."""

    mean: float
    variance: float
    beta: float

    @property
    def bias(self) -> float:
        return self.mean - self.beta

    @property
    def mse(self) -> float:
        return self.variance + self.bias**2


def two_point_moments(
    correction: Correction, n: int, p: float, x: ArrayLike, mean: ArrayLike, variance: ArrayLike
) -> Moments:
    """The exact moments in a regression without intercept on a regressor with two values.

    Appendix A.7.1: a sum over how many of the n rows have the first value, whose chance is p.
    `x`, `mean` and `variance` are pairs: the values, and y's moments at each. The bootstrap is
    the limit of infinitely many resamples. Time grows as n².
    """
    if correction not in get_args(Correction):
        hint = suggestion(correction, get_args(Correction))
        raise BadArgument(f"unknown correction '{correction}'. {hint}")
    values, mu, sigma2 = (np.asarray(pair, float) for pair in (x, mean, variance))
    if not values.shape == mu.shape == sigma2.shape == (2,):
        raise BadArgument("x, mean and variance must each hold two numbers")
    if n < 1 or n != int(n) or not 0 <= p <= 1:
        raise BadArgument("n must be a whole number, 1 or more, and p a probability")
    if not values.all() or sigma2.min() < 0:
        raise BadArgument("x cannot be zero, and a variance cannot be negative")
    n = int(n)
    counts = np.column_stack([np.arange(n + 1), n - np.arange(n + 1)])
    totals = _group_weights(correction, values, counts)
    means = totals @ mu
    variances = (totals**2 / np.maximum(counts, 1)) @ sigma2
    chances, shares = _binomial(n, p), np.array([p, 1 - p])
    overall = chances @ means
    spread = chances @ (variances + (means - overall) ** 2)
    beta = shares @ (values * mu) / (shares @ values**2)
    return Moments(float(overall), float(spread), float(beta))


def _group_weights(correction: Correction, x: Array, counts: Array) -> Array:
    """Σ f_i over the rows with each value of x, for every row of `counts` (n + 1, 2)."""
    n = len(counts) - 1
    if correction == "bootstrap":
        # Given how many rows of each value a resample has, its mean b is OLS on the group means.
        ols = _group_weights("none", x, counts)
        return 2 * ols - np.array([_binomial(n, m / n) @ ols for m in range(n + 1)])
    totals = np.empty((n + 1, 2))
    for m, count in enumerate(counts):
        weights = weigh(np.repeat(x, count)[:, None], correction)
        f = (weights.T @ weights.W)[0]
        totals[m] = f[:m].sum(), f[m:].sum()
    return totals


def _binomial(n: int, p: float) -> Array:
    """The chances of 0, ..., n successes."""
    from scipy.special import gammaln, xlog1py, xlogy

    m = np.arange(n + 1)
    ways = gammaln(n + 1) - gammaln(m + 1) - gammaln(n - m + 1)
    return np.exp(ways + xlogy(m, p) + xlog1py(n - m, -p))
