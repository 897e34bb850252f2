"""The tobit model: a normal linear regression whose outcome is censored."""

import math
from typing import Any

import numpy as np

from estimators.core.batch import Batch, BatchFit, Failures, fail
from estimators.core.errors import BadArgument, BadData, EmptySample, NoConvergence, Separation
from estimators.core.fit import Array
from estimators.core.jit import lean_kernel
from estimators.core.linalg import accumulate, combine
from estimators.core.newton import CONVERGED, MAX_PASSES, MOVING, advance, unwind
from estimators.core.registry import Groups, batch_estimator
from estimators.core.separation import separated
from estimators.core.special import inverse_mills
from estimators.core.stacks import bases, indices, regressor_basis, times
from estimators.covariance.influence import Influence
from estimators.covariance.sandwich import Lags, WithoutLeverage, add_errors, chosen

_AT_LIMIT = 1e-7  # relative; a limit such as log(1200) is often stored in single precision


@batch_estimator()
def tobit(
    y: Array,
    X: Array,
    *,
    batch: Batch,
    left: float | None = 0.0,
    right: float | None = None,
    cov: WithoutLeverage = "classical",
    cluster: Groups | None = None,
    lags: Lags = None,
) -> BatchFit:
    """Tobit by maximum likelihood: y is x'b + e, with e normal, censored at `left` and `right`.

    For y (n,) and X (n, k). The coefficients are those of the latent outcome, and `sigma` is the
    standard deviation of e. The search is over b/σ and 1/σ, where it is concave (Olsen 1978).
    """
    errors, (_, n, k) = chosen(cov, cluster, lags), X.shape
    if left is not None and right is not None and left >= right:
        raise BadArgument(f"the limit 'left' ({left:g}) must be below 'right' ({right:g})")
    if n <= k:
        raise EmptySample(f"too few rows ({n}) for {k} coefficients and sigma")
    side, estimates, influence, failures = batch.once(_maximum, y, X, left, right)
    params, sigma = estimates[:, :k], estimates[:, k]

    def details() -> dict[str, Any]:
        from scipy.special import log_ndtr

        u = (y - indices(X, params)) / sigma[:, None]
        density = -0.5 * u * u - np.log(math.sqrt(2 * math.pi) * sigma[:, None])
        fitted = np.where(side == 0, density, log_ndtr(side * u)).sum(axis=1)
        censored = np.count_nonzero(side, axis=1)
        return {"log_likelihood": fitted, "censored": censored, "errors": errors.describe(n)}

    fit = BatchFit(params, extra={"sigma": sigma}, details=details)
    fit.failures = failures | batch.once(regressor_basis, X).failures
    add_errors(fit, influence, errors, batch)
    assert fit.se is not None and fit.cov is not None
    fit.se, fit.cov, fit.extra_se = fit.se[:, :k], fit.cov[:, :k, :k], {"sigma": fit.se[:, k]}
    return fit


def _maximum(
    y: Array, X: Array, left: float | None, right: float | None
) -> tuple[Array, Array, Influence, Failures]:
    """Each row's side, the estimates of (b, σ), their influence, and the failures.

    The standardised residual u = (y - x'b)/σ is an index in the columns of (X, y).
    """
    count, n, k = X.shape
    failures: Failures = {}
    side = _sides(y, left, right, failures)
    fail(failures, np.all(side, axis=1), Separation, "every outcome is censored")
    A = np.concatenate([X.mT, y[:, None]], axis=1)
    Q, T, exact = bases(A)
    fail(failures, exact > 0, BadData, "the regressors fit the outcome exactly")
    c, small = np.zeros((count, k + 1)), np.zeros((count, 2 * k + 4, k + 1))
    olsen, root = np.ones((count, k + 1)), np.zeros(T.shape)
    status, work = np.empty(count, int), np.zeros((count, 3, n))
    _maximise_each(Q, T, side, c, small, work, olsen, root, status)
    for i in set(status.nonzero()[0].tolist()) - failures.keys():
        if separated(A[i].T, side[i], small[i, 0] @ Q[i]):
            failures[i] = Separation("the regressors predict some censored outcomes perfectly")
        else:
            failures[i] = NoConvergence(f"no maximum within {MAX_PASSES} Newton steps")
    sigma = 1 / olsen[:, k, None]
    estimates = np.concatenate([-olsen[:, :k] * sigma, sigma], axis=1)
    jacobian = -np.eye(k + 1) * sigma[:, None]
    jacobian[:, :, k] = -estimates * sigma
    scores = A * work[:, None, 1]
    scores[:, k] += (side == 0) * sigma
    influence = Influence(times(root.mT, scores), times(jacobian, root), np.ones(y.shape))
    influence.likelihood = True
    return side, estimates, influence, failures


def _sides(y: Array, left: float | None, right: float | None, failures: Failures) -> Array:
    """1 where y is censored on the left, -1 on the right, and otherwise 0."""
    side = np.zeros(y.shape)
    for name, limit, sign in (("left", left, 1.0), ("right", right, -1.0)):
        if limit is not None:
            inside, slack = sign * (y - limit), _AT_LIMIT * abs(limit)
            cause = f"the outcome passes the limit {name} = {limit:g}; set '{name}' or make it null"
            fail(failures, inside.min(axis=1) < -slack, BadData, cause)
            side += sign * (inside <= slack)
    return side


@lean_kernel
def _maximise_each(
    Q: Array,
    T: Array,
    side: Array,
    c: Array,
    small: Array,
    work: Array,
    olsen: Array,
    root: Array,
    status: Array,
) -> None:
    for b in range(len(Q)):
        status[b] = _maximise(Q[b], side[b], c[b], small[b], work[b])
        if status[b] == CONVERGED:
            unwind(T[b], c[b], small[b, 2 + c.shape[1] :], olsen[b], root[b])


@lean_kernel
def _maximise(Q: Array, side: Array, c: Array, small: Array, work: Array) -> int:
    """From least squares. A row adds ln Φ(side u) if censored, and otherwise ln(1/σ) - u²/2.

    1/σ is proportional to the last entry of c.
    """
    q, n = Q.shape
    step, score, information, L = small[0], small[1], small[2 : q + 2], small[q + 2 :]
    u, slope, curvature = work[0], work[1], work[2]
    observed = promised = 0.0
    for i in range(n):
        observed += 1.0 - abs(side[i])
    c[q - 1] = math.sqrt(observed)
    for _ in range(MAX_PASSES):
        combine(Q, c, 0, u)
        for i in range(n):
            ratio = inverse_mills(side[i] * u[i])
            slope[i] = -u[i] if side[i] == 0.0 else side[i] * ratio
            curvature[i] = 1.0 if side[i] == 0.0 else ratio * (ratio + side[i] * u[i])
        accumulate(Q, 0, slope, curvature, score, information)
        score[q - 1] += observed / c[q - 1] if c[q - 1] > 0.0 else math.nan  # NaN: step back
        information[q - 1, q - 1] += observed / c[q - 1] ** 2
        status, promised = advance(score, information, c, step, L, promised, n)
        if status != MOVING:
            return status
    return MOVING
