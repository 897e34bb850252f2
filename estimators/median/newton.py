"""Newton's method in a trust region and a box, from one start.

A step's length is the root mean square change of the index, √(d' metric d), so that the search
does not depend on how the regressors are scaled or combined.
"""

import math
from typing import NamedTuple

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import kernel, lean_kernel, lean_scalar
from estimators.core.linalg import cholesky, dot, solve
from estimators.median.losses import Loss, evaluate
from estimators.median.rough import NOISE, evaluate_roughly
from estimators.median.surface import Surface

_MAX_PASSES = 1000
_FLAT = 1e-12  # a fall in the summed loss that is not worth a step
# Lengths in bandwidths.
_FIRST_RADIUS = 2.0
_SAME = 0.3  # a Newton step that ends this near a known minimum is on its way there


class Scratch(NamedTuple):
    """The gradient g and Hessian H where a descent stands, and room for its work."""

    g: Array
    H: Array
    vectors: Array
    matrices: Array
    work: Array
    rough_work: Array


@kernel
def scratch_for(surface: Surface) -> Scratch:
    p, n = len(surface.metric), len(surface.weights)
    small = np.empty(p), np.empty((p, p)), np.empty((3, p)), np.empty((2, p, p))
    return Scratch(*small, np.empty((4, n)), np.empty((3, n), np.float32))


@lean_kernel
def descend(
    surface: Surface,
    loss: Loss,
    h: float,
    limit: Array,
    tolerance: float,
    known: Array,
    theta: Array,
    value: float,
    rough: bool,
    room: Scratch,
) -> tuple[float, bool]:
    """Move θ, where the loss has `value` and the g and H of `room`, to a local minimum.

    A `value` of NaN says that these are still to be worked out. The descent keeps |θ| <= limit,
    and ends with a Newton step shorter than `tolerance` bandwidths. A `rough` one turns exact
    once a step promises too little for single precision.

    Returns:
        The loss there, or infinity on the way to one of the `known` minima; and whether the
        search converged.
    """
    A, weights, metric, rough_A, rough_from = surface
    g, H, vectors, matrices, work, rough_work = room
    step, trial, trial_g = vectors[0], vectors[1], vectors[2]
    trial_H, L = matrices[0], matrices[1]
    radius, noise = _FIRST_RADIUS * h, NOISE * len(weights)
    p, rough = len(theta), rough and h >= rough_from
    for _ in range(_MAX_PASSES):
        if math.isnan(value):
            if rough:
                value = evaluate_roughly(rough_A, loss, h, theta, g, H, rough_work)
            else:
                value = evaluate(A, weights, loss, h, theta, g, H, work)
        hold_on_bounds(theta, limit, g, H)
        convex = cholesky(H, L)
        fall = length = scale = 0.0
        newton = False
        if convex or _convexify(g, H, metric, radius, trial_H, L):
            solve(L, g, step)
            for j in range(p):
                step[j] = 0.0 if g[j] == 0.0 and abs(theta[j]) >= limit[j] else step[j]
            length = norm(step, metric)
            newton = convex and length < radius
            scale = 1.0 if newton else radius / length
            fall = scale * dot(g, step)
        for j in range(p):
            trial[j] = min(max(theta[j] - scale * step[j], -limit[j]), limit[j])
        if newton and fall > 0.0:
            if _is_known(trial, known, metric, _SAME * h, step):
                return math.inf, True
            if length < tolerance * h:
                for j in range(p):
                    theta[j] = trial[j]
                return value - 0.5 * fall, True
        if rough and not fall > noise:
            rough, value = False, math.nan
            continue
        if not fall >= _FLAT:
            return value, True
        if rough:
            reached = evaluate_roughly(rough_A, loss, h, trial, trial_g, trial_H, rough_work)
        else:
            reached = evaluate(A, weights, loss, h, trial, trial_g, trial_H, work)
        if reached < value:
            value, radius = reached, radius if newton else 2.0 * radius
            for j in range(p):
                theta[j], g[j] = trial[j], trial_g[j]
                for m in range(p):
                    H[j, m] = trial_H[j, m]
        else:
            radius = 0.25 * scale * length
    return value, False


@lean_scalar
def hold_on_bounds(theta: Array, limit: Array, g: Array, H: Array) -> None:
    """Take out of g and H the coefficients on a bound that the gradient pushes against."""
    for j in range(len(g)):
        if abs(theta[j]) >= limit[j] and theta[j] * g[j] < 0.0:
            size = 0.0
            for m in range(len(g)):
                size = max(size, abs(H[m, m]))
                H[j, m] = H[m, j] = 0.0
            g[j], H[j, j] = 0.0, size


@lean_scalar
def norm(step: Array, metric: Array) -> float:
    total = 0.0
    for j in range(len(step)):
        for m in range(len(step)):
            total += step[j] * metric[j, m] * step[m]
    return math.sqrt(total)


@lean_scalar
def _convexify(g: Array, H: Array, metric: Array, radius: float, shifted: Array, L: Array) -> bool:
    """Factor H + λ metric into L, raising λ until that is definite. False on a plateau."""
    shift = math.sqrt(dot(g, g)) / radius
    for j in range(len(g)):
        shift = max(shift, -H[j, j])
    for _ in range(100):
        for j in range(len(g)):
            for m in range(len(g)):
                shifted[j, m] = H[j, m] + shift * metric[j, m]
        if cholesky(shifted, L):
            return True
        shift *= 2.0
    return False


@lean_scalar
def _is_known(theta: Array, known: Array, metric: Array, within: float, gap: Array) -> bool:
    for s in range(len(known)):
        for j in range(len(theta)):
            gap[j] = theta[j] - known[s, j]
        if norm(gap, metric) < within:
            return True
    return False
