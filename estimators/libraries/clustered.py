"""statsmodels' models of grouped data."""

from typing import Annotated, Literal

import numpy as np

from estimators.core.errors import BadArgument
from estimators.core.fit import Array, Fit
from estimators.core.registry import Column, Matrix
from estimators.libraries.glm import Family, LinkName, family_of
from estimators.libraries.listing import (
    AnyCase,
    Iterations,
    Positive,
    Terms,
    library_method,
    regressors,
    require_full_rank,
    require_two_groups,
)
from estimators.libraries.results import from_statsmodels

Structure = Annotated[
    Literal["Independence", "Exchangeable", "Autoregressive", "Unstructured"], AnyCase
]


@library_method("statsmodels.MixedLM")
def mixed_model(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    groups: Column,
    re_formula: Matrix | None = None,
    re_formula_terms: Terms = ("Intercept",),
    reml: bool = True,
) -> Fit:
    """A linear mixed model: random intercepts by `groups`, or the random effects of `re_formula`.

    The extras are `scale`, the residual variance, and the random effects' `var_TERM` and
    `cov_TERM_TERM`.
    """
    from statsmodels.regression.mixed_linear_model import MixedLM

    require_full_rank(X)
    require_two_groups(groups)
    # statsmodels' own three searches, and one more for a variance near 0, where they often stall.
    searches = ["bfgs", "lbfgs", "cg", "powell"]
    result = MixedLM(y, X, groups, exog_re=re_formula).fit(reml=reml, method=searches)
    k = len(terms)
    cov = np.asarray(result.cov_params())[:k, :k]
    fit = Fit(np.asarray(result.fe_params), np.asarray(result.bse_fe), cov=cov)
    fit.converged, fit.extra["scale"] = bool(result.converged), float(result.scale)
    effects, spread = re_formula_terms or ("Intercept",), np.asarray(result.cov_re)
    for i, term in enumerate(effects):
        fit.extra[f"var_{term}"] = float(spread[i, i])
        for j in range(i):
            fit.extra[f"cov_{effects[j]}_{term}"] = float(spread[i, j])
    return fit


@library_method("statsmodels.GEE")
def gee(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    groups: Column,
    family: Family = "Gaussian",
    link: LinkName = "default",
    alpha: Positive | None = None,
    var_power: Positive | None = None,
    cov_struct: Structure = "Independence",
    time: Column | None = None,
    offset: Column | None = None,
    exposure: Column | None = None,
    cov_type: Annotated[Literal["robust", "naive", "bias_reduced"], AnyCase] = "robust",
    maxiter: Iterations = 60,
) -> Fit:
    """Generalised estimating equations.

    Without `time`, a group's rows are one period apart. The extra `dependence` is the correlation
    of the structures Exchangeable and Autoregressive.
    """
    from statsmodels.genmod import cov_struct as structures
    from statsmodels.genmod.generalized_estimating_equations import GEE

    require_full_rank(X)
    require_two_groups(groups)
    if cov_struct == "Unstructured":
        if time is None:
            raise BadArgument("the structure Unstructured needs 'time'")
        time = np.unique(time, return_inverse=True)[1]
    if cov_struct == "Autoregressive":
        structure = structures.Autoregressive(grid=time is None)
    else:
        structure = getattr(structures, cov_struct)()
    distribution = family_of(y, family, link, alpha, var_power)
    model = GEE(y, X, groups, time, distribution, structure, offset=offset, exposure=exposure)
    result = model.fit(maxiter=maxiter, cov_type=cov_type)
    if result is None:  # its covariance is singular
        raise np.linalg.LinAlgError("the estimating equations are singular")
    fit = from_statsmodels(result, terms)
    fit.extra["scale"] = float(result.scale)
    if cov_struct in ("Exchangeable", "Autoregressive"):
        fit.extra["dependence"] = float(structure.dep_params)
    fit.fitted = lambda: result.fittedvalues
    return fit


@library_method("statsmodels.ConditionalLogit")
def conditional_logit(
    y: Array, X: Array, terms: Terms, *, groups: Column, maxiter: Iterations = 100
) -> Fit:
    """Logit with a fixed effect for each of `groups`, by Chamberlain's conditional likelihood."""
    from statsmodels.discrete.conditional_models import ConditionalLogit

    X, terms = regressors(X, terms)
    _, first, labels = np.unique(groups, return_index=True, return_inverse=True)
    require_full_rank(X - X[first][labels])
    result = ConditionalLogit(y, X, groups=labels).fit(disp=0, maxiter=maxiter)
    return from_statsmodels(result, terms)
