"""Bandwidth rules, and the fit at the bandwidth that a rule chooses."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import MinLen

from estimators.core.errors import BadArgument
from estimators.core.fit import Array, Fit
from estimators.core.jit import kernel, scalar
from estimators.core.linalg import combine, dot
from estimators.median.cross_validation import cross_validate
from estimators.median.losses import Loss, evaluate
from estimators.median.options import Positive
from estimators.median.problem import Minima, Problem
from estimators.median.surface import Surface

Grid = Annotated[list[Positive], MinLen(2)]
Limits = tuple[Positive, Positive]

_LIMITS = (1e-3, 1e3)
_UPDATES = 2


class Choice(NamedTuple):
    """The minima at a rule's bandwidth, and whether the rule's grid or limits stopped it."""

    minima: Minima
    on_bound: bool = False

    def fit(self, problem: Problem) -> Fit:
        h, thetas, values = self.minima
        extra = {
            "bandwidth": h,
            "bandwidth_on_bound": float(self.on_bound),
            "loss": float(values[0]) / problem.n,
        }
        fit = problem.fit(thetas[0], extra, problem.on_bound(thetas[0]))
        if self.on_bound:
            fit.flags += ("bandwidth on a bound",)
        return fit


def choose(
    problem: Problem,
    loss: Loss,
    rule: float | str,
    grid: list[float] | None = None,
    limits: tuple[float, float] | None = None,
    undersmooth: float = 1.0,
) -> Choice:
    """Fit at a given bandwidth, at that of "cv", or at `undersmooth` times that of "plugin"."""
    if grid is not None and rule != "cv":
        raise BadArgument("'grid' goes with bandwidth='cv' only")
    if limits is not None and rule != "plugin":
        raise BadArgument("'limits' goes with bandwidth='plugin' only")
    if not isinstance(rule, str):
        return Choice(problem.minimise(loss, rule))
    if rule == "plugin":
        h, on_bound = _iterate_plug_in(problem, loss, limits)
        return Choice(problem.minimise(loss, undersmooth * h), on_bound)
    return Choice(*cross_validate(problem, loss, grid))


def silverman(problem: Problem, y: Array) -> float:
    """1.06 sd(y) n^(-1/5): the paper takes the outcome's standard deviation, not the index's."""
    n, ones = len(y), float(y.sum())
    return 1.06 * math.sqrt(ones * (n - ones) / (n * (n - 1))) * problem.pilot_bandwidth


def plug_in(problem: Problem, loss: Loss, h: float, theta: Array) -> float:
    """The bandwidth (λ/n)^(1/5) of least asymptotic MSE, estimated from a fit θ at h.

    λ = tr(Q⁻¹DQ⁻¹)/(4 A'Q⁻²A). Q is the mean Hessian, D is h times the mean outer product of
    the gradients, and the bias constant A is the mean gradient at the wider bandwidth s = h^0.1
    over s² - h². This reads the rule that the paper takes from Horowitz (1992). The result is h
    itself where λ is undefined.
    """
    s = problem.unit * (h / problem.unit) ** 0.1
    ratio = _variance_over_bias(problem.surface, loss, h, s, theta, problem.size, problem.axes)
    updated = (h * ratio * (s * s - h * h) ** 2 / 4) ** 0.2
    return updated if math.isfinite(updated) and s != h else h


def _iterate_plug_in(
    problem: Problem, loss: Loss, limits: tuple[float, float] | None
) -> tuple[float, bool]:
    """Start at n^(-1/5) and update twice, as in the paper's footnote 9."""
    low, high = limits or (_LIMITS[0] * problem.unit, _LIMITS[1] * problem.unit)
    if low >= high:
        raise BadArgument("'limits' must be a lower bandwidth and then a higher one")
    h = problem.pilot_bandwidth
    for _ in range(_UPDATES):
        h = min(max(plug_in(problem, loss, h, problem.minimise(loss, h).thetas[0]), low), high)
    return h, h in (low, high)


@kernel
def _variance_over_bias(
    surface: Surface, loss: Loss, h: float, s: float, theta: Array, size: Array, axes: Array
) -> float:
    """Σ ‖M⁻¹gᵢ‖² at h over ‖M⁻¹ Σ gᵢ‖² at s, where M is the Hessian at h along the `axes`."""
    A, weights, p = surface.A, surface.weights, len(theta)
    pull, H, work = np.empty(p), np.empty((p, p)), np.empty((4, len(weights)))
    evaluate(A, weights, loss, s, theta, pull, H, work)
    evaluate(A, weights, loss, h, theta, np.empty(p), H, work)
    M = np.zeros((p, p))
    for j in range(p):
        for m in range(p):
            for r in range(p):
                M[j, m] += H[j, r] * size[r] * axes[r, m]
    inverse, along, variance, bias = _inverse(M), work[0], 0.0, 0.0
    for j in range(p):
        combine(A[:p], inverse[j], 0, along)
        for i in range(len(weights)):
            variance += (along[i] * work[2, i]) ** 2
        bias += dot(inverse[j], pull) ** 2
    return variance / bias


@scalar
def _inverse(M: Array) -> Array:
    """Gauss-Jordan elimination with row exchanges, which spoils M. Not finite if M is singular."""
    p = len(M)
    inverse = np.zeros((p, p))
    for j in range(p):
        inverse[j, j] = 1.0
    for j in range(p):
        pivot = j
        for r in range(j + 1, p):
            if abs(M[r, j]) > abs(M[pivot, j]):
                pivot = r
        scale = 1.0 / M[pivot, j]
        for matrix in (M, inverse):
            for m in range(p):
                matrix[pivot, m], matrix[j, m] = matrix[j, m], scale * matrix[pivot, m]
        for r in range(p):
            factor = 0.0 if r == j else M[r, j]
            for m in range(p):
                M[r, m] -= factor * M[j, m]
                inverse[r, m] -= factor * inverse[j, m]
    return inverse
