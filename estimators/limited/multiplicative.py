"""Poisson regression with absorbed fixed effects, by iteratively reweighted least squares."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from estimators.core.batch import Batch, BatchFit, Failures, fail
from estimators.core.demeaning import demean
from estimators.core.effects import Effects, effects_of, require_variation, slopes
from estimators.core.errors import NoConvergence, Separation
from estimators.core.fit import Array
from estimators.core.groups import restricted
from estimators.core.jit import kernel, lean_kernel
from estimators.core.linalg import dot, orthonormalise
from estimators.core.newton import CONVERGED, FLAT, MAX_PASSES, MOVING, SEPARATED, TOLERANCE
from estimators.core.special import exp
from estimators.covariance.influence import Influence, likelihood_influence
from estimators.covariance.sandwich import Errors, add_errors

SEPARATION = "the regressors predict some zero outcomes perfectly"
_LONGEST_RISE = 3.0  # of an index in a step; Newton's method overshoots exp upwards only
# A row's weight is at least this share of its outcome, or (y - μ)/μ could swamp the other rows in
# rounding. That changes the steps a little, but not where they end.
_LEAST_WEIGHT = 1e-4


class _Solution(NamedTuple):
    params: Array
    names: tuple[str, ...]
    mean: Array
    kept: Array
    influence: Influence
    failures: Failures


def with_effects(
    y: Array,
    X: Array,
    terms: tuple[str, ...],
    absorb: Array,
    offset: Array | None,
    errors: Errors,
    batch: Batch,
) -> tuple[BatchFit, Callable[[], Array], Errors]:
    """The fit, its fitted values, and the errors as they stand for the rows in use.

    A level whose outcomes are all zero has an effect of -∞, and says nothing about b. Its rows are
    left out.
    """
    params, names, mean, kept, influence, failures = batch.once(
        _solve, y, X, absorb, offset, *terms
    )
    if errors.cluster is not None and not kept.all():
        errors = errors._replace(cluster=restricted(errors.cluster, kept))
    fit = BatchFit(params, names=names, nobs=influence.nobs, kept=kept, failures=dict(failures))
    return add_errors(fit, influence, errors, batch), lambda: mean, errors


def _solve(y: Array, X: Array, absorb: Array, offset: Array | None, *terms: str) -> _Solution:
    X, names = slopes(X, terms)
    effects, failures = effects_of(absorb), Failures()
    kept = _informative(y, effects)
    if not kept.all():
        effects = effects_of(restricted(absorb, kept))
    left, noise = effects.remove(X.mT, 1.0 * kept, failures)
    require_variation(left * kept[:, None], noise, names, "regressor", failures)
    index = np.zeros(y.shape) if offset is None else offset - offset.max(axis=1, keepdims=True)
    params, mean = np.zeros(noise.shape), 1.0 * kept
    status = np.zeros(len(y), int)
    status[list(failures)] = FLAT
    _maximise_each(effects.codes, effects.counts, y, left, index, mean, params, status)
    cause = "the regressors and fixed effects predict some zero outcomes perfectly"
    fail(failures, status == SEPARATED, Separation, cause)
    fail(failures, status != CONVERGED, NoConvergence, "reweighted least squares found no maximum")
    mean[status != CONVERGED] = 1.0
    influence = likelihood_influence(left.mT, y - mean, mean)
    influence.nobs, influence.effects, influence.weights = kept.sum(axis=1), effects, mean
    return _Solution(params, names, mean, kept, influence, failures)


def _informative(y: Array, effects: Effects) -> Array:
    """The rows (B, n) none of whose levels has only zeros."""
    kept, width = np.ones(y.shape, bool), effects.counts.max()
    for j in range(effects.counts.shape[1]):
        levels = effects.codes[:, j] + width * np.arange(len(y))[:, None]
        kept &= np.bincount(levels.ravel(), y.ravel())[levels] > 0
    return kept


@lean_kernel
def _maximise_each(
    codes: Array,
    counts: Array,
    y: Array,
    X: Array,
    index: Array,
    mean: Array,
    params: Array,
    status: Array,
) -> None:
    for b in range(len(y)):
        if status[b] == CONVERGED:
            s = b % len(codes)
            status[b] = _maximise(codes[s], counts[s], y[b], X[b], index[b], mean[b], params[b])


@kernel
def _maximise(
    codes: Array, counts: Array, y: Array, X: Array, index: Array, mean: Array, params: Array
) -> int:
    """Each step regresses (y - μ)/μ on X and the effects with weights μ, and adds the fit to ln μ.

    `mean` comes as 1 in the rows to use and 0 in the others, holds the weights meanwhile, and ends
    as μ. X ends as its weighted residual on the effects.
    """
    k, n = X.shape
    used, change, left = mean.copy(), np.zeros(n), np.zeros((1, n))
    scaled, Q, noise = np.zeros((k + 1, n)), np.zeros((k, n)), np.zeros(k)
    _match_totals(codes[0], np.zeros((2, counts[0])), y, used, index)
    for _ in range(MAX_PASSES):
        for i in range(n):
            mu = exp(index[i])
            weight = max(mu, _LEAST_WEIGHT * y[i])
            mean[i] = used[i] * weight
            change[i] = left[0, i] = used[i] * (y[i] - mu) / weight
        if not (demean(codes, counts, mean, X, noise) and demean(codes, counts, mean, left, noise)):
            return MOVING
        for j in range(k + 1):
            row = X[j] if j < k else left[0]
            for i in range(n):
                scaled[j, i] = row[i] * np.sqrt(mean[i])
        T, step = np.zeros((k, k)), np.zeros(k)
        if orthonormalise(scaled[:k], Q, T):
            return FLAT
        for j in range(k):
            along = dot(Q[j], scaled[k])
            for m in range(j + 1):
                step[m] += T[m, j] * along
        for j in range(k):
            for i in range(n):
                left[0, i] -= step[j] * X[j, i]
        rise = fall = drift = 0.0
        for i in range(n):
            change[i] = used[i] * (change[i] - left[0, i])
            rise, fall = max(rise, change[i]), max(fall, -change[i])
            drift = max(drift, abs(change[i]) if y[i] > 0 else change[i])
        length = min(1.0, _LONGEST_RISE / rise) if rise > 0 else 1.0
        for j in range(k):
            params[j] += length * step[j]
        for i in range(n):
            index[i] += length * change[i]
        if drift < TOLERANCE and fall > 0.5:  # only zeros move, and they move down for ever
            return SEPARATED
        if max(rise, fall) < TOLERANCE:
            for i in range(n):
                mean[i] = used[i] * exp(index[i])
            return CONVERGED if demean(codes, counts, mean, X, noise) else MOVING
    return MOVING


@lean_kernel
def _match_totals(codes: Array, totals: Array, y: Array, used: Array, index: Array) -> None:
    """Start from the first factor's own estimates, which give each level its total outcome."""
    for i in range(len(y)):
        totals[0, codes[i]] += y[i]
        totals[1, codes[i]] += used[i] * exp(index[i])
    for g in range(totals.shape[1]):
        totals[0, g] = np.log(totals[0, g] / totals[1, g])
    for i in range(len(y)):
        index[i] += totals[0, codes[i]]
