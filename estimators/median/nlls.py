"""Local non-linear least squares and its bias corrections (Blevins and Khan, 2013).

The model is y = 1[x'β + ε > 0] with med(ε | x) = 0, for y (n,) and X (n, k). Only β's direction
is identified, so the last regressor, which must be continuous, has coefficient 1 or -1.
"""

from typing import Literal

import numpy as np

from estimators.core.errors import BadArgument, BadData
from estimators.core.fit import Fit
from estimators.core.registry import Column
from estimators.median.bandwidth import Grid, Limits, choose
from estimators.median.inference import CUBE_ROOT, TWO_FIFTHS, add_inference
from estimators.median.losses import SQUARED_F, SQUARED_LOGISTIC, SQUARED_NORMAL, Loss
from estimators.median.options import (
    Positive,
    SmoothSearch,
    Subsampling,
    median_estimator,
)
from estimators.median.problem import better_sign, prepare
from estimators.median.sample import Sample
from estimators.median.weights import feasible_weights

# Appendix A.1 prints the first pair; the second is the exact minimiser of the same objective.
PRINTED_KAPPA = (0.56334, 1.0180)
EXACT_KAPPA = (0.570658, 1.005070)


@median_estimator
def local_nlls(
    sample: Sample,
    rng: np.random.Generator,
    *,
    bandwidth: Positive | Literal["cv"] = "cv",
    cdf: Literal["normal", "logistic"] = "normal",
    grid: Grid | None = None,
    inference: Literal["subsampling", "none"] = "subsampling",
    subsampling: Subsampling,
    search: SmoothSearch,
) -> Fit:
    """Local NLLS for a 0/1 outcome under a median restriction, with subsampling intervals.

    Minimises Σ (y - Φ(x'β/h))², equation (2.1), at a given h or at the one of `grid` with the
    least leave-one-out sum of squares. The limit is not normal (Theorem 2.2) and the usual NLLS
    standard errors are wrong, so there are none.
    """
    loss = Loss(SQUARED_NORMAL if cdf == "normal" else SQUARED_LOGISTIC)
    problems = prepare(sample, rng, search)
    problem = better_sign(problems, loss, bandwidth)
    choice = choose(problem, loss, bandwidth, grid)
    fit, parts = choice.fit(problem), [(1.0, choice.minima)]
    return add_inference(fit, inference, problem, loss, parts, subsampling, rng, CUBE_ROOT)


@median_estimator
def jackknife_nlls(
    sample: Sample,
    rng: np.random.Generator,
    *,
    kappa: Literal["constant", "rule-of-thumb"] | tuple[Positive, Positive] = "rule-of-thumb",
    inference: Literal["sandwich", "subsampling", "none"] = "sandwich",
    subsampling: Subsampling,
    search: SmoothSearch,
) -> Fit:
    """Jackknifed local NLLS: two bandwidths, combined so that their first-order biases cancel.

    θ = w₁θ₁ + w₂θ₂ from local NLLS at h = κ₁n^(-1/5) and κ₂n^(-1/5), with w₁ = κ₂/(κ₂ - κ₁) and
    w₂ = 1 - w₁ (Section 3.1). "constant" takes the κ of Appendix A.1 (JKNLLS-1). "rule-of-thumb"
    (JKNLLS-2) multiplies the variance in A.1's objective by v = ‖E[x̃x̃']⁻¹‖/0.4³, where x̃ holds
    the free regressors, and so its minimiser by v^(1/5). A given pair is in the data's units.
    """
    loss = Loss(SQUARED_NORMAL)
    problems = prepare(sample, rng, search)
    problem = better_sign(problems, loss, "pilot")
    if kappa == "constant":
        constants, rate = PRINTED_KAPPA, problem.pilot_bandwidth
    elif kappa == "rule-of-thumb":
        moments = np.eye(len(sample.size))
        if not search.standardize:
            moments = sample.surface.metric * sample.size * sample.size[:, None]
        v = float(np.linalg.norm(np.linalg.inv(moments))) / 0.4**3
        constants, rate = EXACT_KAPPA, v**0.2 * problem.pilot_bandwidth
    else:
        constants, rate = kappa, problem.n**-0.2
    if constants[0] == constants[1]:
        raise BadArgument("the two values of 'kappa' must differ")
    w = constants[1] / (constants[1] - constants[0])
    first, second = (problem.minimise(loss, constant * rate) for constant in constants)
    fit = problem.fit(
        w * first.thetas[0] + (1 - w) * second.thetas[0],
        {"bandwidth": first.h, "second_bandwidth": second.h},
        problem.on_bound(first.thetas[0]) or problem.on_bound(second.thetas[0]),
    )
    parts = [(w, first), (1 - w, second)]
    return add_inference(fit, inference, problem, loss, parts, subsampling, rng, TWO_FIFTHS)


@median_estimator
def nllsf(
    sample: Sample,
    rng: np.random.Generator,
    *,
    beta_f: Positive = 1.0,
    bandwidth: Positive | Literal["plugin"] = "plugin",
    limits: Limits | None = None,
    undersmooth: Positive = 0.5,
    inference: Literal["sandwich", "subsampling", "none"] = "sandwich",
    subsampling: Subsampling,
    search: SmoothSearch,
) -> Fit:
    """Local NLLS with a regression function that has no first-order bias, and sandwich errors.

    Minimises Σ (y - F(x'β/h))² for the `regression_function` F of equation (3.1). It converges
    at rate n^(2/5) to a normal limit (Theorem 3.3). The plug-in bandwidth is multiplied by
    `undersmooth`, to keep the bias small beside the errors; the paper's NLLSF has 1.
    """
    loss = Loss(SQUARED_F, beta_f)
    problems = prepare(sample, rng, search)
    problem = better_sign(problems, loss, bandwidth)
    choice = choose(problem, loss, bandwidth, None, limits, undersmooth)
    fit, parts = choice.fit(problem), [(1.0, choice.minima)]
    return add_inference(fit, inference, problem, loss, parts, subsampling, rng, TWO_FIFTHS)


@median_estimator
def wnlls(
    sample: Sample,
    rng: np.random.Generator,
    *,
    weights: Column | None = None,
    beta_f: Positive = 1.0,
    bandwidth: Positive | Literal["plugin"] = "plugin",
    limits: Limits | None = None,
    undersmooth: Positive = 0.5,
    inference: Literal["sandwich", "subsampling", "none"] = "sandwich",
    subsampling: Subsampling,
    search: SmoothSearch,
) -> Fit:
    """Weighted local NLLS, with given weights or estimated ones, and sandwich errors.

    Minimises Σ w(x) (y - F(x'β/h))², with the F of `nllsf` (Appendix A.2). Without `weights`, an
    unweighted fit comes first, and w estimates the error's density at zero given the regressors,
    the choice with the least asymptotic variance.
    """
    if weights is not None and not (weights > 0).all():
        raise BadData("weights must be positive")
    loss = Loss(SQUARED_F, beta_f)
    problems = prepare(sample, rng, search)
    if weights is None:
        problem = better_sign(problems, loss, bandwidth)
        first = choose(problem, loss, bandwidth, None, limits).fit(problem)
        problem = problem.weighted(feasible_weights(sample.y, sample.X, first.params))
    else:
        problem = better_sign([each.weighted(weights) for each in problems], loss, bandwidth)
    choice = choose(problem, loss, bandwidth, None, limits, undersmooth)
    fit, parts = choice.fit(problem), [(1.0, choice.minima)]
    return add_inference(fit, inference, problem, loss, parts, subsampling, rng, TWO_FIFTHS)
