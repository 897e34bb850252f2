"""Sandwich errors for the asymptotically normal estimators, and subsampling for all of them."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from estimators.core.errors import BadArgument
from estimators.core.fit import Array, Fit
from estimators.core.linalg import cholesky
from estimators.median.losses import Loss
from estimators.median.options import Subsampling
from estimators.median.problem import Minima, Problem

Parts = Sequence[tuple[float, Minima]]
"""An estimate as a weighted sum Σ w θ of minimisers of one loss at several bandwidths."""

# A rate of convergence n^r goes with bandwidths n^(2r - 1).
CUBE_ROOT, TWO_FIFTHS = 1 / 3, 2 / 5


def add_inference(
    fit: Fit,
    kind: str,
    problem: Problem,
    loss: Loss,
    parts: Parts,
    plan: Subsampling,
    rng: np.random.Generator,
    rate: float,
) -> Fit:
    """`fit` with "sandwich" errors, "subsampling" intervals or "none", for a smooth loss."""

    def refit(subsample: Problem) -> Array:
        widen = (problem.n / subsample.n) ** (1 - 2 * rate)
        return np.sum([w * subsample.minimise(loss, widen * m.h).thetas[0] for w, m in parts], 0)

    if kind == "sandwich":
        add_sandwich(fit, problem, loss, parts)
    elif kind == "subsampling":
        add_subsampling(fit, problem, refit, plan, rng, rate)
    return fit


def add_sandwich(fit: Fit, problem: Problem, loss: Loss, parts: Parts) -> None:
    """Give `fit` the covariance Σᵢ ψᵢψᵢ', where ψᵢ = Σ w H⁻¹gᵢ and gᵢ is row i's gradient.

    The Hessian H is taken at the bandwidth max(2h, n^(-1/7)). It has the same limit as that at
    h, which is noisy and, at a minimum that the noise helped to pick, too large. The errors
    measure variance, not smoothing bias, and that of the normalised coefficient is zero. A fit
    on a bound, or where the loss is flat, gets a flag instead.
    """
    p = len(problem.size)
    influence = np.zeros((p + 1, len(problem.surface.weights)))
    for weight, (h, thetas, _) in parts:
        theta, wider = thetas[0], max(2 * h, problem.unit * problem.n ** (-1 / 7))
        gradients, _ = problem.derivatives(loss, h, theta)
        _, hessian = problem.derivatives(loss, wider, theta)
        flat = h * np.abs(gradients).max() < 1e-6 or not cholesky(hessian, np.empty((p, p)))
        if flat or problem.on_bound(theta):
            fit.flags += ("no standard errors: the minimum is flat or on a bound",)
            return
        influence[:p] += weight * np.linalg.inv(hessian * problem.size) @ gradients
    fit.cov = influence @ influence.T
    fit.se = np.sqrt(fit.cov.diagonal())
    fit.details = lambda: {"errors": "sandwich, often too small; try inference=subsampling"}


def add_subsampling(
    fit: Fit,
    problem: Problem,
    refit: Callable[[Problem], Array],
    plan: Subsampling,
    rng: np.random.Generator,
    rate: float,
) -> None:
    """Give `fit` symmetric subsampling intervals, for an estimator that converges as n^rate.

    With θ_b from `refit` on b rows drawn without replacement, the half-width is the `level`
    quantile of |θ_b - θ| times (b/n)^rate/√(1 - b/n). By default b = n^(2/3), rounded up.
    """
    n, k = problem.n, len(fit.params)
    if plan.subsample_size is not None and not k < plan.subsample_size < n:
        raise BadArgument("'subsample_size' must exceed the number of terms and be less than n")
    b = plan.subsample_size or max(math.ceil(n ** (2 / 3)), k + 1)
    if b >= n:
        fit.flags += ("no intervals: too few rows to subsample",)
        return
    thetas = [
        refit(problem.subset(rng.choice(n, b, replace=False))) for _ in range(plan.subsamples)
    ]
    distances = np.abs(np.array(thetas) / problem.size - fit.params[:-1])
    half = np.quantile(distances, plan.level, axis=0) * (b / n) ** rate / math.sqrt(1 - b / n)
    fit.interval = fit.params[:, None] + np.outer(np.append(half, 0.0), (-1, 1))
    fit.level = plan.level
    fit.details = lambda: {"intervals": f"{plan.subsamples} subsamples of {b} rows"}
