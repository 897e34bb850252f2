"""Two-stage least squares, limited information maximum likelihood, and the jackknife estimator.

All take y (n,), X (n, k) and `instruments` (n, m). P projects on the instruments, and M = I - P.
"""

from typing import Annotated

import numpy as np
from annotated_types import Ge

from estimators.core.batch import Batch, BatchFit, Failures, fail
from estimators.core.eigen import eigenvalues
from estimators.core.errors import BadData, RankDeficient
from estimators.core.fit import Array
from estimators.core.stacks import bases, inner, outer, times, whiten
from estimators.covariance.influence import Influence
from estimators.covariance.leverage import room_by_row
from estimators.covariance.sandwich import Errors
from estimators.linear.options import iv_estimator
from estimators.linear.stages import FirstStage


@iv_estimator("2sls")
def tsls(stage: FirstStage, errors: Errors, batch: Batch) -> tuple[BatchFit, Influence]:
    """Two-stage least squares; `instruments` lists the exogenous regressors too.

    b = (X'PX)⁻¹X'Py, where P projects on the instruments (n, m). `first_stage_f` is the smallest
    classical F statistic of the excluded instruments over the endogenous regressors.
    """
    Q, T, params, failures = batch.once(second_stage, stage)
    fit = BatchFit(params, failures=dict(failures))
    return fit, stage.influence(Q, T, stage.residuals(params))


@iv_estimator()
def liml(
    stage: FirstStage, errors: Errors, batch: Batch, *, fuller: Annotated[float, Ge(0)] = 0.0
) -> tuple[BatchFit, Influence]:
    """Limited information maximum likelihood, or with `fuller` Fuller's (1977) modification.

    b = (X'(I - κM)X)⁻¹X'(I - κM)y, where M takes residuals on the m instruments and `kappa` is
    the least value of e'e/e'Me over e = y - Xb, less `fuller`/(n - m).
    """
    Q, T, _, unrelated = batch.once(second_stage, stage)
    excess, exact = batch.once(_least_variance_ratio, stage)
    excess, failures = excess - fuller / stage.df, exact | unrelated
    # In the coordinates of T, X'PX is I and X'MX is VV'.
    V, k = times(T.mT, stage.X - stage.predicted), T.shape[1]
    W, rank = whiten(np.eye(k) - outer(V, excess))
    fail(failures, rank < k, RankDeficient, "the likelihood has no maximum at finite coefficients")
    root = inner(T, W)
    bread = times(root, W)
    params = stage.estimate(Q - excess[:, None, None] * V, bread)
    influence = stage.influence(Q, bread, stage.residuals(params))
    influence.root = root
    fit = BatchFit(params, extra={"kappa": 1 + excess}, failures=failures)
    return fit, influence


@iv_estimator()
def jive(stage: FirstStage, errors: Errors, batch: Batch) -> tuple[BatchFit, Influence]:
    """Jackknife instrumental variables: JIVE1 of Angrist, Imbens and Krueger (1999).

    b = (J'X)⁻¹J'y, where row i of J is predicted by a first stage without row i: it is
    x - (x - x̂)/(1 - h), for the first stage's prediction x̂ and leverage h.
    """
    failures: Failures = {}
    room = room_by_row(stage.influence(stage.Z, stage.loadings, stage.y), "jive", failures)
    left_out = stage.X - (stage.X - stage.predicted) / room[:, None]
    left_out = stage.transform.reapply(left_out, failures)
    Q, T = stage.instrument(left_out, failures)
    fit = BatchFit(stage.estimate(Q, T), failures=failures)
    return fit, stage.influence(Q, T, stage.residuals(fit.params))


def second_stage(stage: FirstStage) -> tuple[Array, Array, Array, Failures]:
    """Q, T, the estimates and the failures of two-stage least squares."""
    failures: Failures = {}
    Q, T = stage.instrument(stage.predicted, failures)
    return Q, T, stage.estimate(Q, T), failures


def _least_variance_ratio(stage: FirstStage) -> tuple[Array, Failures]:
    """κ - 1 = r²/(1 - r²), for the least canonical correlation r of (X, y) with the instruments."""
    failures: Failures = {}
    if stage.Z.shape[1] == stage.X.shape[1]:
        return np.zeros(len(stage.y)), failures
    A, _, exact = bases(np.concatenate([stage.X, stage.y[:, None]], axis=1))
    least = eigenvalues(outer(inner(A, stage.Z))).min(axis=1)
    undefined = (exact > 0) | (least > 1 - 1e-12)
    fail(failures, undefined, BadData, "liml is undefined because the outcome is fitted exactly")
    return least / np.where(undefined, 1.0, 1 - least), failures
