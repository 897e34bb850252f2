"""The parametric fits from which the searches start."""

import numpy as np

from estimators.binary.maximum import maximise, moment_start
from estimators.core.fit import Array
from estimators.core.jit import kernel
from estimators.core.linalg import accumulate, cholesky, combine, dot, solve
from estimators.core.newton import BLOCK, CONVERGED

_LAD_PASSES = 40
_SMALLEST_RESIDUAL = 1e-4


@kernel
def pilot_fits(y: Array, Q: Array, T: Array) -> Array:
    """OLS and LAD of y - 1/2 on X, and probit, as rows (3, k); Q and T are X's `basis`.

    Where probit has no maximum, OLS stands in for it.
    """
    k, n = Q.shape
    centred, c, L = np.empty(n), np.empty((3, k)), np.zeros((k, k))
    for i in range(n):
        centred[i] = y[i] - 0.5
    for j in range(k):
        c[0, j] = c[1, j] = dot(Q[j], centred)
    _least_absolute_deviations(Q, centred, c[1])
    moment_start(Q, y, y.sum() / n, True, c[2])
    small, work = np.zeros((k + 2, k)), np.empty((3, min(n, BLOCK)))
    probit = 2 if maximise(Q, y, True, c[2], L, small, work) == CONVERGED else 0
    fits = np.empty((3, k))
    for j in range(k):
        fits[0, j], fits[1, j], fits[2, j] = dot(T[j], c[0]), dot(T[j], c[1]), dot(T[j], c[probit])
    return fits


@kernel
def _least_absolute_deviations(Q: Array, y: Array, c: Array) -> None:
    """Move c to the LAD fit, as near as a start needs, by reweighted least squares."""
    k, n = Q.shape
    fitted, weights, weighted = np.empty(n), np.empty(n), np.empty(n)
    moments, gram, L = np.empty(k), np.empty((k, k)), np.empty((k, k))
    for _ in range(_LAD_PASSES):
        combine(Q, c, 0, fitted)
        for i in range(n):
            distance = abs(y[i] - fitted[i])
            weights[i] = 1.0 / (distance if distance > _SMALLEST_RESIDUAL else _SMALLEST_RESIDUAL)
            weighted[i] = weights[i] * y[i]
        moments.fill(0.0)
        gram.fill(0.0)
        accumulate(Q, 0, weighted, weights, moments, gram)
        if not cholesky(gram, L):
            return
        solve(L, moments, c)
