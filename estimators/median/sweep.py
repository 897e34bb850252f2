"""The search for the maximum score, built on exact searches along lines.

Along a line in θ each observation changes sides once, so sorting the crossings gives the number
of errors everywhere on it.
"""

import numpy as np

from estimators.core.fit import Array
from estimators.median.losses import ABSOLUTE_NORMAL, Loss
from estimators.median.problem import Problem

_EXACT_UP_TO = 2000  # rows, with two free coefficients: the exact search takes n² log n
_BATCH = 1 << 16  # crossings held at once
_INSIDE = 1e-8  # how far, in units of the index, a line runs from an observation's boundary
_SHRINKING = (1.0, 0.4, 0.16, 0.06)  # multiples of n^(-1/5)
_CANDIDATES, _DIRECTIONS, _PATIENCE = 4, 12, 3


def fewest_errors(problem: Problem, rng: np.random.Generator) -> tuple[Array, int]:
    """A θ with the fewest observations on the wrong side that the search finds, and that number."""
    p = len(problem.size)
    if not is_exact(problem):
        points, errors = _local_search(problem, rng)
    elif p == 1:
        points, errors = _best_on_lines(problem, np.zeros((1, 1)), np.ones((1, 1)))
    else:
        points, errors = _best_on_lines(problem, *_boundaries(problem))
    theta = points[errors.argmin()]
    for axis in np.tile(np.eye(p), (2, 1)):  # away from the edges of the set of maximisers
        theta = theta + axis * sum(_room(problem, theta, axis)) / 2
    return theta, int((_margins(problem, theta) > 0).sum())


def is_exact(problem: Problem) -> bool:
    return len(problem.size) == 1 or (len(problem.size) == 2 and problem.n <= _EXACT_UP_TO)


def reaches_bound(problem: Problem, theta: Array) -> bool:
    """Whether some coefficient can move to its bound with no observation changing sides."""
    axes = np.eye(len(theta))
    return any(problem.on_bound(theta + t * a) for a in axes for t in _room(problem, theta, a))


def _boundaries(problem: Problem) -> tuple[Array, Array]:
    """Lines in the plane just on the right side of each observation's boundary, and an axis.

    Some edge of a best region belongs to an observation that it gets right, or crossing that
    edge would be better still. The axis serves if no boundary passes through the box.
    """
    normals, offsets = problem.surface.A[:2, : problem.n].T, problem.surface.A[2, : problem.n]
    squares = np.square(normals).sum(axis=1)
    normals, offsets, squares = normals[squares > 0], offsets[squares > 0], squares[squares > 0]
    origins = -normals * ((offsets + _INSIDE * problem.unit) / squares)[:, None]
    directions = normals[:, ::-1] * (1, -1) / np.sqrt(squares)[:, None]
    return np.vstack((origins, (0, 0))), np.vstack((directions, (1, 0)))


def _local_search(problem: Problem, rng: np.random.Generator) -> tuple[Array, Array]:
    """Follow smoothed maxima as the bandwidth shrinks, then the best few along random lines."""
    p, points = len(problem.size), problem.starts[:0]
    for factor in _SHRINKING:
        h = factor * problem.pilot_bandwidth
        starts = np.concatenate((points, problem.starts))
        points = problem.search(Loss(ABSOLUTE_NORMAL), h, starts, np.inf).thetas[:_CANDIDATES]
    errors, each = (_margins(problem, points) > 0).sum(axis=1), np.arange(len(points))
    whiten, idle = np.linalg.inv(np.linalg.cholesky(problem.surface.metric)), 0
    while idle < _PATIENCE:
        directions = rng.standard_normal((len(points) * _DIRECTIONS, p)) @ whiten
        found, counts = _best_on_lines(problem, points.repeat(_DIRECTIONS, axis=0), directions)
        best = each * _DIRECTIONS + counts.reshape(len(points), -1).argmin(axis=1)
        idle = 0 if counts.min() < errors.min() else idle + 1
        points = np.where((counts[best] <= errors)[:, None], found[best], points)
        errors = np.minimum(errors, counts[best])
    return points, errors


def _best_on_lines(problem: Problem, origins: Array, directions: Array) -> tuple[Array, Array]:
    """On each line origin + t direction, both (m, p): the middle of its best stretch, the errors.

    A line that misses the box has more errors than there are rows.
    """
    n, step = problem.n, max(1, _BATCH // problem.n)
    if len(origins) > step:
        cuts = [slice(i, i + step) for i in range(0, len(origins), step)]
        parts = [_best_on_lines(problem, origins[cut], directions[cut]) for cut in cuts]
        return np.concatenate([a for a, _ in parts]), np.concatenate([b for _, b in parts])
    margins, slopes = _margins(problem, origins), directions @ problem.surface.A[:-1, :n]
    low, high = _within_box(problem, origins, directions)
    crossings = np.divide(-margins, slopes, out=np.full(slopes.shape, np.inf), where=slopes != 0)
    order, lines = crossings.argsort(axis=1), np.arange(len(origins))
    edges = np.hstack((low, crossings[lines[:, None], order].clip(low, high), high))
    first = np.where(slopes == 0, margins > 0, slopes < 0).sum(axis=1, keepdims=True)
    errors = np.hstack((first, np.sign(slopes)[lines[:, None], order])).cumsum(axis=1)
    errors[np.diff(edges, axis=1) <= 1e-3 * _INSIDE * problem.unit] = n + 1
    best = errors.argmin(axis=1)
    middle = (edges[lines, best] + edges[lines, best + 1]) / 2
    return origins + middle[:, None] * directions, errors[lines, best]


def _room(problem: Problem, theta: Array, direction: Array) -> tuple[float, float]:
    """The range of t over which θ + t direction stays in the box and classifies as θ does."""
    slopes = direction @ problem.surface.A[:-1, : problem.n]
    crossings = -_margins(problem, theta)[slopes != 0] / slopes[slopes != 0]
    low, high = _within_box(problem, theta[None], direction[None])
    return (
        crossings[crossings < 0].max(initial=low[0, 0]),
        crossings[crossings >= 0].min(initial=high[0, 0]),
    )


def _within_box(problem: Problem, origins: Array, directions: Array) -> tuple[Array, Array]:
    """The least and the greatest t, each (m, 1), that keep the lines in the box."""
    slopes = np.where(np.abs(directions) < 1e-100, 1e-100, directions)
    ends = (-problem.limit - origins) / slopes, (problem.limit - origins) / slopes
    low = np.minimum(*ends).max(axis=1, keepdims=True)
    return low, np.maximum(low, np.maximum(*ends).min(axis=1, keepdims=True))


def _margins(problem: Problem, thetas: Array) -> Array:
    """(1 - 2y) x'β, which is positive for an error."""
    return thetas @ problem.surface.A[:-1, : problem.n] + problem.surface.A[-1, : problem.n]
