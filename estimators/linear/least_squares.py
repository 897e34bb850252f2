"""Ordinary and weighted least squares."""

from typing import Any

import numpy as np

from estimators.core.batch import Batch, BatchFit
from estimators.core.fit import Array
from estimators.core.jit import lean_kernel
from estimators.core.registry import Column, Groups, batch_estimator
from estimators.core.stacks import inner, regressor_basis, squares
from estimators.covariance.influence import Influence
from estimators.covariance.sandwich import CovarianceOrHac, Lags, add_errors, chosen
from estimators.linear.transform import transformed


@batch_estimator()
def ols(
    y: Array,
    X: Array,
    *,
    batch: Batch,
    terms: tuple[str, ...] = (),
    cov: CovarianceOrHac = "classical",
    cluster: Groups | None = None,
    weights: Column | None = None,
    absorb: Groups | None = None,
    lags: Lags = None,
) -> BatchFit:
    """Ordinary least squares, with fixed effects and classical, robust or clustered errors.

    b = (X'WX)⁻¹X'Wy for y (n,) and X (n, k), where W is diagonal and holds `weights` or ones.
    `absorb` adds a dummy for each level of each of its factors, and reports neither these nor
    the constant. With as many rows as coefficients there are estimates but no standard errors.
    """
    errors, n = chosen(cov, cluster, lags), y.shape[1]
    transform, outcome, (regressors, names, failures) = transformed(
        batch, y, X, terms, weights, absorb
    )
    Q, T, redundant = batch.once(regressor_basis, regressors)
    params, residuals = batch.once(project, Q, T, outcome)
    fit = BatchFit(params, names=names, failures=redundant | failures)
    if n == X.shape[2] and absorb is None:
        return fit

    def details() -> dict[str, Any]:
        left = squares(residuals)
        if absorb is None:
            shown = {"r_squared": share_explained(y, left, transform.weights, Q)}
        else:
            shown = {"r_squared": share_explained(y, left, transform.weights)}
            shown["within_r_squared"] = _share(left, squares(outcome), squares(y))
        return shown | {"errors": errors.describe(n)}

    fit.details, fit.fitted = details, transform.fitted(y, residuals)
    influence = Influence(Q, T, residuals, effects=transform.effects, weights=transform.weights)
    return add_errors(fit, influence, errors, batch)


def project(Q: Array, T: Array, y: Array) -> tuple[Array, Array]:
    """Each sample's coefficients T Q y and residuals y - Q'Q y."""
    params, residuals = np.zeros(T.shape[:2]), y.copy()
    _project(Q, T, params, residuals)
    return params, residuals


def share_explained(y: Array, left: Array, weights: Array | None, Q: Array | None = None) -> Array:
    """R² (B,), from the weighted sum of squared residuals that is `left`.

    It is about the mean, unless the basis Q of the weighted regressors spans no constant.
    """
    root = np.ones(y.shape) if weights is None else np.sqrt(weights)
    mass, scaled = squares(root), y * root
    with np.errstate(invalid="ignore"):
        centre = inner(scaled[:, None], root[:, None])[:, 0, 0] / mass
    if Q is not None:
        centre *= squares(inner(root[:, None], Q))[:, 0] > mass * (1 - 1e-10)
    return _share(left, squares(scaled - centre[:, None] * root), squares(scaled))


def r_squared(y: Array, X: Array, residuals: Array) -> float:
    """One sample's R²: about the mean if X spans a constant, else about zero."""
    Q = regressor_basis(X[None]).Q
    return float(share_explained(y[None], squares(residuals[None]), None, Q)[0])


def _share(left: Array, total: Array, raw: Array) -> Array:
    """1 - left/total, or NaN where the total is only the rounding of the `raw` sum of squares."""
    return 1 - left / np.where(total > 1e-28 * raw, total, np.nan)


@lean_kernel
def _project(Q: Array, T: Array, params: Array, residuals: Array) -> None:
    count, k, n = Q.shape
    for b in range(count):
        for j in range(k):
            c = 0.0
            for i in range(n):
                c += Q[b, j, i] * residuals[b, i]
            for i in range(n):
                residuals[b, i] -= c * Q[b, j, i]
            for m in range(j + 1):
                params[b, m] += T[b, m, j] * c
