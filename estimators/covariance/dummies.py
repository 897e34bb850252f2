"""The part of the hat matrix that belongs to absorbed fixed effects.

One factor's leverages are known, and effects that are nested in clusters drop out of CR2 and CR3
(Pustejovsky and Tipton 2018). Any others have to be written out as dummies.
"""

import functools
from collections.abc import Callable

import numpy as np

from estimators.core.batch import Failures
from estimators.core.effects import Effects
from estimators.core.errors import BadData
from estimators.core.fit import Array
from estimators.core.groups import Grouping
from estimators.covariance.influence import Influence

_MOST_LEVELS, _MOST_ENTRIES = 2_000, 20_000_000
_REDUNDANT = 1e-10  # an eigenvalue of the dummies' correlations


def absorbed_leverage(influence: Influence, failures: Failures) -> Array:
    """Each row's leverage (B or 1, n) in the regression on the effects alone."""
    effects, weights = influence.effects, influence.weights
    assert effects is not None
    if weights is None:
        weights = np.ones(effects.codes[:, 0].shape)
    first = np.arange(effects.counts.shape[1])[None] == 0
    leverage = np.empty(weights.shape)
    for i, w in enumerate(weights):
        codes = effects.codes[i % len(effects.codes), 0]
        total = np.bincount(codes, w)[codes]
        leverage[i] = np.divide(w, total, out=np.zeros(len(w)), where=total > 0)
        leverage[i] += np.square(_basis(influence, first, failures, i)).sum(axis=0)
    return leverage


def unnested_bases(
    influence: Influence, clusters: Grouping, failures: Failures
) -> Callable[[int], Array] | None:
    """Gives sample i's basis of what the effects add to the nested ones; None if nothing."""
    if influence.effects is None:
        return None
    nested = influence.effects.nested(clusters)
    if nested.all():
        return None
    basis = functools.partial(_basis, influence, nested, failures)
    if len(nested) == 1 and influence.weights is None:
        shared = basis(0)
        return lambda i: shared
    return basis


def _basis(influence: Influence, removed: Array, failures: Failures, i: int) -> Array:
    """Orthonormal rows that span sample i's effects, once the `removed` factors are taken out."""
    effects, weights = influence.effects, influence.weights
    assert effects is not None
    codes, counts = effects.codes[i % len(effects.codes)], effects.counts[i % len(effects.codes)]
    removed, n = removed[i % len(removed)], codes.shape[1]
    levels = counts[~removed].sum()
    if levels > _MOST_LEVELS or levels * n > _MOST_ENTRIES:
        too_many = BadData(
            f"leverages (for hc2, hc3 or jive) would need dummies for {levels:,} absorbed levels"
            f" in {n:,} rows; the limits are {_MOST_LEVELS:,} levels and {_MOST_ENTRIES:,} entries"
        )
        if len(effects.codes) == 1:
            raise too_many
        failures.setdefault(i, too_many)
    if levels == 0 or (i in failures and (len(effects.codes) > 1 or weights is not None)):
        return np.empty((0, n))
    w = np.ones(n) if weights is None else weights[i]
    pairs = zip(codes[~removed], counts[~removed], strict=True)
    dummies = np.vstack([own == np.arange(count)[:, None] for own, count in pairs]).astype(float)
    lengths = np.sqrt(dummies @ w)
    if removed.any():
        others = Effects(codes[removed][None], counts[removed][None], effects.links)
        dummies = others.remove(dummies[None], w[None], {})[0][0]
    dummies = dummies[lengths > 0] * np.sqrt(w) / lengths[lengths > 0, None]
    values, vectors = np.linalg.eigh(np.nan_to_num(dummies @ dummies.T))
    kept = values > _REDUNDANT
    return (vectors[:, kept] / np.sqrt(values[kept])).T @ dummies
