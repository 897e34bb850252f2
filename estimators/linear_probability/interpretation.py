"""Effects in numbers of individuals, and coefficient ratios beside the logit's."""

import math
from typing import Annotated, cast

import numpy as np
from annotated_types import Ge

from estimators.binary.likelihood import maximum_likelihood
from estimators.core.batch import BatchFit
from estimators.core.errors import BadArgument, FitFailure, suggestion
from estimators.core.fit import Array, Fit
from estimators.core.gathered import gather
from estimators.linear_probability.coding import Coding

Individuals = Annotated[int, Ge(1)] | None
"""How many individuals the effects are counted over."""
Ratios = bool | str
"""The term whose coefficient divides the others; True picks the one with the largest t ratio."""


def interpret(
    fit: BatchFit,
    y: Array,
    X: Array,
    terms: tuple[str, ...],
    coding: Coding,
    individuals: Individuals,
    ratios: Ratios,
) -> BatchFit:
    """`fit`, with what the options ask for added to its `extra` and `extra_se`."""
    if individuals is None and ratios is False:
        return fit
    if len(terms) != X.shape[2]:
        raise BadArgument(f"terms has {len(terms)} names for {X.shape[2]} regressors")

    def interpreted(i: int) -> Fit:
        one = fit.one(i)
        varying = {terms[j]: int(j) for j in np.flatnonzero(np.ptp(X[i], axis=0))}
        if individuals is not None:
            _add_individuals(one, X[i], varying, coding.half[i], individuals)
        if ratios is not False:
            _add_ratios(one, y[i], X[i], varying, ratios)
        return one

    return gather(interpreted, *fit.params.shape)


def _add_individuals(fit: Fit, X: Array, terms: dict[str, int], half: float, m: int) -> None:
    """The change in positive outcomes when m individuals move one step up a regressor (§2.3).

    A step is one unit, which gives m b/2 under the -1/1 coding, or for a regressor with two
    values the distance between them.
    """
    for term, j in terms.items():
        low, high = X[:, j].min(), X[:, j].max()
        step = high - low if ((X[:, j] == low) | (X[:, j] == high)).all() else 1.0
        scale = m * step / (2 * half)
        name = f"per_{m}_individuals[{term}]"
        fit.extra[name] = float(scale * fit.params[j])
        fit.extra_se[name] = float(scale * cast(Array, fit.se)[j])


def _add_ratios(fit: Fit, y: Array, X: Array, terms: dict[str, int], choice: Ratios) -> None:
    """Each slope over the reference's, in this model and the logit, with delta-method errors."""
    if len(terms) < 2:
        raise BadArgument("coefficient ratios need two regressors besides the constant")
    if isinstance(choice, str) and choice not in terms:
        raise BadArgument(f"ratios names no regressor '{choice}'. {suggestion(choice, terms)}")
    strength = np.arctan2(np.abs(fit.params), cast(Array, fit.se))  # ordered as |t|, even if se = 0
    reference = choice if isinstance(choice, str) else max(terms, key=lambda t: strength[terms[t]])
    models = {"ratio": fit}
    try:
        models["logit_ratio"] = maximum_likelihood(1.0 * (y == 1), X, normal=False)
    except FitFailure as failure:
        fit.flags += (f"no logit to compare with ({failure.reason})",)
    for term, j in terms.items():
        if term != reference:
            for label, model in models.items():
                name = f"{label}[{term}/{reference}]"
                fit.extra[name], fit.extra_se[name] = _ratio(model, j, terms[reference])


def _ratio(fit: Fit, top: int, bottom: int) -> tuple[float, float]:
    if fit.params[bottom] == 0:
        return math.nan, math.nan
    ratio = fit.params[top] / fit.params[bottom]
    gradient = np.array([1, -ratio]) / fit.params[bottom]
    block = cast(Array, fit.cov)[np.ix_([top, bottom], [top, bottom])]
    return float(ratio), math.sqrt(max(gradient @ block @ gradient, 0.0))
