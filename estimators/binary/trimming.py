"""The kernels of sequential least squares: fit, drop the rows outside a band, and fit again."""

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import lean_kernel
from estimators.core.linalg import accumulate, cholesky, combine, solve
from estimators.core.newton import unwind

DONE, EMPTY, COLLINEAR = 0, 1, 2
# A group whose outcomes are all 1 has a fitted value of 1 up to rounding, and is in the band.
ROUNDING = 1e-9


def trimmed(Q: Array, T: Array, y: Array, omega: float) -> tuple[Array, ...]:
    """Each sample's last fit, in the orthonormal basis Q (B, k, n) of its regressors.

    Returns:
        The estimates; a root of (X'X)⁻¹ on the kept rows; those rows; the tallies (B, 5) of
        status, refits, kept rows, and rows fitted above 1 and below 0; the residual variance.
    """
    count, k, n = Q.shape
    params, root, kept = np.zeros((count, k)), np.zeros((count, k, k)), np.empty(y.shape, bool)
    tallies, variance = np.zeros((count, 5), int), np.zeros(count)
    small, work = np.zeros((2 * k + 2, k)), np.empty((3, n))
    reach = 0.5 + omega + ROUNDING
    _trim_each(Q, T, y, reach, small, work, params, root, kept, tallies, variance)
    return params, root, kept, tallies, variance


@lean_kernel
def _trim_each(
    Q: Array,
    T: Array,
    y: Array,
    reach: float,
    small: Array,
    work: Array,
    params: Array,
    root: Array,
    kept: Array,
    tallies: Array,
    variance: Array,
) -> None:
    count, k, n = Q.shape
    c, L, inside, index = small[0], small[2 : k + 2], work[0], work[2]
    for b in range(count):
        status, iterations, nobs = _trim(Q[b], y[b], reach, small, work)
        above = below = 0
        left = 0.0
        for i in range(n):
            kept[b, i] = inside[i] > 0.0
        for i in range(n):
            left += inside[i] * (y[b, i] - index[i]) ** 2
            above += index[i] > 1 + ROUNDING
            below += index[i] < -ROUNDING
        for j, tally in enumerate((status, iterations, nobs, above, below)):
            tallies[b, j] = tally
        if status == DONE:
            variance[b] = left / (nobs - k)
            unwind(T[b], c, L, params[b], root[b])


@lean_kernel
def _trim(Q: Array, y: Array, reach: float, small: Array, work: Array) -> tuple[int, int, int]:
    """One sample's status, refits and kept rows. `reach` is the band's half-width about 1/2."""
    k, n = Q.shape
    c, moments, L, gram = small[0], small[1], small[2 : k + 2], small[k + 2 :]
    inside, outcome, index = work[0], work[1], work[2]
    for i in range(n):
        inside[i], outcome[i] = 1.0, y[i]
    iterations, count = 0, n
    while True:
        for j in range(k):
            moments[j] = 0.0
            for m in range(k):
                gram[j, m] = 0.0
        accumulate(Q, 0, outcome, inside, moments, gram)
        if not cholesky(gram, L):
            return COLLINEAR, iterations, count
        solve(L, moments, c)
        combine(Q, c, 0, index)
        left = ones = 0.0
        for i in range(n):
            stays = 1.0 if abs(index[i] - 0.5) <= reach else 0.0
            inside[i] *= stays
            outcome[i] *= stays
        for i in range(n):
            left += inside[i]
            ones += outcome[i]
        if left <= k or ones == 0 or ones == left:
            return EMPTY, iterations, count
        if left == count:
            return DONE, iterations, count
        iterations, count = iterations + 1, int(left)
