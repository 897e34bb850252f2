"""A fit's response curve F(x'b + s), where s holds any offset and any absorbed effects.

A direction d in the regressors has the effect F'(x'b + s) d'b, and a step from x₀ to x₁ the effect
F(x₁'b + s) - F(x₀'b + s). Either is averaged over the rows, or taken at the means.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimators.core.effects import effects_of
from estimators.core.fit import Array, Fit, Link
from mcsim.fitting.sample import Sample

_IDENTITY = Link(lambda u: u, np.ones_like, np.zeros_like)


class Effect(NamedTuple):
    """`gradient` is in the coefficients."""

    name: str
    value: float
    gradient: Array


@dataclass
class Response:
    """`b` has an entry for each column of X, and `positions` their places among the estimates,
    with -1 for an intercept that effects absorb. `drift` is the gradient of `shift` in b.
    """

    link: Link
    b: Array
    positions: Array
    shift: Array
    drift: Array
    rows: Array
    at_means: bool

    @classmethod
    def of(cls, sample: Sample, fit: Fit, at_means: bool) -> "Response | None":
        """None if the estimates are not the coefficients of the formula's terms."""
        terms, names, arrays = sample.terms.get("terms", ()), fit.names or (), sample.arrays
        has_effects = "absorb" in arrays or "unit" in arrays
        lacking = set(terms) - set(names)
        if not terms or not lacking <= ({"Intercept"} if has_effects else set()):
            return None
        positions = np.array([names.index(term) if term in names else -1 for term in terms])
        b, X = np.append(fit.params, 0.0)[positions], arrays["X"].T
        shift = np.zeros(len(X)) + arrays.get("offset", 0.0) + np.log(arrays.get("exposure", 1.0))
        drift, rows = np.zeros(X.shape), np.ones(len(X), bool)
        if "absorb" in arrays and fit.link is not None:
            if fit.link.value is not np.exp or fit.fitted is None:
                return None
            # The effects keep each group's total, and so move against the weighted fit of X.
            mean = fit.fitted()
            rows = mean > 0
            shift[rows] = np.log(mean[rows]) - X[rows] @ b
            groups = effects_of(arrays["absorb"].T[None])
            drift = groups.remove(X.T[None], mean[None], {})[0][0].T - X
        return cls(fit.link or _IDENTITY, b, positions, shift, drift, rows, at_means)

    def slope(self, name: str, X: Array, D: Array) -> Effect:
        index, gradient = self._index(X)
        D = self._at(np.broadcast_to(D, X.shape))
        change, slope = D @ self.b, self.link.slope(index)
        bend = self.link.curvature(index) * change
        return Effect(name, float(np.mean(slope * change)), (bend @ gradient + slope @ D) / len(D))

    def step(self, name: str, before: Array, after: Array) -> Effect:
        (u0, G0), (u1, G1) = self._index(before), self._index(after)
        gradient = (self.link.slope(u1) @ G1 - self.link.slope(u0) @ G0) / len(u0)
        return Effect(name, float(np.mean(self.link.value(u1) - self.link.value(u0))), gradient)

    def is_flat(self, X: Array) -> bool:
        """A classifier's is, since its scale is arbitrary."""
        return not self.link.slope(X @ self.b + self.shift).any()

    def _index(self, X: Array) -> tuple[Array, Array]:
        return self._at(X @ self.b + self.shift), self._at(X + self.drift)

    def _at(self, values: Array) -> Array:
        values = values[self.rows]
        return values.mean(axis=0, keepdims=True) if self.at_means else values
