"""Maximum score (Manski, 1975) and smoothed maximum score (Horowitz, 1992).

The model is y = 1[x'β + ε > 0] with med(ε | x) = 0, for y (n,) and X (n, k), and the last
coefficient is 1 or -1. Equation numbers are those of Blevins and Khan (2013).
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimators.core.fit import Fit
from estimators.median.bandwidth import Grid, Limits, choose, silverman
from estimators.median.inference import CUBE_ROOT, TWO_FIFTHS, add_inference, add_subsampling
from estimators.median.losses import ABSOLUTE_NORMAL, Loss
from estimators.median.options import (
    Positive,
    Search,
    SmoothSearch,
    Subsamples,
    Subsampling,
    median_estimator,
)
from estimators.median.problem import better_sign, prepare
from estimators.median.sample import Sample
from estimators.median.sweep import fewest_errors, is_exact, reaches_bound


@median_estimator
def sms(
    sample: Sample,
    rng: np.random.Generator,
    *,
    bandwidth: Positive | Literal["plugin", "silverman", "cv"] = "plugin",
    grid: Grid | None = None,
    limits: Limits | None = None,
    undersmooth: Positive = 0.5,
    inference: Literal["auto", "sandwich", "subsampling", "none"] = "auto",
    subsampling: Subsampling,
    search: SmoothSearch,
) -> Fit:
    """Smoothed maximum score for a 0/1 outcome under a median restriction.

    Minimises Σ |y - Φ(x'β/h)|, which maximises (1.3). The rules "plugin", "silverman" and "cv"
    are the paper's SMS-1 (with `undersmooth` = 1), SMS-2 and SMS-3. Errors are sandwich ones,
    except under "cv", which picks bandwidths too small for the normal limit: its intervals come
    from subsampling, at the rate of maximum score.
    """
    loss = Loss(ABSOLUTE_NORMAL)
    problems = prepare(sample, rng, search)
    rule = silverman(problems[0], sample.y) if bandwidth == "silverman" else bandwidth
    problem = better_sign(problems, loss, rule)
    choice = choose(problem, loss, rule, grid, limits, undersmooth)
    if inference == "auto":
        inference = "subsampling" if bandwidth == "cv" else "sandwich"
    fit, parts = choice.fit(problem), [(1.0, choice.minima)]
    rate = CUBE_ROOT if bandwidth == "cv" else TWO_FIFTHS
    return add_inference(fit, inference, problem, loss, parts, subsampling, rng, rate)


@dataclass(frozen=True)
class FewerSubsamples(Subsampling):
    """For an estimator whose fits are slow."""

    subsamples: Subsamples = 200


@median_estimator
def max_score(
    sample: Sample,
    rng: np.random.Generator,
    *,
    inference: Literal["subsampling", "none"] = "subsampling",
    subsampling: FewerSubsamples,
    search: Search,
) -> Fit:
    """Manski's maximum score for a 0/1 outcome, with subsampling intervals.

    Maximises `score`, the share of rows with y = 1[x'β >= 0], equation (1.1). The maximisers
    form a set, and the estimate is a point inside it. `exact` is 1 when the maximum is certain
    to be global: with one free coefficient, or with two and at most 2,000 rows.
    """
    problems = prepare(sample, rng, search)
    results = [(*fewest_errors(problem, rng), problem) for problem in problems]
    theta, errors, problem = min(results, key=lambda result: result[1])
    extra = {"score": 1 - errors / problem.n, "exact": float(is_exact(problem))}
    fit = problem.fit(theta, extra, reaches_bound(problem, theta))
    if inference == "subsampling":
        add_subsampling(
            fit, problem, lambda rows: fewest_errors(rows, rng)[0], subsampling, rng, CUBE_ROOT
        )
    return fit
