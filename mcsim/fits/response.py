"""Marginal effects, with their gradients for delta-method errors.

A fit's response is F(x'b + s), where s holds any offset and absorbed effects. A direction d in the
regressors has the effect F'(x'b + s) d'b, and a step from x₀ to x₁ the effect F(x₁'b + s) -
F(x₀'b + s). Either is averaged over the rows in use, or taken at the means. Regressors have the
shape (samples, k, rows).
"""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from estimators.core.batch import BatchFit
from estimators.core.fit import Array, Link
from mcsim.study.terms import find_term

_IDENTITY = Link(lambda u: u, np.ones_like, np.zeros_like)


class Effect(NamedTuple):
    """The effect (samples,), and its gradient in the coefficients of X (samples, k)."""

    value: Array
    gradient: Array


@dataclass
class Response:
    """The response curves of several samples.

    Attributes:
        b: The coefficient of each column of X, shape (samples, k).
        positions: Their places among the estimates; -1 for an intercept that effects absorb.
        rows: The rows in use, shape (samples, rows); None means all.
        drift: The gradient of `shift` in b.
    """

    link: Link
    b: Array
    positions: list[int]
    at_means: bool
    rows: Array | None = None
    shift: Any = 0.0
    drift: Any = 0.0

    @classmethod
    def of(
        cls,
        fit: BatchFit,
        terms: tuple[str, ...],
        arrays: Mapping[str, Array],
        rows: Array | None,
        fitted: Callable[[], Array],
        at_means: bool,
    ) -> "Response | None":
        """None if the estimates are not the coefficients of `terms`, or are those of a classifier.

        `arrays` are the estimator's arguments, and `fitted` gives its fitted values.
        """
        names, link = fit.names or (), fit.link or _IDENTITY
        found = [find_term(term, names) for term in terms]
        absorbed = {"Intercept"} if "absorb" in arrays or "unit" in arrays else set()
        lacking = {term for term, name in zip(terms, found, strict=True) if name is None}
        if not terms or not lacking <= absorbed or not link.slope(np.array([0.5])).any():
            return None
        positions = [-1 if name is None else names.index(name) for name in found]
        b = np.column_stack([fit.params, np.zeros(len(fit.params))])[:, positions]
        response = cls(link, b, positions, at_means, rows)
        response.shift = arrays.get("offset", 0.0) + np.log(arrays.get("exposure", 1.0))
        if "absorb" in arrays and fit.link is not None:
            if link.value is not np.exp:
                return None
            response._absorb(arrays["X"], arrays["absorb"], fitted())
        return response

    def slope(self, X: Array, D: Array) -> Effect:
        (index, G), D = self._index(X), self._at(np.broadcast_to(D, X.shape))
        change, slope = self._times_b(D), _curve(self.link.slope, index)
        bend = _curve(self.link.curvature, index) * change
        return Effect(self._mean(slope * change)[:, 0], self._mean(bend * G + slope * D))

    def step(self, before: Array, after: Array) -> Effect:
        (u0, G0), (u1, G1) = self._index(before), self._index(after)
        rise = _curve(self.link.value, u1) - _curve(self.link.value, u0)
        gradient = _curve(self.link.slope, u1) * G1 - _curve(self.link.slope, u0) * G0
        return Effect(self._mean(rise)[:, 0], self._mean(gradient))

    def error(self, effect: Effect, cov: Array) -> Array:
        """The effect's standard error, from the estimates' covariance (samples, k, k)."""
        own = [j for j, position in enumerate(self.positions) if position >= 0]
        places, gradient = [self.positions[j] for j in own], effect.gradient[:, own]
        weights = gradient[:, :, None] * gradient[:, None]
        products = np.where(weights == 0, 0.0, weights * cov[:, places][:, :, places])
        return np.sqrt(np.ascontiguousarray(products).sum(axis=2).sum(axis=1))

    def _absorb(self, X: Array, labels: Array, mean: Array) -> None:
        """Poisson effects keep each group's total, and so move against the weighted fit of X."""
        from estimators.core.effects import effects_of

        self.rows = mean > 0
        X, mean = np.where(self.rows[:, None], X, 0.0), np.where(self.rows, mean, 0.0)
        self.shift = np.log(np.where(self.rows, mean, 1.0)) - self._times_b(X)[:, 0]
        self.drift = effects_of(np.nan_to_num(labels).mT).remove(X, mean, {})[0] - X

    def _index(self, X: Array) -> tuple[Array, Array]:
        """The index (samples, 1, rows), and its gradient."""
        index = (self._times_b(X)[:, 0] + self.shift)[:, None]
        return self._at(index), self._at(X + self.drift)

    def _times_b(self, X: Array) -> Array:
        return functools.reduce(np.add, (X[:, j] * self.b[:, j, None] for j in range(X.shape[1])))[
            :, None
        ]

    def _at(self, values: Array) -> Array:
        return self._mean(values)[:, :, None] if self.at_means else values

    def _mean(self, values: Array) -> Array:
        if self.rows is None or values.shape[2] == 1:
            return values.mean(axis=2)
        total = np.where(self.rows[:, None], values, 0.0).sum(axis=2)
        return total / self.rows.sum(axis=1, keepdims=True)


def _curve(function: Callable[[Array], Array], index: Array) -> Array:
    return function(np.ascontiguousarray(index).ravel()).reshape(index.shape)
