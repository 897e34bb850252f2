"""Poisson regression, which needs no more of the outcome than that its mean is exp(x'b)."""

import functools
from typing import Any

import numpy as np

from estimators.core.batch import Batch, BatchFit, Failures, fail
from estimators.core.errors import BadData, FitFailure, Separation
from estimators.core.fit import Array, Link
from estimators.core.jit import lean_kernel
from estimators.core.linalg import accumulate, combine
from estimators.core.newton import BLOCK, CONVERGED, MAX_PASSES, MOVING, advance, unwind
from estimators.core.registry import Column, Groups, batch_estimator
from estimators.core.separation import FLAT_MAXIMUM, flat_maximum, separated
from estimators.core.special import exp, log
from estimators.core.stacks import Basis, indices, outer, regressor_basis
from estimators.covariance.influence import likelihood_influence
from estimators.covariance.sandwich import (
    CovarianceOrHac,
    Lags,
    add_errors,
    chosen,
    with_covariance,
)
from estimators.limited.multiplicative import SEPARATION, with_effects

EXPONENTIAL = Link(np.exp, np.exp, np.exp)


@batch_estimator()
def poisson(
    y: Array,
    X: Array,
    *,
    batch: Batch,
    terms: tuple[str, ...] = (),
    cov: CovarianceOrHac = "classical",
    cluster: Groups | None = None,
    absorb: Groups | None = None,
    offset: Column | None = None,
    lags: Lags = None,
) -> BatchFit:
    """Poisson regression by (pseudo) maximum likelihood, with or without fixed effects.

    Maximises Σ y ln μ - μ, where μ = exp(x'b + `offset`), for X (n, k) and any outcome y (n,)
    that is not negative. Classical errors take the variance to be μ; others do not.
    """
    errors = chosen(cov, cluster, lags)
    failures: Failures = {}
    fail(failures, np.any(y < 0, axis=1), BadData, "the outcome must not be negative")
    fail(failures, ~np.any(y, axis=1), Separation, "the outcome is always zero")
    if failures:
        y = y.copy()
        y[list(failures)] = 1.0
    if absorb is not None:
        fit, mean, errors = with_effects(y, X, terms, absorb, offset, errors, batch)
    else:
        basis = batch.once(regressor_basis, X)
        params, root, flat, found = batch.once(_maximum, y, X, basis, offset)
        fit = BatchFit(params, failures=dict(found), flags={FLAT_MAXIMUM: flat})
        mean = functools.partial(_mean, X, params, offset)
        if errors.classical:
            with_covariance(fit, outer(root))
        else:
            mu = mean()
            add_errors(fit, likelihood_influence(X, y - mu, mu), errors, batch)

    def details() -> dict[str, Any]:
        from scipy.special import gammaln, xlogy

        mu = mean()
        fitted = (xlogy(y, mu) - mu - gammaln(y + 1)).sum(axis=1)
        return {"log_likelihood": fitted, "errors": errors.describe(y.shape[1])}

    fit.failures |= failures
    fit.link, fit.details = EXPONENTIAL, details
    if absorb is not None or offset is not None:
        fit.fitted = mean
    return fit


def _mean(X: Array, params: Array, offset: Array | None) -> Array:
    index = indices(X, params)
    return np.exp(np.minimum(index if offset is None else index + offset, 700))


def _maximum(
    y: Array, X: Array, basis: Basis, offset: Array | None
) -> tuple[Array, Array, Array, Failures]:
    """The estimates, a root of the inverse information, which maxima are flat, and failures."""
    count, n, k = X.shape
    shift = np.zeros((1, n)) if offset is None else offset
    c, small = np.zeros((count, k)), np.zeros((count, 2 * k + 2, k))
    params, root, status = np.zeros((count, k)), np.zeros((count, k, k)), np.empty(count, int)
    work = np.empty((3, min(n, BLOCK)))
    _maximise_each(basis.Q, basis.T, y, shift, c, small, work, params, root, status)
    flat, failures = np.zeros(count, bool), dict(basis.failures)
    for i in set(status.nonzero()[0].tolist()) - failures.keys():
        derivatives = functools.partial(_derivatives, y[i], shift[i % len(shift)])
        try:
            if separated(X[i], -1.0 * (y[i] == 0), small[i, 0] @ basis.Q[i]):
                raise Separation(SEPARATION)
            params[i], root[i], flat[i] = flat_maximum(X[i], basis.T[i] @ c[i], derivatives)
        except FitFailure as failure:
            failures[i] = failure.with_traceback(None)
    return params, root, flat, failures


def _derivatives(y: Array, offset: Array, index: Array) -> tuple[Array, Array]:
    mean = np.exp((index + offset).clip(-600, 600))
    return y - mean, mean


@lean_kernel
def _maximise_each(
    Q: Array,
    T: Array,
    y: Array,
    offset: Array,
    c: Array,
    small: Array,
    work: Array,
    params: Array,
    root: Array,
    status: Array,
) -> None:
    for b in range(len(y)):
        status[b] = _maximise(Q[b], y[b], offset[b % len(offset)], c[b], small[b], work)
        if status[b] == CONVERGED:
            unwind(T[b], c[b], small[b, 2 + c.shape[1] :], params[b], root[b])


@lean_kernel
def _maximise(Q: Array, y: Array, offset: Array, c: Array, small: Array, work: Array) -> int:
    """Newton's method, after one step of weighted least squares from μ = (y + ȳ)/2."""
    k, n = Q.shape
    step, score, information, L = small[0], small[1], small[2 : k + 2], small[k + 2 :]
    average = promised = 0.0
    for i in range(n):
        average += y[i] / n
    for passes in range(MAX_PASSES):
        for start in range(0, n, BLOCK):
            m = min(BLOCK, n - start)
            index, slope, mean = work[0, :m], work[1, :m], work[2, :m]
            outcome, shift = y[start : start + m], offset[start : start + m]
            if passes == 0:
                for i in range(m):
                    mu = 0.5 * (outcome[i] + average)
                    slope[i], mean[i] = outcome[i] - mu + mu * (log(mu) - shift[i]), mu
            else:
                combine(Q, c, start, index)
                for i in range(m):
                    mu = exp(min(max(index[i] + shift[i], -600.0), 600.0))
                    slope[i], mean[i] = outcome[i] - mu, mu
            accumulate(Q, start, slope, mean, score, information)
        status, promised = advance(score, information, c, step, L, promised, n)
        if passes == 0:
            promised = np.inf  # this step did not start from the likelihood at c
        elif status != MOVING:
            return status
    return MOVING
