"""The pairs bootstrap's mean of OLS, as weights on the outcomes (Magee, 2007, Appendix A.7).

A resample that holds row i c_i times has the estimate M⁻¹ Σ c_i q_i y_i, with M = Σ c_i q_i q_i'.
Every M of a block of resamples is one matrix product with the counts, and the sum of c_i M⁻¹
over the block is another; both run over strips of rows that fit the cache. For a small X these
products are too thin for BLAS, and are plain loops. A symmetric matrix is kept as its lower
triangle, row after row.
"""

import numpy as np

from estimators.bias.resampling import add_draws, resample_counts
from estimators.core.fit import Array
from estimators.core.jit import kernel, scalar

# M is the identity on average, so an inverse with a larger trace than this is rounding error.
_SINGULAR = 1e10
_CACHED = 2**16  # numbers in an array that should stay in the processor's cache
_FEWEST, _MOST = 256, 1024  # resamples in a block
_COUNT_BYTES = 2**26
_FEW_REGRESSORS, _FEW_ROWS = 3, 1000  # up to which X is small


def bootstrap_weights(
    Q: Array, T: Array, resamples: int, tau: float, rng: np.random.Generator
) -> tuple[Array, int]:
    """W (k, n) such that T W y is the mean of b over the resamples, and how many were singular.

    Q and T are X's `basis`. By equation (12), a resample whose X'X/n is singular, or has an
    eigenvalue below `tau`, counts with the whole sample's estimate. Memory does not grow with
    the number of resamples.
    """
    k, n = Q.shape
    seed = int(rng.integers(2**63))
    floor = (n * tau * (T.T @ T))[np.tril_indices(k)][:, None] if tau else None
    if floor is None and k <= _FEW_REGRESSORS and n <= _FEW_ROWS:
        total, singular = _by_loops(Q, np.uint64(seed), resamples)
    else:
        total, singular = _by_products(Q, seed, resamples, floor)
    return (total + singular * Q) / resamples, singular


@kernel
def _by_loops(Q: Array, seed: np.uint64, resamples: int) -> tuple[Array, int]:
    """Σ c_i M⁻¹ q_i over the regular resamples, for each row i; and the number of the others."""
    (k, n), products = Q.shape, _products(Q)
    entries = products.shape[1]
    G, total, singular = np.zeros((entries, n)), np.zeros((k, n)), 0
    for first in range(0, resamples, _FEWEST):
        size = min(_FEWEST, resamples - first)
        counts, M = np.zeros((n, size), np.uint8), np.zeros((entries, size))
        add_draws(seed, first, size, n, True, counts.reshape(-1))
        for i in range(n):
            for e in range(entries):
                product = products[i, e]
                for r in range(size):
                    M[e, r] += product * np.int32(counts[i, r])
        singular += _invert(M, k, np.ones(size, np.bool_))
        for i in range(n):
            for e in range(entries):
                weighted = 0.0
                for r in range(size):
                    weighted += M[e, r] * np.int32(counts[i, r])
                G[e, i] += weighted
    _add_images(G, Q, total)
    return total, singular


def _by_products(Q: Array, seed: int, resamples: int, floor: Array | None) -> tuple[Array, int]:
    """`_by_loops` for any X. A resample is also rejected unless M - `floor` is definite."""
    k, n = Q.shape
    size = max(1, min(max(_FEWEST, min(_MOST, _CACHED // n)), _COUNT_BYTES // n))
    height = min(n, _CACHED // size)
    strips = [slice(start, start + height) for start in range(0, n, height)]
    parts = [np.ascontiguousarray(Q[:, rows]) for rows in strips]
    totals = [np.zeros_like(part) for part in parts]
    singular, space = 0, np.empty(size * height)
    for first in range(0, resamples, size):
        counts = resample_counts(seed, first, min(size, resamples - first), n)
        moments = np.zeros((len(counts), k * (k + 1) // 2))
        for rows, part in zip(strips, parts, strict=True):
            c = _as_floats(counts[:, rows], space)
            moments += c @ _products(part)
        M, usable = moments.T.copy(), np.ones(len(counts), bool)
        if floor is not None:
            _invert(M - floor, k, usable)
        singular += _invert(M, k, usable)
        for rows, part, total in zip(strips, parts, totals, strict=True):
            if height < n:
                c = _as_floats(counts[:, rows], space)
            _add_images(M @ c, part, total)
    return np.hstack(totals), singular


def _as_floats(counts: Array, space: Array) -> Array:
    floats = space[: counts.size].reshape(counts.shape)
    floats[:] = counts
    return floats


@scalar
def _at(a: int, b: int) -> int:
    """Where element (a, b) of a symmetric matrix is kept."""
    return a * (a + 1) // 2 + b if a >= b else b * (b + 1) // 2 + a


@kernel
def _products(Q: Array) -> Array:
    """q_i q_i' in row i, for every column q_i of Q."""
    k, n = Q.shape
    out = np.empty((n, k * (k + 1) // 2))
    for i in range(n):
        for a in range(k):
            for b in range(a + 1):
                out[i, _at(a, b)] = Q[a, i] * Q[b, i]
    return out


@kernel
def _add_images(G: Array, Q: Array, total: Array) -> None:
    """Add G_i q_i to column i of `total`, for the symmetric matrices G_i."""
    k, n = Q.shape
    for a in range(k):
        for b in range(k):
            out, g, q = total[a], G[_at(a, b)], Q[b]
            for i in range(n):
                out[i] += g[i] * q[i]


@kernel
def _invert(M: Array, k: int, usable: Array) -> int:
    """Invert the matrix in each column by the sweep operator; return how many are not `usable`.

    One that is not safely positive definite is marked so. Those marked become zero.
    """
    size = len(usable)
    ratio, trace = np.empty(size), np.zeros(size)
    for j in range(k):
        pivot = M[_at(j, j)]
        for r in range(size):
            usable[r] &= pivot[r] > 1 / _SINGULAR
            pivot[r] = -1 / pivot[r]
        for a in range(k - 1, -1, -1):
            if a == j:
                continue
            edge = M[_at(a, j)]
            for r in range(size):
                ratio[r] = -edge[r] * pivot[r]
            for b in range(a + 1):
                if b != j:
                    entry, other = M[_at(a, b)], M[_at(b, j)]
                    for r in range(size):
                        entry[r] -= ratio[r] * other[r]
            for r in range(size):
                edge[r] = ratio[r]
    for j in range(k):
        diagonal = M[_at(j, j)]
        for r in range(size):
            trace[r] -= diagonal[r]
    dropped = 0
    for r in range(size):
        usable[r] &= trace[r] < _SINGULAR
        dropped += not usable[r]
    for j in range(len(M)):
        entry = M[j]
        for r in range(size):
            entry[r] = -entry[r] if usable[r] else 0.0
    return dropped
