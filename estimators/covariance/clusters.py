"""One-way and multiway clustered covariances."""

import functools
import itertools

import numpy as np

from estimators.core.batch import BatchFit, fail
from estimators.core.errors import BadArgument, BadData
from estimators.core.fit import Array
from estimators.core.groups import Grouping, crossed
from estimators.core.jit import lean_kernel
from estimators.covariance.influence import Influence
from estimators.covariance.leverage import POWERS, adjusted_by_cluster

NEGATIVE = "a multiway variance was negative, so negative eigenvalues were set to zero"
_MOST_WAYS = 8


def clustered(
    loadings: Array, influence: Influence, ways: list[Grouping], cov: str, fit: BatchFit
) -> tuple[Array, Array]:
    """The covariance and its degrees of freedom, G - 1, for `loadings` T Q.

    One way is Σ ψψ' over the clusters' sums ψ of loadings times residuals. Several ways are
    combined by inclusion and exclusion (Cameron, Gelbach and Miller 2011), and G is the smallest
    number of clusters. `fit` gets the failures and flags.
    """
    if len(ways) > _MOST_WAYS:
        raise BadArgument(f"'cluster' takes at most {_MOST_WAYS} variables, not {len(ways)}")
    count, k, _ = loadings.shape
    G = functools.reduce(np.minimum, [way.counts for way in ways], np.full(count, 2**62))
    fail(fit.failures, G < 2, BadData, "clustered errors need at least two clusters")
    G = np.maximum(G, 2)
    total = np.zeros((count, k, k))
    for size in range(1, len(ways) + 1):
        for some in itertools.combinations(ways, size):
            cells, residuals = functools.reduce(crossed, some), influence.residuals
            if cov in POWERS:
                residuals = adjusted_by_cluster(influence, cells, cov, fit)
            sums = np.empty((k, cells.counts.max()))
            _add_clusters(loadings, residuals, *cells, (-1.0) ** (size + 1), sums, total)
    factor = small_sample_factor(cov, influence.rows, _counted_parameters(influence, ways), G)
    total *= np.reshape(factor, (-1, 1, 1))
    if len(ways) > 1:
        fit.flags[NEGATIVE] = _mend_negative_variances(total)
    return total, G - 1


def small_sample_factor(
    cov: str, n: Array | int, K: Array | int, G: Array | int | None = None
) -> Array | float:
    """What multiplies a sandwich of n rows and K parameters, with G clusters or none."""
    if cov == "hc1" and G is None:
        return n / np.maximum(n - K, 1)
    if cov in ("classical", "hc1") and G is not None:
        return G / (G - 1) * (n - 1) / np.maximum(n - K, 1)
    return 1.0


def _counted_parameters(influence: Influence, ways: list[Grouping]) -> Array | int:
    """Effects that are nested in clusters count as one constant, as in fixest."""
    if influence.effects is None:
        return influence.parameters
    nested = functools.reduce(np.logical_or, map(influence.effects.nested, ways))
    return influence.parameters - influence.effects.rank(nested) + nested.any(axis=1)


def _mend_negative_variances(total: Array) -> Array:
    negative = (total.diagonal(0, 1, 2).min(axis=1) < 0) & np.isfinite(total).all(axis=(1, 2))
    for i in negative.nonzero()[0]:
        values, vectors = np.linalg.eigh(total[i])
        root = vectors * np.sqrt(values.clip(0))
        total[i] = root @ root.T
    return negative


@lean_kernel
def _add_clusters(
    loadings: Array,
    residuals: Array,
    codes: Array,
    counts: Array,
    sign: float,
    sums: Array,
    total: Array,
) -> None:
    count, k, n = loadings.shape
    for b in range(count):
        s = b % len(codes)
        for j in range(k):
            for g in range(counts[s]):
                sums[j, g] = 0.0
            group, running = codes[s, 0], 0.0  # a cluster's rows mostly come together
            for i in range(n):
                if codes[s, i] != group:
                    sums[j, group] += running
                    group, running = codes[s, i], 0.0
                running += loadings[b, j, i] * residuals[b, i]
            sums[j, group] += running
            for m in range(j + 1):
                product = 0.0
                for g in range(counts[s]):
                    product += sums[j, g] * sums[m, g]
                total[b, j, m] += sign * product
                total[b, m, j] = total[b, j, m]
