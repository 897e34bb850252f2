"""Weighted regression on the dummies of several factors, without forming them.

With the rows sorted by the first factor, M takes deviations from its means exactly. The effects a
of the other factors, whose dummies are D, solve D'WMD a = D'WM x. Conjugate gradients find them,
in one step if a panel is balanced; a step is one pass over the rows.
"""

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import kernel, lean_kernel
from estimators.core.linalg import dot

MAX_STEPS = 20_000
# On the length that the dummies still explain, relative to what the first factor leaves.
_TOLERANCE = 1e-13
# Shares of a column's length that are left by rounding, and by stopping the iteration.
_ROUNDING, _STOPPING = 1e-11, 1e-8


@kernel
def demean(codes: Array, counts: Array, weights: Array, A: Array, noise: Array) -> bool:
    """Replace each row of A (p, n) by its residual. False if one does not converge.

    Args:
        codes: Each factor's levels (m, n), of which it has `counts` (m,).
        weights: Shape (n,). A row of weight 0 has no say.
        noise: Gets the weighted length (p,) below which a residual cannot be told from zero.
    """
    m, n = codes.shape
    place, edges = np.zeros(n, np.uint32), np.zeros(counts[0] + 2, np.uint32)
    _sort(codes[0], place, edges)
    rows, levels, total = np.zeros((3, n)), np.zeros((m - 1, n), np.uint32), 0
    w, x, scratch = rows[0], rows[1], rows[2]
    for i in range(n):
        w[place[i]] = weights[i]
    for f in range(1, m):
        for i in range(n):
            levels[f - 1, place[i]] = total + codes[f, i]
        total += counts[f]
    vectors, converged = np.zeros((5, total)), True
    for j in range(len(A)):
        for i in range(n):
            x[place[i]] = A[j, i]
        noise[j] = _ROUNDING * _length(w, x)
        _centre(edges, w, x)
        if m > 1:
            _centre(edges, w, x)  # again, for the rounding of large means
            length = _length(w, x)
            noise[j] += _STOPPING * length
            converged &= _remove_others(levels, edges, w, x, length, scratch, vectors)
            _centre(edges, w, x)
        for i in range(n):
            A[j, i] = x[place[i]]
    return converged


@lean_kernel
def _remove_others(
    levels: Array, edges: Array, w: Array, x: Array, length: float, scratch: Array, vectors: Array
) -> bool:
    """Subtract D a from x. The preconditioner `share` is one over each level's weight."""
    share, effects, gradient = vectors[0], vectors[1], vectors[2]
    direction, image = vectors[3], vectors[4]
    for g in range(len(share)):
        share[g] = effects[g] = gradient[g] = 0.0
    for f in range(len(levels)):
        for i in range(len(x)):
            share[levels[f, i]] += w[i]
            gradient[levels[f, i]] += w[i] * x[i]
    for g in range(len(share)):
        share[g] = 1.0 / share[g] if share[g] > 0.0 else 0.0
    before = np.inf
    for _ in range(MAX_STEPS):
        explained = _length(share, gradient) ** 2
        if not explained > (_TOLERANCE * length) ** 2:
            for f in range(len(levels)):
                for i in range(len(x)):
                    x[i] -= effects[levels[f, i]]
            return True
        for g in range(len(share)):
            direction[g] = share[g] * gradient[g] + explained / before * direction[g]
            image[g] = 0.0
        _multiply(levels, edges, w, direction, scratch, image)
        step, before = explained / dot(direction, image), explained
        if not 0.0 < step < np.inf:
            break
        for g in range(len(share)):
            effects[g] += step * direction[g]
            gradient[g] -= step * image[g]
    return False


@lean_kernel
def _multiply(levels: Array, edges: Array, w: Array, a: Array, x: Array, image: Array) -> None:
    """image += D'WMD a, a level of the first factor at a time; x is room for its rows of D a."""
    for g in range(len(edges) - 2):
        start, stop = edges[g], edges[g + 1]
        total = mass = 0.0
        for i in range(start, stop):
            value = a[levels[0, i]]
            for f in range(1, len(levels)):
                value += a[levels[f, i]]
            x[i - start] = value
            total += w[i] * value
            mass += w[i]
        mean = total / mass if mass > 0.0 else 0.0
        for f in range(len(levels)):
            for i in range(start, stop):
                image[levels[f, i]] += w[i] * (x[i - start] - mean)


@lean_kernel
def _centre(edges: Array, w: Array, x: Array) -> None:
    """Subtract the weighted mean of each stretch of rows between two `edges`."""
    for g in range(len(edges) - 2):
        total = mass = 0.0
        for i in range(edges[g], edges[g + 1]):
            total += w[i] * x[i]
            mass += w[i]
        mean = total / mass if mass > 0.0 else 0.0
        for i in range(edges[g], edges[g + 1]):
            x[i] -= mean


@lean_kernel
def _sort(codes: Array, place: Array, edges: Array) -> None:
    """Counting sort: each row's `place`, and where each level begins. `edges` comes as zeros."""
    for i in range(len(codes)):
        edges[codes[i] + 2] += 1
    for g in range(1, len(edges)):
        edges[g] += edges[g - 1]
    for i in range(len(codes)):
        place[i] = edges[codes[i] + 1]
        edges[codes[i] + 1] += 1


@lean_kernel
def _length(w: Array, x: Array) -> float:
    total = 0.0
    for i in range(len(x)):
        total += w[i] * x[i] * x[i]
    return np.sqrt(total)
