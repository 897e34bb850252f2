"""Samples whose factors lack some levels, and so have other columns or other contrasts."""

import numpy as np

from estimators.core.fit import Array
from mcsim.fits.inputs import Inputs

OTHER_BASE = "a factor has another base level than in the first samples"

Bases = dict[tuple[str, str], object]
"""The base level of each factor, by its matrix and its name."""


def alike(inputs: Inputs) -> list[Array] | None:
    """The samples, split by the levels that they have. None if all have every level."""
    present = []
    for key, formula in inputs.model.matrices.items():
        for factor in formula.factors:
            levels = inputs.levels[key].get(factor.name)
            if levels and inputs.count > 1:
                present.append(_present(inputs, factor.values(inputs.scope), levels))
    if all(found.all() for found in present):
        return None
    kind = np.unique(np.hstack(present), axis=0, return_inverse=True)[1].ravel()
    return [np.flatnonzero(kind == j) for j in range(kind.max() + 1)]


def base_levels(inputs: Inputs) -> Bases:
    return {
        (key, name): levels[0]
        for key, by_factor in inputs.levels.items()
        for name, levels in by_factor.items()
        if levels
    }


def rebased(inputs: Inputs, bases: Bases) -> list[tuple[str, str]]:
    """The factors that have another base level than `bases` gives them."""
    return [key for key, level in base_levels(inputs).items() if bases.get(key, level) != level]


def changed_terms(terms: tuple[str, ...], factor: str) -> set[str]:
    """The terms whose meaning depends on the base level of `factor`.

    Those are its contrasts, and the terms that they are measured from: `Intercept` for `C(g)[T.2]`
    and `x` for `x:C(g)[T.2]`. With another factor's levels in place of the intercept, those.
    """
    changed = set()
    for term in terms:
        parts = term.split(":")
        rest = {part for part in parts if not part.startswith(f"{factor}[T.")}
        if len(rest) < len(parts):
            changed.add(term)
            changed |= {other for other in terms if _without_levels(other) == rest}
            changed |= {other for other in terms if set(other.split(":")) == rest}
    return changed


def _without_levels(term: str) -> set[str]:
    """A term's parts, but for the intercept and the indicators that stand in for it."""
    return {
        part
        for part in term.split(":")
        if part != "Intercept" and not (part.endswith("]") and "[T." not in part)
    }


def _present(inputs: Inputs, values: Array, levels: list[object]) -> Array:
    """Which levels each sample has, shape (samples, levels)."""
    if inputs.rows is None and (np.ndim(values) < 2 or len(values) == 1):
        return np.ones((inputs.count, 1), bool)
    known = np.sort(np.array(levels))
    position = np.minimum(np.searchsorted(known, values), len(known) - 1)
    position = inputs.scope.spread(np.where(known[position] == values, position, len(known)))
    if inputs.rows is not None:
        position = np.where(inputs.rows, position, len(known))
    present = np.zeros((inputs.count, len(known) + 1), bool)
    np.put_along_axis(present, position, True, axis=1)
    return present[:, :-1]
