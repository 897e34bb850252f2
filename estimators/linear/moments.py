"""The generalised method of moments for a linear equation."""

from typing import Annotated

import numpy as np
from annotated_types import Interval

from estimators.core.batch import Batch, BatchFit, Failures, fail
from estimators.core.errors import RankDeficient
from estimators.core.fit import Array
from estimators.core.stacks import inner, squares, times, whiten
from estimators.covariance.influence import Influence
from estimators.covariance.sandwich import Errors, add_errors
from estimators.linear.instruments import second_stage
from estimators.linear.options import iv_estimator
from estimators.linear.stages import FirstStage


@iv_estimator(default_cov="hc0")
def gmm(
    stage: FirstStage,
    errors: Errors,
    batch: Batch,
    *,
    steps: Annotated[int, Interval(ge=2, le=1000)] = 2,
) -> tuple[BatchFit, Influence]:
    """Efficient linear GMM (Hansen 1982), with the J test of the overidentifying restrictions.

    b minimises J = e'Z S⁻¹ Z'e over e = y - Xb, for the instruments Z (n, m). S is the covariance
    of Z'e at the step before, of the kind that `cov` and `cluster` name; the first step is 2SLS.
    `j` is the minimum, and `j_p_value` refers it to χ² with m - k degrees of freedom.
    """
    Q, T, params, unrelated = batch.once(second_stage, stage)
    fit, residuals = BatchFit(params, failures=dict(unrelated)), stage.residuals(params)
    if surplus := stage.Z.shape[1] - stage.X.shape[1]:
        for _ in range(steps - 1):
            W = _weighting(stage, residuals, errors, fit.failures)
            optimal = times(times(inner(stage.loadings, W), W), stage.Z)
            Q, T = stage.instrument(optimal, fit.failures)
            fit.params = stage.estimate(Q, T)
            residuals = stage.residuals(fit.params)
        j = squares(inner(inner(residuals[:, None], stage.Z), W))[:, 0]
        fit.extra = j_test(j, surplus)
    return fit, stage.influence(Q, T, residuals)


def j_test(j: Array, surplus: Array | int) -> dict[str, Array]:
    """The extras of a J statistic with `surplus` more moments than coefficients."""
    from scipy.special import chdtrc

    tested = np.where(surplus > 0, j, np.nan)
    return {"j": tested, "j_p_value": chdtrc(surplus, tested)}


def _weighting(stage: FirstStage, residuals: Array, errors: Errors, failures: Failures) -> Array:
    """W with S⁻¹ = W'W. S is not centred, and has no small-sample factor."""
    count, m, _ = stage.Z.shape
    identity = np.tile(np.eye(m), (count, 1, 1))
    if errors.classical:
        S = identity * (squares(residuals) / (stage.df + m))[:, None, None]
    else:
        plain = errors if errors.cov == "hac" else errors._replace(cov="hc0")
        moments = BatchFit(np.empty((count, m)), failures=failures)
        S = add_errors(moments, Influence(stage.Z, identity, residuals), plain, Batch()).cov
    W, rank = whiten(S)
    cause = "the moments' covariance is not positive definite, as with too few clusters"
    fail(failures, rank < m, RankDeficient, cause)
    return W
