"""statsmodels' generalised linear models, and its models of choices, counts and shares."""

from typing import Annotated, Any, Literal

import numpy as np

from estimators.core.errors import BadArgument, BadData
from estimators.core.fit import Array, Fit
from estimators.core.registry import Column, Matrix
from estimators.libraries.listing import (
    AnyCase,
    Iterations,
    Lags,
    Positive,
    Terms,
    library_method,
    regressors,
    require_full_rank,
)
from estimators.libraries.regression import covariance
from estimators.libraries.results import from_statsmodels

Family = Annotated[
    Literal[
        "Gaussian", "Binomial", "Poisson", "Gamma", "InverseGaussian", "NegativeBinomial", "Tweedie"
    ],
    AnyCase,
]
LinkName = Annotated[
    Literal[
        "default",
        "Identity",
        "Log",
        "Logit",
        "Probit",
        "CLogLog",
        "LogLog",
        "Cauchy",
        "InversePower",
        "InverseSquared",
        "Sqrt",
    ],
    AnyCase,
]
# For these models statsmodels computes HC0 whichever of HC0 to HC3 it is asked for.
CovType = Annotated[Literal["nonrobust", "HC0", "HAC", "cluster"], AnyCase]


@library_method("statsmodels.GLM")
def glm(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    family: Family = "Gaussian",
    link: LinkName = "default",
    alpha: Positive | None = None,
    var_power: Positive | None = None,
    offset: Column | None = None,
    exposure: Column | None = None,
    var_weights: Column | None = None,
    freq_weights: Column | None = None,
    scale: Annotated[Literal["default", "X2", "dev"], AnyCase] = "default",
    cov_type: CovType = "nonrobust",
    groups: Column | None = None,
    maxlags: Lags | None = None,
    maxiter: Iterations = 100,
) -> Fit:
    """A generalised linear model.

    `alpha` belongs to the family NegativeBinomial and `var_power` to Tweedie. With `scale: X2`
    the errors are those of quasi-likelihood.
    """
    from statsmodels.genmod.generalized_linear_model import GLM

    require_full_rank(X)
    distribution = family_of(y, family, link, alpha, var_power)
    weights = {"var_weights": var_weights, "freq_weights": freq_weights}
    model = GLM(y, X, distribution, offset=offset, exposure=exposure, **weights)
    errors = covariance(cov_type, groups, maxlags)
    result = model.fit(maxiter=maxiter, scale=None if scale == "default" else scale, **errors)
    fit = from_statsmodels(result, terms)
    fit.extra = {"scale": float(result.scale), "deviance": float(result.deviance)}
    fit.fitted = lambda: result.fittedvalues
    return fit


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
    fit = Fit(result.params[:k], result.bse[:k], terms, cov=result.cov_params()[:k, :k])
    cuts = model.transform_threshold_params(result.params)[1:-1]
    fit.extra = {f"cut{j + 1}": float(cut) for j, cut in enumerate(cuts)}
    fit.converged = bool(result.mle_retvals["converged"])
    return fit


def family_of(
    y: Array, family: str, link: str, alpha: float | None, var_power: float | None
) -> Any:
    from statsmodels.genmod import families

    options: dict[str, Any] = {}
    if link != "default":
        options["link"] = getattr(families.links, link)()
    if family == "NegativeBinomial":
        options["alpha"] = 1.0 if alpha is None else alpha
    elif alpha is not None:
        raise BadArgument("'alpha' belongs to the family NegativeBinomial")
    if family == "Tweedie":
        options["var_power"] = 1.0 if var_power is None else var_power
    elif var_power is not None:
        raise BadArgument("'var_power' belongs to the family Tweedie")
    try:
        found = getattr(families, family)(**options)
    except ValueError:
        raise BadArgument(f"the family {family} cannot have the link {link}") from None
    if family != "Gaussian" and y.min() < 0:
        raise BadData(f"the family {family} has no negative outcomes")
    if family == "Binomial" and y.max() > 1:
        raise BadData("the family Binomial needs outcomes from 0 to 1")
    return found


def _require_counts(y: Array) -> None:
    if y.min() < 0:
        raise BadData("the outcome has negative values")


def _outcomes(y: Array) -> Array:
    outcomes = np.unique(y)
    if not 2 <= len(outcomes) <= 50:
        raise BadData(f"the outcome must take from 2 to 50 values, not {len(outcomes):,}")
    return outcomes
