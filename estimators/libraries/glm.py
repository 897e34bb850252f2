"""statsmodels' generalised linear models."""

from typing import Annotated, Any, Literal

from estimators.core.errors import BadArgument, BadData
from estimators.core.fit import Array, Fit
from estimators.core.registry import Column
from estimators.libraries.listing import (
    AnyCase,
    Iterations,
    Lags,
    Positive,
    Terms,
    library_method,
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
