"""The kernels that maximise a probit or logit likelihood, in an orthonormal basis Q (k, n)."""

import math

from estimators.core.fit import Array
from estimators.core.jit import lean_kernel
from estimators.core.linalg import accumulate, combine
from estimators.core.newton import BLOCK, CONVERGED, FLAT, MAX_PASSES, MOVING, SEPARATED, advance
from estimators.core.special import inverse_mills, logistic_cdf_pdf

_PATIENCE = 15  # passes that a start gets, before the search begins again from zero
_MOST_EXPLAINED = 0.9


@lean_kernel
def moment_start(Q: Array, y: Array, share: float, normal: bool, c: Array) -> None:
    """Set c to the rescaled least squares fit, which is consistent for probit if x is normal.

    With `share` = Φ(a) ones, the slopes of least squares are those of probit times φ(a)/s, where
    s² is the variance of the latent outcome.
    """
    k, n = Q.shape
    a = 4.91 * (share**0.14 - (1.0 - share) ** 0.14)  # Tukey's approximation to Φ⁻¹
    density, explained = math.exp(-0.5 * a * a) / math.sqrt(2 * math.pi), 0.0
    level = a if normal else math.log(share / (1.0 - share))
    gradient = density if normal else share * (1.0 - share)
    for j in range(k):
        constant = slope = 0.0
        for i in range(n):
            constant += Q[j, i]
            slope += Q[j, i] * (y[i] - share)
        c[j] = level * constant + slope / gradient
        explained += (slope / density) ** 2 / n
    scale = 1.0 / math.sqrt(1.0 - min(explained, _MOST_EXPLAINED))
    for j in range(k):
        c[j] *= scale


@lean_kernel
def maximise(
    Q: Array, y: Array, normal: bool, c: Array, L: Array, small: Array, work: Array
) -> int:
    """Move c from a start to the maximum, and leave the information's Cholesky factor in L.

    Args:
        small: Zeros (k + 2, k), whose first row gets the last step.
        work: Room (3, min(n, BLOCK)).

    Returns:
        A status of `core.newton`; SEPARATED if the index gets every outcome right.
    """
    n, promised, from_zero = len(y), 0.0, False
    step, score, information = small[0], small[1], small[2:]
    for passes in range(MAX_PASSES):
        wrong = 0
        for start in range(0, n, BLOCK):
            m = min(BLOCK, n - start)
            index, slope, curvature = work[0, :m], work[1, :m], work[2, :m]
            combine(Q, c, start, index)
            wrong += row_derivatives(index, y[start : start + m], normal, slope, curvature)
            accumulate(Q, start, slope, curvature, score, information)
        status, promised = advance(score, information, c, step, L, promised, n)
        if wrong == 0:
            return SEPARATED
        if status == CONVERGED or (status == FLAT and from_zero):
            return status
        if not from_zero and (status == FLAT or passes == _PATIENCE):
            from_zero = True
            for j in range(len(c)):
                c[j] = step[j] = 0.0
    return MOVING


@lean_kernel
def row_derivatives(index: Array, y: Array, normal: bool, slope: Array, curvature: Array) -> int:
    """Each row's ℓ' and -ℓ'' in its index. Returns how many outcomes the index gets wrong."""
    wrong = 0
    if normal:
        for i in range(len(index)):
            sign = 2.0 * y[i] - 1.0
            u = sign * index[i]
            ratio = inverse_mills(u)
            slope[i], curvature[i] = sign * ratio, ratio * (ratio + u)
            wrong += u <= 0.0
    else:
        for i in range(len(index)):
            sign = 2.0 * y[i] - 1.0
            u = sign * index[i]
            miss, density = logistic_cdf_pdf(-u)
            slope[i], curvature[i] = sign * miss, density
            wrong += u <= 0.0
    return wrong
