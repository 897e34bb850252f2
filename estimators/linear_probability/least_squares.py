"""Least squares for the linear in probability model (Battey, Cox and Jackson 2019, Section 2.1)."""

from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Gt, Le

from estimators.core.batch import Batch, BatchFit, fail
from estimators.core.errors import BadData, EmptySample
from estimators.core.fit import Array
from estimators.core.registry import batch_estimator
from estimators.core.stacks import inner, outer, regressor_basis, squares, times
from estimators.covariance.influence import Influence
from estimators.covariance.sandwich import add_errors, chosen
from estimators.linear.least_squares import project, share_explained
from estimators.linear_probability.coding import coding_of
from estimators.linear_probability.interpretation import Individuals, Ratios, interpret
from estimators.linear_probability.out_of_range import EDGE, count_variance, counts_beyond

Errors = Literal["model", "classical", "hc0", "hc1", "hc2", "hc3"]

# Variances in the orthonormal basis are at most 1, and below this they are rounding.
_ZERO = 1e-12
# Nearer to 1, a few rows that the model fits badly get enough weight to decide the estimate.
_LIMIT = 0.9


@batch_estimator()
def lpm_ols(
    y: Array,
    X: Array,
    *,
    batch: Batch,
    terms: tuple[str, ...] = (),
    cov: Errors = "model",
    variance: bool = False,
    individuals: Individuals = None,
    ratios: Ratios = False,
) -> BatchFit:
    """Linear in probability model by least squares, with a check of the fitted values' range.

    b = (X'X)⁻¹X'y for X (n, k) and y (n,) coded -1/1 or 0/1, on the scale of that coding. With
    δ = Xb on the -1/1 scale, the "model" covariance (2) is (X'X)⁻¹X' diag(1 - δ²) X(X'X)⁻¹.
    `out_of_range` counts the rows with |δ| > 1 and `expected_out_of_range` is λ of Section 2.3.
    `variance` adds that count's variance (6) to `extra`; otherwise it is among the details.
    `individuals` and `ratios` add effects in numbers of individuals and coefficient ratios.
    """
    coding, (Q, T, redundant) = batch.once(coding_of, y), batch.once(regressor_basis, X)
    params, residuals = batch.once(project, Q, T, y)
    fit = BatchFit(params, failures=coding.failures | redundant)
    delta = coding.signed(y - residuals)
    root, fit.flags["negative fitted variances set to zero"] = _covariance_root(Q, delta)
    loadings = times(root.mT, Q)
    if cov == "model":
        _add_covariance(fit, outer(times(T, root), coding.half**2))
    else:
        _add_residual_covariance(fit, Influence(Q, T, residuals), cov, batch)
    fit.extra["out_of_range"], fit.extra["expected_out_of_range"] = counts_beyond(delta, loadings)

    def variances() -> Array:
        return np.array([count_variance(*sample) for sample in zip(delta, loadings, strict=True)])

    def details() -> dict[str, Any]:
        shown = {} if variance else {"out_of_range_variance": variances()}
        explained = share_explained(y, squares(residuals), None, Q)
        return shown | {"r_squared": explained, "coding": coding.names, "errors": cov}

    if variance:
        fit.extra["out_of_range_variance"] = variances()
    fit.details = details
    return interpret(fit, y, X, terms, coding, individuals, ratios)


@batch_estimator()
def lpm_wls(
    y: Array,
    X: Array,
    *,
    batch: Batch,
    terms: tuple[str, ...] = (),
    cov: Errors = "model",
    limit: Annotated[float, Gt(0), Le(1)] | None = None,
    individuals: Individuals = None,
    ratios: Ratios = False,
) -> BatchFit:
    """Linear in probability model by weighted least squares, with weights from a first fit.

    b = (X'WX)⁻¹X'Wy, where W = diag 1/(1 - δ²) and δ holds the fitted values of `lpm_ols` on the
    -1/1 scale, clipped to ±`limit`. By default they are left alone if every |δ| < 1, as in the
    paper, and otherwise clipped to ±0.9. The "model" covariance is (X'WX)⁻¹, except that a
    clipped row's variance is raised to its squared residual if that is larger.
    """
    coding, (Q, T, redundant) = batch.once(coding_of, y), batch.once(regressor_basis, X)
    failures = coding.failures | redundant
    size = np.abs(coding.signed(y - batch.once(project, Q, T, y)[1]))
    weightless = size.max(axis=1) > 2 - EDGE
    limits = np.where(weightless, _LIMIT, 1.0)[:, None]
    if limit is not None and limit <= 2 - EDGE:
        limits[:] = limit
    elif limit is not None:
        cause = "a fitted value is out of range and has no weight; set 'limit' below 1"
        fail(failures, weightless, BadData, cause)
    clipped = size > limits
    root = 1 / (coding.half[:, None] * np.sqrt(1 - np.minimum(size, limits) ** 2))
    Q, T, redundant = regressor_basis((X.mT * root[:, None]).mT)
    params, residuals = project(Q, T, y * root)
    fit = BatchFit(params, failures=redundant | failures)
    if cov == "model":
        excess = np.sqrt(np.maximum(residuals**2 - 1, 0)) * clipped
        _add_covariance(fit, outer(T) + outer(times(T, Q) * excess[:, None]))
    else:
        _add_residual_covariance(fit, Influence(Q, T, residuals), cov, batch)
    fit.extra["clipped_weights"] = np.count_nonzero(clipped, axis=1).astype(float)
    fit.flags["weights clipped"] = fit.extra["clipped_weights"] > 0
    fit.details = lambda: {"coding": coding.names, "errors": cov}
    return interpret(fit, y, X, terms, coding, individuals, ratios)


def _covariance_root(Q: Array, delta: Array) -> tuple[Array, Array]:
    """Square roots of (2) in the bases Q, and which took flooring the variances at zero.

    Rows out of range have 1 - δ² < 0. The paper leaves them so, and so does this function
    unless they outweigh the rest and leave some coefficient combination a negative variance.
    """
    variances = 1 - delta[:, None] ** 2
    values, vectors = np.linalg.eigh(inner(Q * variances, Q))
    floored = values[:, 0] < -_ZERO
    if floored.any():
        middle = inner(Q[floored] * np.maximum(variances[floored], 0), Q[floored])
        values[floored], vectors[floored] = np.linalg.eigh(middle)
    return vectors * np.sqrt(np.where(values > _ZERO, values, 0.0))[:, None], floored


def _add_covariance(fit: BatchFit, covariance: Array) -> None:
    fit.cov, fit.se = covariance, np.sqrt(covariance.diagonal(0, 1, 2))


def _add_residual_covariance(fit: BatchFit, influence: Influence, cov: str, batch: Batch) -> None:
    if influence.rows == influence.parameters:
        raise EmptySample(f"{cov} errors need more rows than coefficients")
    add_errors(fit, influence, chosen(cov, None, None), batch)
