"""The simplex method of Nelder and Mead (1965) in a box, from several starts."""

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import kernel, lean_kernel, lean_scalar
from estimators.median.losses import Loss, total_loss

_STEPS_PER_COEFFICIENT = 5000
_FLAT = 1e-13  # on the spread of the summed loss over the simplex


@kernel
def simplex_search(
    A: Array, weights: Array, loss: Loss, h: float, limit: Array, starts: Array, width: float
) -> tuple[Array, Array, Array]:
    """The local minima (m, p) reached from `starts`, their losses, and which converged.

    The first simplex moves each coefficient in turn by 5%, or from zero to 0.00025. The last is
    narrower than `width`.
    """
    count, p = starts.shape
    minima, values, converged = np.empty((count, p)), np.empty(count), np.empty(count, np.bool_)
    points, heights = np.empty((p + 1, p)), np.empty(p + 1)
    trials, work = np.empty((2, p)), np.empty((4, len(weights)))
    for s in range(count):
        for m in range(p + 1):
            for j in range(p):
                x = starts[s, j]
                moved = 0.00025 if x == 0.0 else (1.05 if 1.05 * abs(x) < limit[j] else 0.95) * x
                points[m, j] = moved if m == j + 1 else x
            heights[m] = total_loss(A, weights, loss, h, points[m], work)
        converged[s] = _iterate(A, weights, loss, h, limit, width, points, heights, trials, work)
        values[s] = heights[0]
        for j in range(p):
            minima[s, j] = points[0, j]
    return minima, values, converged


@lean_kernel
def _iterate(
    A: Array,
    weights: Array,
    loss: Loss,
    h: float,
    limit: Array,
    width: float,
    points: Array,
    heights: Array,
    trials: Array,
    work: Array,
) -> bool:
    """Reflect, expand, contract or shrink until the simplex is small or level."""
    p = len(limit)
    reflected, other = trials[0], trials[1]
    for _ in range(_STEPS_PER_COEFFICIENT * p):
        sort_rows(points, heights)
        if _width(points) < width or heights[p] - heights[0] < _FLAT:
            return True
        _through_centroid(points, 1.0, limit, reflected)
        new, height = reflected, total_loss(A, weights, loss, h, reflected, work)
        expand, contract = height < heights[0], height >= heights[p - 1]
        if expand or contract:
            reach = 2.0 if expand else (0.5 if height < heights[p] else -0.5)
            _through_centroid(points, reach, limit, other)
            other_height = total_loss(A, weights, loss, h, other, work)
            if other_height < min(height, heights[p]):
                new, height = other, other_height
            elif contract:
                for m in range(1, p + 1):
                    for j in range(p):
                        points[m, j] = 0.5 * (points[0, j] + points[m, j])
                    heights[m] = total_loss(A, weights, loss, h, points[m], work)
                continue
        heights[p] = height
        for j in range(p):
            points[p, j] = new[j]
    return False


@lean_scalar
def _through_centroid(points: Array, reach: float, limit: Array, out: Array) -> None:
    """The point `reach` times as far beyond the others' centroid as the worst is before it."""
    p = len(out)
    for j in range(p):
        centroid = 0.0
        for m in range(p):
            centroid += points[m, j] / p
        out[j] = min(max(centroid + reach * (centroid - points[p, j]), -limit[j]), limit[j])


@lean_scalar
def sort_rows(points: Array, heights: Array) -> None:
    """Order the points from lowest to highest; ties keep their order."""
    for last in range(1, len(heights)):
        for m in range(last, 0, -1):
            if heights[m] < heights[m - 1]:
                heights[m], heights[m - 1] = heights[m - 1], heights[m]
                for j in range(points.shape[1]):
                    points[m, j], points[m - 1, j] = points[m - 1, j], points[m, j]


@lean_scalar
def _width(points: Array) -> float:
    width = 0.0
    for m in range(1, len(points)):
        for j in range(points.shape[1]):
            width = max(width, abs(points[m, j] - points[0, j]))
    return width
