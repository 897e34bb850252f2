"""Marginal effects with delta-method errors, and the means of a trimmed sample."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from estimators.core.fit import Array, Fit
from mcsim.errors import InputError
from mcsim.fitting.regression import inference
from mcsim.fitting.response import Effect, Response
from mcsim.fitting.sample import Sample
from mcsim.language.formula import Formula
from mcsim.language.series import SERIES

_STEP = 1e-5  # relative; balances a central difference's truncation and rounding errors


def marginal_effects(
    sample: Sample, fit: Fit, at_means: bool, by_variable: bool, level: float
) -> pd.DataFrame | None:
    """The effect of each term or variable; None if the fit gives no response curve."""
    response = Response.of(sample, fit, at_means)
    if response is None or response.is_flat(X := sample.arrays["X"].T):
        return None
    terms = sample.terms["terms"]
    if by_variable:
        found = list(_of_variables(sample, response))
    else:
        found = [
            response.slope(term, X, unit[None])
            for term, unit in zip(terms, np.eye(len(terms)), strict=True)
            if term != "Intercept"
        ]
    if not found:
        return None
    names, values, gradients = zip(*found, strict=True)
    estimated = response.positions >= 0
    G, own, se = np.array(gradients)[:, estimated], response.positions[estimated], None
    if fit.cov is not None:
        se = np.sqrt(np.einsum("ij,jk,ik->i", G, np.asarray(fit.cov)[np.ix_(own, own)], G))
    elif fit.se is not None and (np.count_nonzero(G, axis=1) <= 1).all():
        se = np.abs(G) @ fit.se[own]
    return inference(names, np.array(values), se, fit.df, level)


def sample_means(sample: Sample, fit: Fit) -> pd.DataFrame:
    """Means of the outcome and regressors over all rows and, if the fit trims, those it keeps."""
    columns = dict(zip(sample.terms.get("terms", ()), sample.arrays.get("X", ()), strict=True))
    columns.pop("Intercept", None)
    if "y" in sample.arrays:
        columns = {sample.model.columns["y"].text: sample.arrays["y"]} | columns
    frame = pd.DataFrame(columns)
    means = pd.DataFrame({"full": frame.mean()})
    if fit.kept is not None:
        means["trimmed"] = frame[np.asarray(fit.kept, bool)].mean()
    return means


def _of_variables(sample: Sample, response: Response) -> Iterator[Effect]:
    """Through every term that holds the variable: a step for a factor or 0/1, else a slope."""
    formula, levels = sample.model.matrices["X"], sample.levels["X"]
    for factor in formula.factors:
        if across := factor.expression.calls & SERIES.keys():
            raise InputError(
                f"effects by variable cannot follow {min(across)}() in {factor.name}, which reads "
                "other rows. Make it a column of the data, or take effects by term."
            )
    scope = sample.scope(factor.expression for factor in formula.factors)
    regressors = Formula(None, formula.terms)

    def design(name: str, value: Any) -> Array:
        values = np.broadcast_to(np.asarray(value, scope.values[name].dtype), sample.rows.shape)
        return regressors.matrix(replace(scope, values={**scope.values, name: values}), levels)[1].T

    for name, x in scope.values.items():
        own = [f.name for f in formula.factors if getattr(f.tree, "id", None) == name]
        states = next((levels[key] for key in own if key in levels), None) or np.unique(x).tolist()
        if x.dtype == object or levels.keys() & own or states == [0, 1]:
            base = design(name, states[0])
            for state in states[1:]:
                shown = state if isinstance(state, str) else f"{state:.15g}"
                label = name if states == [0, 1] else f"{name}[T.{shown}]"
                yield response.step(label, base, design(name, state))
            continue
        h = _STEP * np.where(x == 0, np.abs(x).mean(), np.abs(x))
        X = sample.arrays["X"].T
        wide, narrow = (
            (design(name, x + s) - design(name, x - s)) / (2 * s[:, None]) for s in (2 * h, h)
        )
        # A threshold such as I(x > 5) has no derivative at its edge and none to show elsewhere.
        jumps = not np.allclose(wide, narrow, rtol=1e-3, atol=1e-8 * np.abs(X).max())
        if jumps or not narrow.any():
            raise InputError(
                f"the formula is not smooth in {name}, so it has no marginal effect. "
                "Make its steps columns of the data, or take effects by term."
            )
        yield response.slope(name, X, narrow)
