"""A sample made ready for the search over θ, where β = (θ, ±1)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from estimators.binary.links import STEP
from estimators.core.errors import BadArgument, NoConvergence
from estimators.core.fit import Array, Fit
from estimators.core.jit import kernel
from estimators.median.losses import Loss, evaluate
from estimators.median.options import Search, SmoothSearch
from estimators.median.sample import Sample
from estimators.median.search import CONTENDER, search
from estimators.median.surface import Surface, padded, surface_of

_BOUND, _FURTHEST_PILOT, _FURTHEST_DRAW = 100.0, 10.0, 2.0  # in each coefficient's unit


class Minima(NamedTuple):
    """Local minima (m, p) of the loss at bandwidth h and their summed losses, best first."""

    h: float
    thetas: Array
    values: Array


@dataclass(slots=True)
class Problem:
    """The data and the rules of a search. Coefficients are held as θ × `size`.

    Attributes:
        limit: The bound on each coefficient's absolute value.
        unit: The length, on the index's scale, in which the bandwidth rules measure.
        axes: Its columns are the changes of θ that the rules count as equally large errors.
        simplex: Whether to search by Nelder and Mead's method, and not by Newton's.
    """

    n: int
    surface: Surface
    size: Array
    limit: Array
    starts: Array
    sign: int
    unit: float
    axes: Array
    simplex: bool

    @property
    def pilot_bandwidth(self) -> float:
        return self.unit * self.n**-0.2

    def minimise(self, loss: Loss, h: float) -> Minima:
        """Search from every start. Only the best minimum is exact to more than three digits."""
        return self.search(loss, h, self.starts, CONTENDER)

    def search(self, loss: Loss, h: float, starts: Array, within: float) -> Minima:
        found = search(self.surface, loss, float(h), self.limit, starts, self.simplex, within)
        return checked(h, *found)

    def derivatives(self, loss: Loss, h: float, theta: Array) -> tuple[Array, Array]:
        """Each observation's gradient (p, n and padding), and the summed Hessian (p, p)."""
        p, A, weights = len(theta), self.surface.A, self.surface.weights
        hessian, work = np.empty((p, p)), np.empty((4, len(weights)))
        evaluate(A, weights, loss, float(h), theta, np.empty(p), hessian, work)
        return A[:p] * work[2], hessian

    def subset(self, rows: Array) -> "Problem":
        A, weights, metric, _, _ = self.surface
        surface = surface_of(padded(A[:, rows]), padded(weights[rows]), metric)
        return replace(self, n=len(rows), surface=surface)

    def weighted(self, weights: Array) -> "Problem":
        weights = padded(weights / weights.mean())
        return replace(self, surface=surface_of(self.surface.A, weights, self.surface.metric))

    def on_bound(self, theta: Array) -> bool:
        pairs = zip(theta.tolist(), self.limit.tolist(), strict=True)
        return any(abs(value) >= limit * (1 - 1e-6) for value, limit in pairs)

    def fit(self, theta: Array, extra: dict[str, float], on_bound: bool) -> Fit:
        """The coefficients in the data's units, the normalised one last."""
        params = np.empty(len(theta) + 1)
        params[:-1], params[-1] = theta / self.size, self.sign
        extra["on_bound"] = float(on_bound)
        flags = ("coefficient on a bound",) if on_bound else ()
        return Fit(params, extra=extra, flags=flags, link=STEP)


def checked(h: float, thetas: Array, values: Array, converged: bool) -> Minima:
    """The result of a `search`, or its failure."""
    if not converged:
        raise NoConvergence("the search with the lowest loss ran out of steps")
    return Minima(h, thetas, values)


def prepare(sample: Sample, rng: np.random.Generator, rules: Search) -> list[Problem]:
    """The problem for each sign that the last coefficient may have."""
    n, size, p = len(sample.y), sample.size, len(sample.size)
    unit, axes, reach, origin = sample.standard_units if rules.standardize else sample.data_units
    if isinstance(rules.starts, int):
        draws = rng.uniform(-_FURTHEST_DRAW, _FURTHEST_DRAW, (rules.starts, p))
    elif any(len(start) != p for start in rules.starts):
        raise BadArgument(f"each start needs {p} value(s), one for every regressor but the last")
    limit = (rules.bound or np.abs(origin) + _BOUND * reach) * size
    simplex = isinstance(rules, SmoothSearch) and rules.optimizer == "nelder-mead"
    problems = []
    for sign in (1, -1) if rules.sign == "auto" else (rules.sign,):
        if isinstance(rules.starts, int):
            starts = _starts(sample.pilots, draws, sign * origin, reach, axes, size, limit)
        else:
            starts = np.clip(np.array(rules.starts) * size, -limit, limit)
        surface = sample.surface
        if sign == -1:
            A = np.concatenate((surface.A[:p], -surface.A[p:]))
            surface = surface_of(A, surface.weights, surface.metric)
        problems.append(Problem(n, surface, size, limit, starts, sign, unit, axes, simplex))
    return problems


def better_sign(problems: list[Problem], loss: Loss, bandwidth: float | str) -> Problem:
    """The problem with the lower loss at a given bandwidth or, under a rule, at n^(-1/5)."""
    if len(problems) == 1:
        return problems[0]
    h = problems[0].pilot_bandwidth if isinstance(bandwidth, str) else bandwidth
    return min(problems, key=lambda problem: problem.minimise(loss, h).values[0])


@kernel
def _starts(
    pilots: Array, draws: Array, centre: Array, reach: Array, axes: Array, size: Array, limit: Array
) -> Array:
    """The three pilots kept near the centre, their mean, the centre, and the draws about it."""
    starts = np.zeros((5 + len(draws), len(size)))
    for j in range(len(size)):
        far = _FURTHEST_PILOT * reach[j]
        for s in range(3):
            starts[s, j] = min(max(pilots[s, j], centre[j] - far), centre[j] + far)
            starts[3, j] += starts[s, j] / 3
        for s in range(4, len(starts)):
            starts[s, j] = centre[j]
        for s in range(len(draws)):
            for m in range(len(size)):
                starts[5 + s, j] += axes[j, m] * draws[s, m]
        for s in range(len(starts)):
            starts[s, j] = min(max(starts[s, j] * size[j], -limit[j]), limit[j])
    return starts
