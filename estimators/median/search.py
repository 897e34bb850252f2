"""The local minima of a loss, from several starts."""

import math

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import kernel, scalar
from estimators.core.linalg import cholesky, dot, solve
from estimators.median.losses import Loss, evaluate
from estimators.median.newton import descend, norm, scratch_for
from estimators.median.simplex import simplex_search, sort_rows
from estimators.median.surface import Surface

# Lengths in bandwidths. A last Newton step leaves an error of about its square.
_LOOK = 5.0  # how far along the valley the last two searches begin
_COARSE, _FINE = 0.02, 1e-5
_SIMPLEX_COARSE, _SIMPLEX_FINE = 1e-3, 1e-7  # the width of a last simplex
CONTENDER = 0.01  # a minimum whose summed loss is this near the lowest may yet turn out best


@kernel
def search(
    surface: Surface,
    loss: Loss,
    h: float,
    limit: Array,
    starts: Array,
    simplex: bool,
    within: float,
) -> tuple[Array, Array, bool]:
    """The local minima (m, p) and their losses, best first, and whether the best one converged.

    Newton's method finds each to about three digits, and those `within` the lowest loss to ten.
    Rival minima lie along a valley, so it ends with a look each way along the best one's.
    """
    A, weights = surface.A, surface.weights
    if simplex:
        width = h * (_SIMPLEX_FINE if within > 0 else _SIMPLEX_COARSE)
        return _best_first(*simplex_search(A, weights, loss, h, limit, starts, width))
    (count, p), room = starts.shape, scratch_for(surface)
    most = count + 2
    minima, values, converged = np.empty((most, p)), np.empty(most), np.empty(most, np.bool_)
    valley, found, best = np.empty(p), 0, 0
    for s in range(most):
        if s == count:
            best = _lowest(values[:found])
            evaluate(A, weights, loss, h, minima[best], room.g, room.H, room.work)
            if not _flattest_direction(room.H, surface.metric, valley):
                break
        theta, away = minima[found], _LOOK * h * (1.0 if s == count else -1.0)
        for j in range(p):
            x = starts[s, j] if s < count else minima[best, j] + away * valley[j]
            theta[j] = min(max(x, -limit[j]), limit[j])
        values[found], converged[found] = descend(
            surface, loss, h, limit, _COARSE, minima[:found], theta, math.nan, True, room
        )
        found += values[found] < math.inf
    cutoff = values[_lowest(values[:found])] + within
    for m in range(found):
        if values[m] < cutoff:
            values[m], converged[m] = descend(
                surface, loss, h, limit, _FINE, minima[:0], minima[m], math.nan, False, room
            )
    return _best_first(minima[:found], values[:found], converged[:found])


@scalar
def _best_first(minima: Array, values: Array, converged: Array) -> tuple[Array, Array, bool]:
    best_converged = converged[_lowest(values)]
    sort_rows(minima, values)
    return minima, values, best_converged


@scalar
def _flattest_direction(H: Array, metric: Array, out: Array) -> bool:
    """The step of length one with the least curvature, by inverse iteration, if H is definite."""
    p = len(out)
    L, pull = np.empty((p, p)), np.empty(p)
    if not cholesky(H, L):
        return False
    for j in range(p):
        out[j] = 1.0
    for _ in range(6):
        for j in range(p):
            pull[j] = dot(metric[j], out)
        solve(L, pull, out)
        length = norm(out, metric)
        for j in range(p):
            out[j] /= length
    return length < math.inf


@scalar
def _lowest(values: Array) -> int:
    best = 0
    for m in range(len(values)):
        if values[m] < values[best]:
            best = m
    return best
