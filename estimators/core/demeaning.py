"""Weighted regression on the dummies of several factors, without forming them.

The first factor is removed exactly, by its group means. The others are then removed by conjugate
gradients on their normal equations, which take one step in a balanced panel. A step costs a few
passes over the rows, and memory is linear in rows and levels.
"""

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import kernel, lean_kernel

MAX_STEPS = 20_000
# On the length that the dummies still explain, relative to what the first factor leaves.
_TOLERANCE = 1e-13
# Shares of a column's length that are left by rounding, and by stopping the iteration.
_ROUNDING, _STOPPING = 1e-11, 1e-8


@kernel
def demean(codes: Array, counts: Array, w: Array, A: Array, noise: Array) -> bool:
    """Replace each row of A (p, n) by its residual. False if one does not converge.

    Args:
        codes: Each factor's levels (m, n), of which it has `counts` (m,).
        w: Weights (n,). A row of weight 0 has no say.
        noise: Gets the weighted length (p,) below which a residual cannot be told from zero.
    """
    m, n = codes.shape
    widest = 0
    for f in range(m):
        widest = max(widest, counts[f])
    share, work, change = np.zeros((m, widest)), np.zeros((3, m, widest)), np.zeros(n)
    for f in range(m):
        for i in range(n):
            share[f, codes[f, i]] += w[i]
        for g in range(counts[f]):
            share[f, g] = 1.0 / share[f, g] if share[f, g] > 0.0 else 0.0
    converged = True
    for j in range(len(A)):
        x = A[j]
        noise[j] = _ROUNDING * np.sqrt(_weighted_squares(w, x))
        _centre(codes[0], share[0], w, x, work[0, 0])
        if m > 1:
            _centre(codes[0], share[0], w, x, work[0, 0])  # again, for the rounding of large means
            noise[j] += _STOPPING * np.sqrt(_weighted_squares(w, x))
            converged &= _conjugate_gradients(codes, counts, share, w, x, change, work)
    return converged


@lean_kernel
def _conjugate_gradients(
    codes: Array, counts: Array, share: Array, w: Array, x: Array, change: Array, work: Array
) -> bool:
    """Remove the factors after the first from x, which is already centred on the first."""
    m, n = codes.shape
    means, totals, direction = work[0, 0], work[1], work[2]
    small, before = _TOLERANCE**2 * _weighted_squares(w, x), np.inf
    for _ in range(MAX_STEPS):
        explained = 0.0
        for f in range(1, m):
            _totals(codes[f], w, x, totals[f])
            for g in range(counts[f]):
                explained += totals[f, g] ** 2 * share[f, g]
        if not explained > small:
            return True
        momentum = explained / before
        for i in range(n):
            change[i] = 0.0
        for f in range(1, m):
            for g in range(counts[f]):
                direction[f, g] = totals[f, g] * share[f, g] + momentum * direction[f, g]
            for i in range(n):
                change[i] += direction[f, codes[f, i]]
        _centre(codes[0], share[0], w, change, means)
        length = explained / _weighted_squares(w, change)
        for i in range(n):
            x[i] -= length * change[i]
        before = explained
    return False


@lean_kernel
def _centre(codes: Array, share: Array, w: Array, x: Array, means: Array) -> None:
    """Subtract the weighted group means. `share` is one over each group's weight."""
    _totals(codes, w, x, means)
    for g in range(len(means)):
        means[g] *= share[g]
    for i in range(len(x)):
        x[i] -= means[codes[i]]


@lean_kernel
def _totals(codes: Array, w: Array, x: Array, totals: Array) -> None:
    for g in range(len(totals)):
        totals[g] = 0.0
    for i in range(len(x)):
        totals[codes[i]] += w[i] * x[i]


@lean_kernel
def _weighted_squares(w: Array, x: Array) -> float:
    total = 0.0
    for i in range(len(x)):
        total += w[i] * x[i] * x[i]
    return total
