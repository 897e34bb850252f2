"""Sequential least squares for the linear probability model (Horrace and Oaxaca, 2003)."""

from typing import Annotated, Any

import numpy as np
from annotated_types import Ge

from estimators.binary.links import NOT_BINARY, RAMP, ones_in
from estimators.binary.trimming import COLLINEAR, EMPTY, ROUNDING, trimmed
from estimators.core.batch import Batch, BatchFit, Failures, fail
from estimators.core.errors import BadData, EmptySample, RankDeficient
from estimators.core.fit import Array
from estimators.core.registry import Column, batch_estimator
from estimators.core.stacks import indices, outer, regressor_basis, squares
from estimators.covariance.influence import Influence
from estimators.covariance.sandwich import Covariance, Errors, add_errors, with_covariance
from estimators.linear.least_squares import project, share_explained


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
    params, root, kept, tallies, variance = batch.once(trimmed, Q, T, y, omega)
    status, iterations, nobs, above, below = tallies.T
    if np.count_nonzero(status):
        cause = "trimming left too few rows, or rows with one outcome only"
        fail(failures, status == EMPTY, EmptySample, cause)
        cause = "the regressors are collinear in the rows that trimming left"
        fail(failures, status == COLLINEAR, RankDeficient, cause)
    if fgls:
        p = indices(X, params)
        inside = kept & (p > ROUNDING) & (p < 1 - ROUNDING)
        fit = _refit(y, X, inside / np.where(inside, p * (1 - p), 1.0), cov, failures, batch)
        p = indices(X, fit.params)
        above, below = (p > 1 + ROUNDING).sum(axis=1), (p < -ROUNDING).sum(axis=1)
    elif cov != "classical":
        fit = _refit(y, X, 1.0 * kept, cov, failures, batch)
    else:
        fit = BatchFit(params, df=nobs - k, nobs=nobs, kept=kept, link=RAMP, failures=failures)
        with_covariance(fit, outer(root, variance))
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
    assert fit.se is not None and fit.cov is not None
    for i in (nobs == k).nonzero()[0].tolist():  # as in `ols`: estimates, but no errors
        del fit.failures[i]
        fit.se[i] = fit.cov[i] = np.nan
    fit.failures |= redundant | failures
    fit.details = lambda: _details(y, X, params, weights, cov)
    return fit


def _details(y: Array, X: Array, params: Array, weights: Array, cov: str) -> dict[str, Any]:
    root = np.sqrt(weights)
    left = squares((y - indices(X, params)) * root)
    Q = regressor_basis((X.mT * root[:, None]).mT).Q
    return {"r_squared": share_explained(y, left, weights, Q), "errors": cov}
