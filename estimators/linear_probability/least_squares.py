"""Least squares for the linear in probability model (Battey, Cox and Jackson 2019, Section 2.1)."""

import math
from typing import Annotated, Literal

import numpy as np
from annotated_types import Gt, Le

from estimators.core.errors import BadData, EmptySample
from estimators.core.fit import Array, Fit
from estimators.core.linalg import basis
from estimators.core.registry import estimator
from estimators.covariance.sandwich import Covariance, sandwich
from estimators.linear.least_squares import r_squared
from estimators.linear_probability.coding import coding_of
from estimators.linear_probability.interpretation import Individuals, Ratios, interpret
from estimators.linear_probability.out_of_range import EDGE, count_variance, expected_count

Errors = Literal["model", "classical", "hc0", "hc1", "hc2", "hc3"]

# Variances in the orthonormal basis are at most 1, and below this they are rounding.
_ZERO = 1e-12
# Nearer to 1, a few rows that the model fits badly get enough weight to decide the estimate.
_LIMIT = 0.9


@estimator
def lpm_ols(
    y: Array,
    X: Array,
    *,
    terms: tuple[str, ...] = (),
    cov: Errors = "model",
    variance: bool = False,
    individuals: Individuals = None,
    ratios: Ratios = False,
) -> Fit:
    """Linear in probability model by least squares, with a check of the fitted values' range.

    b = (X'X)⁻¹X'y for X (n, k) and y (n,) coded -1/1 or 0/1, on the scale of that coding. With
    δ = Xb on the -1/1 scale, the "model" covariance (2) is (X'X)⁻¹X' diag(1 - δ²) X(X'X)⁻¹.
    `out_of_range` counts the rows with |δ| > 1 and `expected_out_of_range` is λ of Section 2.3.
    `variance` adds that count's variance (6) to `extra`; otherwise it is among the details.
    `individuals` and `ratios` add effects in numbers of individuals and coefficient ratios.
    """
    Q, T = basis(X)
    coding = coding_of(y)
    c = Q @ y
    fitted = c @ Q
    delta = coding.signed(fitted)
    root, floored = _covariance_root(Q, delta)
    loadings = root.T @ Q
    if cov == "model":
        spread = coding.half * T @ root
        covariance, df = spread @ spread.T, math.inf
    else:
        covariance, df = _residual_covariance(Q, T, y - fitted, cov)
    extra = {
        "out_of_range": float(np.count_nonzero(np.abs(delta) > EDGE)),
        "expected_out_of_range": expected_count(delta, loadings),
    }
    if variance:
        extra["out_of_range_variance"] = count_variance(delta, loadings)

    def details() -> dict[str, float | str]:
        shown: dict[str, float | str] = {}
        if not variance:
            shown["out_of_range_variance"] = count_variance(delta, loadings)
        fit = r_squared(y, X, y - fitted)
        return shown | {"r_squared": fit, "coding": coding.name, "errors": cov}

    flags = ("negative fitted variances set to zero",) if floored else ()
    se = np.sqrt(covariance.diagonal())
    fit = Fit(T @ c, se, extra=extra, cov=covariance, df=df, flags=flags, details=details)
    return interpret(fit, y, X, terms, coding, individuals, ratios)


@estimator
def lpm_wls(
    y: Array,
    X: Array,
    *,
    terms: tuple[str, ...] = (),
    cov: Errors = "model",
    limit: Annotated[float, Gt(0), Le(1)] | None = None,
    individuals: Individuals = None,
    ratios: Ratios = False,
) -> Fit:
    """Linear in probability model by weighted least squares, with weights from a first fit.

    b = (X'WX)⁻¹X'Wy, where W = diag 1/(1 - δ²) and δ holds the fitted values of `lpm_ols` on the
    -1/1 scale, clipped to ±`limit`. By default they are left alone if every |δ| < 1, as in the
    paper, and otherwise clipped to ±0.9. The "model" covariance is (X'WX)⁻¹, except that a
    clipped row's variance is raised to its squared residual if that is larger.
    """
    Q, _ = basis(X)
    coding = coding_of(y)
    size = np.abs(coding.signed((Q @ y) @ Q))
    weightless = size.max() > 2 - EDGE
    if limit is None:
        limit = _LIMIT if weightless else 1.0
    if weightless and limit > 2 - EDGE:
        raise BadData("a fitted value is out of range and has no weight; set 'limit' below 1")
    clipped = size > limit
    root = 1 / (coding.half * np.sqrt(1 - np.minimum(size, limit) ** 2))
    Q, T = basis(X * root[:, None])
    params = T @ (Q @ (y * root))
    residuals = (y - X @ params) * root
    if cov == "model":
        excess = T @ Q[:, clipped] * np.sqrt(np.maximum(residuals[clipped] ** 2 - 1, 0))
        covariance, df = T @ T.T + excess @ excess.T, math.inf
    else:
        covariance, df = _residual_covariance(Q, T, residuals, cov)
    fit = Fit(params, np.sqrt(covariance.diagonal()), cov=covariance, df=df)
    fit.extra["clipped_weights"] = float(np.count_nonzero(clipped))
    fit.flags = ("weights clipped",) if clipped.any() else ()
    fit.details = lambda: {"coding": coding.name, "errors": cov}
    return interpret(fit, y, X, terms, coding, individuals, ratios)


def _covariance_root(Q: Array, delta: Array) -> tuple[Array, bool]:
    """A square root of (2) in the basis Q, and whether it took flooring the variances at zero.

    Rows out of range have 1 - δ² < 0. The paper leaves them so, and so does this function
    unless they outweigh the rest and leave some coefficient combination a negative variance.
    """
    variances = 1 - delta**2
    values, vectors = np.linalg.eigh((Q * variances) @ Q.T)
    if floored := bool(values[0] < -_ZERO):
        values, vectors = np.linalg.eigh((Q * np.maximum(variances, 0)) @ Q.T)
    return vectors * np.sqrt(values * (values > _ZERO)), floored


def _residual_covariance(
    Q: Array, T: Array, residuals: Array, cov: Covariance
) -> tuple[Array, float]:
    if len(residuals) == len(T):
        raise EmptySample(f"{cov} errors need more rows than coefficients")
    return sandwich(Q, T, residuals, cov)
