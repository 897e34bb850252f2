"""Marginal effects with delta-method errors, and the means of a trimmed sample.

With response curve F and index x'b, a direction d in the regressors has the effect F'(x'b) d'b,
and a step from x₀ to x₁ the effect F(x₁'b) - F(x₀'b). Either is averaged over the rows, or taken
at the regressors' means.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from estimators.core.fit import Array, Fit, Link
from mcsim.errors import InputError
from mcsim.fitting.regression import inference
from mcsim.fitting.sample import Sample
from mcsim.language.formula import Formula
from mcsim.language.series import SERIES

_IDENTITY = Link(lambda u: u, np.ones_like, np.zeros_like)
_STEP = 1e-5  # relative; balances a central difference's truncation and rounding errors

Effect = tuple[str, float, Array]
"""A name, the effect, and its gradient in the coefficients."""


def marginal_effects(
    sample: Sample, fit: Fit, at_means: bool, by_variable: bool, level: float
) -> pd.DataFrame | None:
    """The effect of each term or variable; None if the fit gives no response curve."""
    terms = sample.terms.get("terms", ())
    k = len(terms)
    if not k or (fit.names or ())[:k] != terms:
        return None
    response = _Response(fit.link or _IDENTITY, fit.params[:k], at_means)
    X = sample.arrays["X"].T
    if not response.link.slope(X @ response.b).any():  # a classifier: its scale is arbitrary
        return None
    if by_variable:
        found = list(_of_variables(sample, response))
    else:
        found = [
            response.slope(term, X, unit[None])
            for term, unit in zip(terms, np.eye(k), strict=True)
            if term != "Intercept"
        ]
    if not found:
        return None
    names, values, gradients = zip(*found, strict=True)
    G, se = np.array(gradients), None
    if fit.cov is not None:
        se = np.sqrt(np.einsum("ij,jk,ik->i", G, np.asarray(fit.cov)[:k, :k], G))
    elif fit.se is not None and (np.count_nonzero(G, axis=1) <= 1).all():
        se = np.abs(G) @ fit.se[:k]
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


class _Response:
    def __init__(self, link: Link, b: Array, at_means: bool):
        self.link, self.b, self.at_means = link, b, at_means

    def slope(self, name: str, X: Array, D: Array) -> Effect:
        X, D = self._at(X), self._at(D)
        index, change = X @ self.b, D @ self.b
        slope, bend = self.link.slope(index), self.link.curvature(index) * change
        direct = slope @ D if len(D) > 1 else slope.sum() * D[0]
        return name, float(np.mean(slope * change)), (bend @ X + direct) / len(X)

    def step(self, name: str, before: Array, after: Array) -> Effect:
        X0, X1 = self._at(before), self._at(after)
        u0, u1 = X0 @ self.b, X1 @ self.b
        gradient = (self.link.slope(u1) @ X1 - self.link.slope(u0) @ X0) / len(X0)
        return name, float(np.mean(self.link.value(u1) - self.link.value(u0))), gradient

    def _at(self, X: Array) -> Array:
        return X.mean(axis=0, keepdims=True) if self.at_means else X


def _of_variables(sample: Sample, response: _Response) -> Iterator[Effect]:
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
