"""statsmodels' models of choices and counts."""

from typing import Annotated, Literal

import numpy as np

from estimators.core.errors import BadData, NoConvergence
from estimators.core.fit import Array, Fit
from estimators.core.registry import Column, Matrix
from estimators.libraries.glm import CovType
from estimators.libraries.listing import (
    AnyCase,
    Iterations,
    Lags,
    Terms,
    library_method,
    regressors,
    require_full_rank,
)
from estimators.libraries.regression import covariance
from estimators.libraries.results import from_statsmodels


def _binary(name: str) -> None:
    def binary(
        y: Array,
        X: Array,
        terms: Terms,
        *,
        cov_type: CovType = "nonrobust",
        groups: Column | None = None,
        maxlags: Lags | None = None,
        maxiter: Iterations = 35,
    ) -> Fit:
        from statsmodels.discrete import discrete_model

        require_full_rank(X)
        model = getattr(discrete_model, name)(y, X)
        result = model.fit(disp=0, maxiter=maxiter, **covariance(cov_type, groups, maxlags))
        return from_statsmodels(result, terms)

    binary.__doc__ = f"{name} by maximum likelihood."
    library_method(f"statsmodels.{name}")(binary)


def _count(name: str, summary: str) -> None:
    def count(
        y: Array,
        X: Array,
        terms: Terms,
        *,
        offset: Column | None = None,
        exposure: Column | None = None,
        cov_type: CovType = "nonrobust",
        groups: Column | None = None,
        maxlags: Lags | None = None,
        maxiter: Iterations = 200,
    ) -> Fit:
        from statsmodels.discrete import discrete_model

        require_full_rank(X)
        _require_counts(y)
        model = getattr(discrete_model, name)(y, X, offset=offset, exposure=exposure)
        result = model.fit(disp=0, maxiter=maxiter, **covariance(cov_type, groups, maxlags))
        fit = from_statsmodels(result, terms)
        fit.fitted = result.predict
        return fit

    count.__doc__ = summary
    library_method(f"statsmodels.{name}")(count)


_binary("Logit")
_binary("Probit")
_count("Poisson", "Poisson regression.")
_count("NegativeBinomial", "Negative binomial regression with variance μ + `alpha` μ².")


@library_method("statsmodels.ZeroInflatedPoisson")
def zero_inflated_poisson(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    exog_infl: Matrix | None = None,
    exog_infl_terms: Terms = ("Intercept",),
    maxiter: Iterations = 200,
) -> Fit:
    """Poisson with extra zeros, whose logit on `exog_infl` has the estimates `inflate_TERM`."""
    from statsmodels.discrete.count_model import ZeroInflatedPoisson

    require_full_rank(X)
    _require_counts(y)
    result = ZeroInflatedPoisson(y, X, exog_infl=exog_infl).fit(disp=0, maxiter=maxiter)
    if result.normalized_cov_params is None:
        raise NoConvergence("the Hessian is singular, as when there are no extra zeros")
    k = len(result.params) - len(terms)
    order = np.roll(np.arange(len(result.params)), -k)  # X's coefficients come first in a Fit
    cov = np.asarray(result.cov_params())[np.ix_(order, order)]
    names = (*terms, *(f"inflate_{term}" for term in exog_infl_terms or ("Intercept",)))
    fit = Fit(result.params[order], np.sqrt(cov.diagonal()), names, cov=cov, fitted=result.predict)
    fit.converged = bool(result.mle_retvals["converged"])
    return fit


@library_method("statsmodels.MNLogit")
def multinomial_logit(y: Array, X: Array, terms: Terms, *, maxiter: Iterations = 35) -> Fit:
    """Multinomial logit against the lowest outcome. `x[2]` is x's coefficient for the outcome 2."""
    from statsmodels.discrete.discrete_model import MNLogit

    require_full_rank(X)
    outcomes = _outcomes(y)
    fit = from_statsmodels(MNLogit(y, X).fit(disp=0, maxiter=maxiter), terms)
    fit.names = tuple(f"{term}[{outcome:g}]" for outcome in outcomes[1:] for term in terms)
    return fit


@library_method("statsmodels.OrderedModel")
def ordered_model(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    distr: Annotated[Literal["probit", "logit"], AnyCase] = "probit",
    maxiter: Iterations = 500,
) -> Fit:
    """Ordered probit or logit, by BFGS. The thresholds are the extras `cut1`, `cut2`, ..."""
    from statsmodels.miscmodels.ordinal_model import OrderedModel

    X, terms = regressors(X, terms)
    require_full_rank(np.column_stack([np.ones(len(y)), X]))
    _outcomes(y)
    model = OrderedModel(y, X, distr=distr)
    result, k = model.fit(method="bfgs", disp=0, maxiter=maxiter), len(terms)
    if result.normalized_cov_params is None:
        raise NoConvergence("the Hessian is singular")
    fit = Fit(result.params[:k], result.bse[:k], terms, cov=result.cov_params()[:k, :k])
    cuts = model.transform_threshold_params(result.params)[1:-1]
    fit.extra = {f"cut{j + 1}": float(cut) for j, cut in enumerate(cuts)}
    fit.converged = bool(result.mle_retvals["converged"])
    return fit


def _require_counts(y: Array) -> None:
    if y.min() < 0:
        raise BadData("the outcome has negative values")


def _outcomes(y: Array) -> Array:
    outcomes = np.unique(y)
    if not 2 <= len(outcomes) <= 50:
        raise BadData(f"the outcome must take from 2 to 50 values, not {len(outcomes):,}")
    return outcomes
