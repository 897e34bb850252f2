"""The bandwidth that minimises the leave-one-out loss."""

import math
from typing import NamedTuple

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import kernel, lean_kernel
from estimators.core.linalg import cholesky, dot, solve
from estimators.median.losses import Loss, evaluate, pointwise
from estimators.median.newton import Scratch, descend, hold_on_bounds, norm, scratch_for
from estimators.median.problem import Minima, Problem, checked
from estimators.median.search import CONTENDER, search
from estimators.median.simplex import sort_rows
from estimators.median.surface import Surface

_GRID = np.geomspace(0.05, 5.0, 16)
_FOLLOWED = 3
_TOLERANCE = 0.03  # in bandwidths: a deleted fit ends with a Newton step shorter than this
_NO_PULL = 1e-7  # an observation with a smaller derivative in v does not move a minimum


class Rivals(NamedTuple):
    """Full-sample minima, best first, with what `evaluate` gives at each."""

    thetas: Array
    values: Array
    gs: Array
    Hs: Array
    terms: Array
    surface: Surface  # a copy, whose weights may be changed
    theta: Array  # room for a deleted fit
    single: Array  # and for its row's loss


def cross_validate(problem: Problem, loss: Loss, grid: list[float] | None) -> tuple[Minima, bool]:
    """The fit at the best bandwidth of the grid, and whether that is one of the grid's ends.

    Leaving an observation out cannot lower its own loss, so a bandwidth is dropped as soon as its
    full-sample loss, plus the rises found so far, passes the best criterion. A quick pass down
    the grid, from the first start and the last bandwidth's best minima, finds those losses. The
    few bandwidths that are left get the same search as a given one, and their deleted fits.
    """
    bandwidths = problem.unit * _GRID if grid is None else np.unique(np.array(grid, float))
    surface, limit, starts = problem.surface, problem.limit, problem.starts
    minima = checked(*_best_bandwidth(surface, loss, bandwidths, limit, starts, problem.simplex))
    return minima, minima.h in (bandwidths[0], bandwidths[-1])


@kernel
def _best_bandwidth(
    surface: Surface, loss: Loss, bandwidths: Array, limit: Array, starts: Array, simplex: bool
) -> tuple[float, Array, Array, bool]:
    """The chosen bandwidth and its `search`, or the first search that did not converge."""
    count, p = len(bandwidths), len(limit)
    widest_first, losses, warm = np.empty((count, 1)), np.empty(count), starts
    for b in range(count):
        h = widest_first[b, 0] = bandwidths[count - 1 - b]
        thetas, values, converged = search(surface, loss, h, limit, warm, simplex, 0.0)
        if not converged:
            return h, thetas, values, False
        losses[b], followed = values[0], min(_FOLLOWED, len(values))
        warm = np.empty((followed + 1, p))
        for j in range(p):
            for s in range(followed):
                warm[s, j] = thetas[s, j]
            warm[followed, j] = starts[0, j]
    sort_rows(widest_first, losses)
    best, lowest = (h, thetas, values, False), math.inf
    for b in range(count):
        if losses[b] >= lowest:
            break
        h = widest_first[b, 0]
        thetas, values, converged = search(surface, loss, h, limit, starts, simplex, CONTENDER)
        if not converged:
            return h, thetas, values, False
        rivals = rivals_among(surface, loss, h, thetas, values)
        criterion = leave_one_out(rivals, loss, h, limit, lowest, scratch_for(surface))
        if criterion < lowest:
            best, lowest = (h, thetas, values, True), criterion
    return best


@kernel
def rivals_among(surface: Surface, loss: Loss, h: float, thetas: Array, values: Array) -> Rivals:
    """The minima that could come out best in a deleted sample, since a row's loss is at most 1."""
    A, weights, count = surface.A, surface.weights, 0
    most, p = thetas.shape
    minima, heights = np.empty((most, p)), np.empty(most)
    gs, Hs, terms = np.empty((most, p)), np.empty((most, p, p)), np.empty((most, 4, len(weights)))
    for m in range(most):
        repeat = m > 0 and values[m] <= values[m - 1] + 1e-9  # as the simplex search returns
        if values[m] < values[0] + 1 and not repeat:
            for j in range(p):
                minima[count, j] = thetas[m, j]
            g, H = gs[count], Hs[count]
            heights[count] = evaluate(A, weights, loss, h, thetas[m], g, H, terms[count])
            count += 1
    others = Surface(A, weights.copy(), surface.metric, surface.rough.copy(), surface.rough_from)
    return Rivals(
        minima[:count], heights[:count], gs, Hs, terms, others, np.empty(p), np.empty((4, 1))
    )


@lean_kernel
def leave_one_out(
    rivals: Rivals, loss: Loss, h: float, limit: Array, ceiling: float, room: Scratch
) -> float:
    """Σ of observation i's loss at the fit without i; or any value past `ceiling`, once it is.

    The loss is not convex and one observation can decide between two minima, so each deleted
    sample is refitted from every rival.
    """
    surface, theta, single = rivals.surface, rivals.theta, rivals.single
    A, weights, p = surface.A, surface.weights, len(theta)
    g, H, step, L = room.g, room.H, room.vectors[0], room.matrices[1]
    criterion, terms = rivals.values[0], rivals.terms
    for i in range(len(weights)):
        weight, lowest, held_out = weights[i], math.inf, 0.0
        if weight == 0.0:
            continue
        for s in range(len(rivals.values)):
            own, slope, curvature = terms[s, 1, i], terms[s, 2, i], terms[s, 3, i]
            if rivals.values[s] - 1.0 >= lowest:
                break
            value = rivals.values[s] - own
            if abs(slope) * h > _NO_PULL:
                for j in range(p):
                    theta[j], g[j] = rivals.thetas[s, j], rivals.gs[s, j] - slope * A[j, i]
                    for m in range(p):
                        H[j, m] = rivals.Hs[s, j, m] - curvature * A[j, i] * A[m, i]
                hold_on_bounds(theta, limit, g, H)
                length = math.inf
                if cholesky(H, L):
                    solve(L, g, step)
                    length = norm(step, surface.metric)
                if length < _TOLERANCE * h:
                    value -= 0.5 * dot(g, step)
                    for j in range(p):
                        theta[j] -= step[j]
                else:
                    weights[i] = surface.rough[p + 1, i] = 0.0
                    none = rivals.thetas[:0]
                    value, _ = descend(
                        surface, loss, h, limit, _TOLERANCE, none, theta, value, True, room
                    )
                    weights[i] = surface.rough[p + 1, i] = weight
                if value < lowest:
                    single[0, 0] = A[p, i]
                    for j in range(p):
                        single[0, 0] += theta[j] * A[j, i]
                    own = pointwise(weights[i : i + 1], loss, h, single)
            if value < lowest:
                lowest, held_out = value, own
        criterion += max(held_out - terms[0, 1, i], 0.0)
        if criterion > ceiling:
            break
    return criterion
