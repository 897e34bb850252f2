"""Probit and logit by maximum likelihood."""

import functools
from typing import Any, NamedTuple

import numpy as np

from estimators.binary.binned import BINNED_FROM, binned_maximum, binned_start
from estimators.binary.links import LOGISTIC, NORMAL, NOT_BINARY, ones_in
from estimators.binary.maximum import maximise, moment_start, row_derivatives
from estimators.core.batch import Batch, BatchFit, Failures, fail, stack_of_one
from estimators.core.bins import FINE_FROM
from estimators.core.errors import BadData, FitFailure, Separation
from estimators.core.fit import Array, Fit
from estimators.core.jit import lean_kernel
from estimators.core.newton import BLOCK, CONSTANT, CONVERGED, SEPARATED, unwind
from estimators.core.registry import Groups, batch_estimator
from estimators.core.separation import FLAT_MAXIMUM, flat_maximum, separated
from estimators.core.stacks import Basis, indices, outer, regressor_basis
from estimators.covariance.influence import Influence, likelihood_influence
from estimators.covariance.sandwich import (
    CovarianceOrHac,
    Errors,
    Lags,
    add_errors,
    chosen,
    with_covariance,
)

_SEPARATION = "the regressors predict some or all outcomes perfectly"


@batch_estimator()
def probit(
    y: Array,
    X: Array,
    *,
    batch: Batch,
    cov: CovarianceOrHac = "classical",
    cluster: Groups | None = None,
    lags: Lags = None,
) -> BatchFit:
    """Probit by maximum likelihood, with errors from the observed Hessian or a sandwich.

    Maximises Σ ln Φ((2y - 1) x'b) for a 0/1 outcome y (n,) and X (n, k).
    """
    return _fit(y, X, True, chosen(cov, cluster, lags), batch)


@batch_estimator()
def logit(
    y: Array,
    X: Array,
    *,
    batch: Batch,
    cov: CovarianceOrHac = "classical",
    cluster: Groups | None = None,
    lags: Lags = None,
) -> BatchFit:
    """Logit by maximum likelihood, with errors from the Hessian or a sandwich.

    Maximises Σ ln Λ((2y - 1) x'b) for a 0/1 outcome y (n,) and X (n, k).
    """
    return _fit(y, X, False, chosen(cov, cluster, lags), batch)


def maximum_likelihood(y: Array, X: Array, normal: bool) -> Fit:
    """`probit` or `logit` of one sample without the checks of the arguments, to build on."""
    return _fit(stack_of_one(y), stack_of_one(X), normal, Errors(), Batch()).one(0)


class _Maximum(NamedTuple):
    params: Array
    root: Array  # of the inverse information
    flat: Array
    failures: Failures


def _fit(y: Array, X: Array, normal: bool, errors: Errors, batch: Batch) -> BatchFit:
    ones, n = batch.once(ones_in, y), y.shape[1]
    if X.shape[2] == 2 and n >= FINE_FROM:
        params, root, flat, failures = batch.once(_binned_maximum, y, X, ones, normal)
    else:
        basis = batch.once(regressor_basis, X)
        params, root, flat, failures = batch.once(_maximum, y, X, basis, ones, normal)

    def details() -> dict[str, Any]:
        from scipy.special import entr, log_expit, log_ndtr

        fitted = (log_ndtr if normal else log_expit)((2 * y - 1) * indices(X, params)).sum(axis=1)
        share = (ones / n).clip(0.5 / n, 1 - 0.5 / n)  # a failed sample's may be 0 or 1
        constant = -n * (entr(share) + entr(1 - share))
        shown = {"log_likelihood": fitted, "pseudo_r_squared": 1 - fitted / constant}
        return shown if errors.classical else shown | {"errors": errors.describe(n)}

    link = NORMAL if normal else LOGISTIC
    fit = BatchFit(params, failures=dict(failures), link=link, details=details)
    fit.flags[FLAT_MAXIMUM] = flat
    if errors.classical:
        return with_covariance(fit, outer(root))
    return add_errors(fit, batch.once(_influence, y, X, params, normal), errors, batch)


def _binned_maximum(y: Array, X: Array, ones: Array, normal: bool) -> _Maximum:
    """`_maximum` of large samples with one regressor, from bins wherever these are fine enough."""
    count, n, k = X.shape
    found = _Maximum(np.zeros((count, k)), np.zeros((count, k, k)), np.zeros(count, bool), {})
    for i in range(count):
        if 0 < ones[i] < n and binned_maximum(X[i].T, y[i], normal, found.params[i], found.root[i]):
            continue
        own = slice(i, i + 1)
        exact = _maximum(y[own], X[own], regressor_basis(X[own]), ones[own], normal)
        found.params[own], found.root[own], found.flat[own], failures = exact
        if failures:
            found.failures[i] = failures[0]
    return found


def _maximum(y: Array, X: Array, basis: Basis, ones: Array, normal: bool) -> _Maximum:
    count, n, k = X.shape
    c, small = np.zeros((count, k)), np.zeros((count, k + 2, k))
    params, root, status = np.zeros((count, k)), np.zeros((count, k, k)), np.empty(count, int)
    L, work = np.zeros((k, k)), np.empty((3, min(n, BLOCK)))
    if k == 2 and n >= BINNED_FROM:
        for i in ((ones > 0) & (ones < n)).nonzero()[0]:
            if i not in basis.failures and not binned_start(basis.Q[i], y[i], normal, c[i]):
                moment_start(basis.Q[i], y[i], ones[i] / n, normal, c[i])
    else:
        _start_each(basis.Q, y, ones, normal, c)
    _maximise_each(basis.Q, basis.T, y, ones, normal, c, L, small, work, params, root, status)
    found = _Maximum(params, root, np.zeros(count, bool), dict(basis.failures))
    if np.count_nonzero(status):
        fail(found.failures, ones < 0, BadData, NOT_BINARY)
        fail(found.failures, status == CONSTANT, Separation, "the outcome never varies")
        fail(found.failures, status == SEPARATED, Separation, _SEPARATION)
        for i in set(status.nonzero()[0].tolist()) - found.failures.keys():
            try:
                if separated(X[i], 2 * y[i] - 1, small[i, 0] @ basis.Q[i]):
                    raise Separation(_SEPARATION)
                params[i], root[i], found.flat[i] = flat_maximum(
                    X[i], basis.T[i] @ c[i], functools.partial(_derivatives, y[i], normal)
                )
            except FitFailure as failure:
                found.failures[i] = failure.with_traceback(None)
    return found


def _influence(y: Array, X: Array, params: Array, normal: bool) -> Influence:
    index, slope, curvature = indices(X, params), np.empty(y.shape), np.empty(y.shape)
    _derivatives_each(index, y, normal, slope, curvature)
    return likelihood_influence(X, slope, curvature)


def _derivatives(y: Array, normal: bool, index: Array) -> tuple[Array, Array]:
    slope, curvature = np.empty((2, len(y)))
    row_derivatives(index, y, normal, slope, curvature)
    return slope, curvature


@lean_kernel
def _start_each(Q: Array, y: Array, ones: Array, normal: bool, c: Array) -> None:
    for b in range(len(y)):
        if 0 < ones[b] < y.shape[1]:
            moment_start(Q[b], y[b], ones[b] / y.shape[1], normal, c[b])


@lean_kernel
def _maximise_each(
    Q: Array,
    T: Array,
    y: Array,
    ones: Array,
    normal: bool,
    c: Array,
    L: Array,
    small: Array,
    work: Array,
    params: Array,
    root: Array,
    status: Array,
) -> None:
    for b in range(len(y)):
        status[b] = CONSTANT
        if 0 < ones[b] < y.shape[1]:
            status[b] = maximise(Q[b], y[b], normal, c[b], L, small[b], work)
        if status[b] == CONVERGED:
            unwind(T[b], c[b], L, params[b], root[b])


@lean_kernel
def _derivatives_each(index: Array, y: Array, normal: bool, slope: Array, curvature: Array) -> None:
    for b in range(len(y)):
        row_derivatives(index[b], y[b], normal, slope[b], curvature[b])
