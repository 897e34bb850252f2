"""Sequential least squares for the linear probability model (Horrace and Oaxaca, 2003)."""

from typing import Annotated, Any

import numpy as np
from annotated_types import Ge

from estimators.binary.links import NOT_BINARY, RAMP, ones_in
from estimators.core.batch import Batch, BatchFit, Failures, fail
from estimators.core.errors import BadData, EmptySample, RankDeficient
from estimators.core.fit import Array
from estimators.core.jit import lean_kernel
from estimators.core.linalg import accumulate, cholesky, combine, solve
from estimators.core.newton import unwind
from estimators.core.registry import Column, batch_estimator
from estimators.core.stacks import indices, outer, regressor_basis, squares
from estimators.covariance.influence import Influence
from estimators.covariance.sandwich import Covariance, Errors, add_errors
from estimators.linear.least_squares import project, share_explained

_DONE, _EMPTY, _COLLINEAR = 0, 1, 2
# A group whose outcomes are all 1 has a fitted value of 1 up to rounding, and is in the band.
_ROUNDING = 1e-9


@batch_estimator()
def sls(
    y: Array,
    X: Array,
    *,
    batch: Batch,
    cov: Covariance = "classical",
    fgls: bool = False,
    omega: Annotated[float, Ge(0)] = 0.0,
) -> BatchFit:
    """Sequential least squares: drop rows fitted outside [-omega, 1 + omega], refit, repeat.

    Equation (13), for a 0/1 outcome y (n,) and X (n, k). A dropped row never returns. `fgls`
    ends with one more fit, weighted by 1/(p(1 - p)), on the kept rows with 0 < p < 1 (Section 6).
    `gamma`, `pi` and `rho` are the shares of all rows fitted inside, above and below [0, 1];
    `iterations` counts the refits. The errors take the kept rows as given, as in the paper.
    """
    _, n, k = X.shape
    Q, T, redundant = batch.once(regressor_basis, X)
    failures = dict(redundant)
    fail(failures, batch.once(ones_in, y) < 0, BadData, NOT_BINARY)
    params, root, kept, tallies, variance = batch.once(_trimmed, Q, T, y, omega)
    status, iterations, nobs, above, below = tallies.T
    if np.count_nonzero(status):
        cause = "trimming left too few rows, or rows with one outcome only"
        fail(failures, status == _EMPTY, EmptySample, cause)
        cause = "the regressors are collinear in the rows that trimming left"
        fail(failures, status == _COLLINEAR, RankDeficient, cause)
    if fgls:
        p = indices(X, params)
        inside = kept & (p > _ROUNDING) & (p < 1 - _ROUNDING)
        fit = _refit(y, X, inside / np.where(inside, p * (1 - p), 1.0), cov, failures, batch)
        p = indices(X, fit.params)
        above, below = (p > 1 + _ROUNDING).sum(axis=1), (p < -_ROUNDING).sum(axis=1)
    elif cov != "classical":
        fit = _refit(y, X, 1.0 * kept, cov, failures, batch)
    else:
        covariance = outer(root, variance)
        se = np.sqrt(covariance.diagonal(0, 1, 2))
        fit = BatchFit(params, se, cov=covariance, df=nobs - k, nobs=nobs, kept=kept, link=RAMP)
        fit.failures = failures
        fit.details = lambda: _details(y, X, params, 1.0 * kept, cov)
    fit.extra = {
        "gamma": (n - above - below) / n,
        "pi": above / n,
        "rho": below / n,
        "iterations": iterations,
        "kept": nobs if fit.nobs is None else fit.nobs,
    }
    return fit


@batch_estimator(oracle=True)
def sls_oracle(
    y: Array, X: Array, *, batch: Batch, index: Column, cov: Covariance = "classical"
) -> BatchFit:
    """Infeasible least squares on the rows whose true `index` x'β lies in [0, 1].

    The estimator of Remark 5, which knows the set that `sls` has to estimate.
    """
    failures: Failures = {}
    fail(failures, batch.once(ones_in, y) < 0, BadData, NOT_BINARY)
    return _refit(y, X, 1.0 * ((index >= 0) & (index <= 1)), cov, failures, batch)


def _refit(
    y: Array, X: Array, weights: Array, cov: Covariance, failures: Failures, batch: Batch
) -> BatchFit:
    """Weighted least squares on the rows whose weight is not 0."""
    kept, root, k = weights > 0, np.sqrt(weights), X.shape[2]
    nobs = kept.sum(axis=1)
    for i in (nobs < k).nonzero()[0].tolist():
        failures.setdefault(i, EmptySample(f"too few rows ({nobs[i]}) for {k} coefficients"))
    Q, T, redundant = regressor_basis((X.mT * root[:, None]).mT)
    params, residuals = project(Q, T, y * root)
    fit = BatchFit(params, nobs=nobs, kept=kept, link=RAMP)
    add_errors(fit, Influence(Q, T, residuals, nobs=nobs), Errors(cov), batch)
    for i in (nobs == k).nonzero()[0].tolist():  # as in `ols`: estimates, but no errors
        del fit.failures[i]
        fit.se[i] = fit.cov[i] = np.nan  # type: ignore[index]
    fit.failures |= redundant | failures
    fit.details = lambda: _details(y, X, params, weights, cov)
    return fit


def _details(y: Array, X: Array, params: Array, weights: Array, cov: str) -> dict[str, Any]:
    root = np.sqrt(weights)
    left = squares((y - indices(X, params)) * root)
    Q = regressor_basis((X.mT * root[:, None]).mT).Q
    return {"r_squared": share_explained(y, left, weights, Q), "errors": cov}


def _trimmed(Q: Array, T: Array, y: Array, omega: float) -> tuple[Array, ...]:
    count, k, n = Q.shape
    params, root, kept = np.zeros((count, k)), np.zeros((count, k, k)), np.empty(y.shape, bool)
    tallies, variance = np.zeros((count, 5), int), np.zeros(count)
    small, work = np.zeros((2 * k + 2, k)), np.empty((3, n))
    reach = 0.5 + omega + _ROUNDING
    _trim_each(Q, T, y, reach, small, work, params, root, kept, tallies, variance)
    return params, root, kept, tallies, variance


@lean_kernel
def _trim_each(
    Q: Array,
    T: Array,
    y: Array,
    reach: float,
    small: Array,
    work: Array,
    params: Array,
    root: Array,
    kept: Array,
    tallies: Array,
    variance: Array,
) -> None:
    count, k, n = Q.shape
    c, L, inside, index = small[0], small[2 : k + 2], work[0], work[2]
    for b in range(count):
        status, iterations, nobs = _trim(Q[b], y[b], reach, small, work)
        above = below = 0
        left = 0.0
        for i in range(n):
            kept[b, i] = inside[i] > 0.0
        for i in range(n):
            left += inside[i] * (y[b, i] - index[i]) ** 2
            above += index[i] > 1 + _ROUNDING
            below += index[i] < -_ROUNDING
        for j, tally in enumerate((status, iterations, nobs, above, below)):
            tallies[b, j] = tally
        if status == _DONE:
            variance[b] = left / (nobs - k)
            unwind(T[b], c, L, params[b], root[b])


@lean_kernel
def _trim(Q: Array, y: Array, reach: float, small: Array, work: Array) -> tuple[int, int, int]:
    """One sample's status, refits and kept rows. `reach` is the band's half-width about 1/2."""
    k, n = Q.shape
    c, moments, L, gram = small[0], small[1], small[2 : k + 2], small[k + 2 :]
    inside, outcome, index = work[0], work[1], work[2]
    for i in range(n):
        inside[i], outcome[i] = 1.0, y[i]
    iterations, count = 0, n
    while True:
        for j in range(k):
            moments[j] = 0.0
            for m in range(k):
                gram[j, m] = 0.0
        accumulate(Q, 0, outcome, inside, moments, gram)
        if not cholesky(gram, L):
            return _COLLINEAR, iterations, count
        solve(L, moments, c)
        combine(Q, c, 0, index)
        left = ones = 0.0
        for i in range(n):
            stays = inside[i] if abs(index[i] - 0.5) <= reach else 0.0
            inside[i], outcome[i] = stays, stays * y[i]
            left += stays
            ones += stays * y[i]
        if left <= k or ones == 0 or ones == left:
            return _EMPTY, iterations, count
        if left == count:
            return _DONE, iterations, count
        iterations, count = iterations + 1, int(left)
