"""The kernels that maximise a probit or logit likelihood, in an orthonormal basis Q (k, n)."""

import math

from estimators.core.fit import Array
from estimators.core.jit import lean_kernel
from estimators.core.linalg import accumulate, combine, dot
from estimators.core.newton import BLOCK, CONVERGED, FLAT, MAX_PASSES, MOVING, SEPARATED, advance
from estimators.core.special import inverse_mills, logistic_cdf_pdf

_PATIENCE = 15  # passes that a start gets, before the search begins again from zero
_MOST_EXPLAINED = 0.9
# Steps of the index up to which Taylor's series is tried (root mean square) and trusted (any row).
# Its error in a row's slope is then below 2e-9, and in the estimates about 1e-11.
_SHORT, _LONGEST = 5e-3, 2e-2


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
    n, promised, from_zero, short = len(y), 0.0, False, False
    step, score, information = small[0], small[1], small[2:]
    for passes in range(MAX_PASSES):
        wrong = 0
        for start in range(0, n, BLOCK):
            m = min(BLOCK, n - start)
            index, slope, curvature = work[0, :m], work[1, :m], work[2, :m]
            if short:
                combine(Q, c, start, curvature)
                short = _extrapolate(index, y, normal, slope, curvature)
            else:
                combine(Q, c, start, index)
            if not short:
                wrong += row_derivatives(index, y[start : start + m], normal, slope, curvature)
            accumulate(Q, start, slope, curvature, score, information)
        status, promised = advance(score, information, c, step, L, promised, n)
        if wrong == 0 and not short:
            return SEPARATED
        if status == CONVERGED or (status == FLAT and from_zero):
            return status
        short = n <= BLOCK and passes < _PATIENCE and dot(step, step) < n * _SHORT**2
        if not from_zero and (status == FLAT or passes == _PATIENCE):
            from_zero, short = True, False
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


@lean_kernel
def _extrapolate(index: Array, y: Array, normal: bool, slope: Array, curvature: Array) -> bool:
    """`row_derivatives` after a short step, from those before it. False if the step is too long.

    `curvature` comes holding the new index. With r = |ℓ'| and w = -ℓ'', a probit has
    w = r(r + u) and a logit w = r(1 - r), which give the further derivatives of r.
    """
    far = 0
    for i in range(len(index)):
        sign = 2.0 * y[i] - 1.0
        r, u, change = sign * slope[i], sign * index[i], sign * (curvature[i] - index[i])
        if normal:
            w = r * (r + u)
            w1 = r - w * (2.0 * r + u)
            w2 = 2.0 * w * (w - 1.0) - w1 * (2.0 * r + u)
        else:
            w = r * (1.0 - r)
            w1, w2 = w * (2.0 * r - 1.0), w * (1.0 - 6.0 * w)
        r -= change * (w + change * (0.5 * w1 + change * w2 * (1.0 / 6.0)))
        index[i], slope[i] = curvature[i], sign * r
        curvature[i] = r * (r + u + change if normal else 1.0 - r)
        far += abs(change) > _LONGEST
    return far == 0
