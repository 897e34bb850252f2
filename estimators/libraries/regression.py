"""statsmodels' least squares, quantile, robust and autoregressive models."""

from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval, Len

from estimators.core.errors import BadArgument, BadData
from estimators.core.fit import Array, Fit
from estimators.core.registry import Column
from estimators.libraries.listing import (
    AnyCase,
    Iterations,
    Lags,
    Positive,
    Quantile,
    Terms,
    library_method,
    require_full_rank,
    require_two_groups,
)
from estimators.libraries.results import from_statsmodels

CovType = Annotated[Literal["nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC", "cluster"], AnyCase]
Norm = Annotated[
    Literal["HuberT", "TukeyBiweight", "Hampel", "AndrewWave", "RamsayE", "TrimmedMean"], AnyCase
]
Order = Annotated[int, Interval(ge=0, le=24)]


@library_method("statsmodels.OLS")
def ols(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    cov_type: CovType = "nonrobust",
    groups: Column | None = None,
    maxlags: Lags | None = None,
) -> Fit:
    """Ordinary least squares."""
    from statsmodels.regression.linear_model import OLS

    require_full_rank(X)
    return from_statsmodels(OLS(y, X).fit(**covariance(cov_type, groups, maxlags)), terms)


@library_method("statsmodels.WLS")
def wls(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    weights: Column,
    cov_type: CovType = "nonrobust",
    groups: Column | None = None,
    maxlags: Lags | None = None,
) -> Fit:
    """Least squares with weights that are inverse variances."""
    from statsmodels.regression.linear_model import WLS

    require_full_rank(X)
    if not (weights > 0).all():
        raise BadData("weights must be positive")
    return from_statsmodels(WLS(y, X, weights).fit(**covariance(cov_type, groups, maxlags)), terms)


@library_method("statsmodels.GLSAR")
def glsar(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    order: Annotated[int, Interval(ge=1, le=24)] = 1,
    maxiter: Iterations = 50,
) -> Fit:
    """Iterated feasible GLS with autoregressive errors (Cochrane and Orcutt)."""
    from statsmodels.regression.linear_model import GLSAR

    require_full_rank(X)
    model = GLSAR(y, X, rho=order)
    fit = from_statsmodels(model.iterative_fit(maxiter), terms)
    fit.extra = {f"rho{j + 1}": float(rho) for j, rho in enumerate(model.rho)}
    return fit


@library_method("statsmodels.QuantReg")
def quantile_regression(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    q: Quantile = 0.5,
    vcov: Annotated[Literal["robust", "iid"], AnyCase] = "robust",
    kernel: Annotated[Literal["epa", "cos", "gau", "par", "biw"], AnyCase] = "epa",
    bandwidth: Annotated[Literal["hsheather", "bofinger", "chamberlain"], AnyCase] = "hsheather",
    max_iter: Iterations = 1000,
) -> Fit:
    """Quantile regression."""
    from statsmodels.regression.quantile_regression import QuantReg

    require_full_rank(X)
    result = QuantReg(y, X).fit(q, vcov=vcov, kernel=kernel, bandwidth=bandwidth, max_iter=max_iter)
    return from_statsmodels(result, terms)


@library_method("statsmodels.RLM")
def robust_regression(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    M: Norm = "HuberT",
    tuning: Positive | None = None,
    cov: Annotated[Literal["H1", "H2", "H3"], AnyCase] = "H1",
    maxiter: Iterations = 50,
) -> Fit:
    """Robust regression by M-estimation.

    `tuning` replaces the norm's constant. Hampel's three are `tuning` times 1, 2 and 4.
    """
    from statsmodels.robust import norms
    from statsmodels.robust.robust_linear_model import RLM

    require_full_rank(X)
    if tuning is None:
        norm = getattr(norms, M)()
    elif M == "Hampel":
        norm = norms.Hampel(tuning, 2 * tuning, 4 * tuning)
    else:
        norm = getattr(norms, M)(tuning)
    result = RLM(y, X, M=norm).fit(maxiter=maxiter, cov=cov)
    fit = from_statsmodels(result, terms)
    fit.extra["scale"] = float(result.scale)
    return fit


@library_method("statsmodels.ARIMA")
def arima(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    order: Annotated[list[Order], Len(3, 3)],
    maxiter: Iterations = 50,
) -> Fit:
    """Regression with ARIMA(p, d, q) errors, by maximum likelihood.

    The further estimates are `ar1`, ..., `ma1`, ... and `sigma2`. Differencing removes
    the intercept.
    """
    from statsmodels.tsa.arima.model import ARIMA

    require_full_rank(X)
    p, d, q = order
    kept = [j for j, term in enumerate(terms) if term != "Intercept" or d == 0]
    model = ARIMA(y, X[:, kept] if kept else None, order=(p, d, q), trend="n")
    result = model.fit(method_kwargs={"maxiter": maxiter})
    names = [terms[j] for j in kept]
    names += [f"ar{j + 1}" for j in range(p)] + [f"ma{j + 1}" for j in range(q)] + ["sigma2"]
    fit = from_statsmodels(result, tuple(names))
    fit.fitted = lambda: np.asarray(result.fittedvalues)
    return fit


def covariance(cov_type: str, groups: Array | None, maxlags: int | None) -> dict[str, Any]:
    """The arguments of a model's `fit` for its errors. `groups` alone asks for clustered ones."""
    if groups is not None and cov_type == "nonrobust":
        cov_type = "cluster"
    if (cov_type == "cluster") != (groups is not None):
        raise BadArgument("'groups' and cov_type cluster go together")
    if (cov_type == "HAC") != (maxlags is not None):
        raise BadArgument("'maxlags' and cov_type HAC go together")
    if groups is not None:
        require_two_groups(groups)
        labels = np.unique(groups, return_inverse=True)[1]
        return {"cov_type": cov_type, "cov_kwds": {"groups": labels}}
    if maxlags is not None:
        return {"cov_type": cov_type, "cov_kwds": {"maxlags": maxlags}}
    return {"cov_type": cov_type}
