"""A probit or logit with an intercept and one regressor, from that regressor's binned values."""

import math

from estimators.core.bins import FINE, FINE_BINS, condense
from estimators.core.fit import Array
from estimators.core.jit import kernel, lean_kernel
from estimators.core.special import inverse_mills, logistic_cdf_pdf

BINNED_FROM = 1500  # rows
_ROWS_A_BIN = 32
_MAX_PASSES = 15
_TOLERANCE = 1e-6  # on the root mean square change of the index, which leaves about its square
_THINNING = 7  # the first steps take every seventh point
_LEAST_RANGE = 1e-4  # of x, as a share of its size; less is left to the check for collinearity


@kernel
def binned_start(Q: Array, y: Array, normal: bool, c: Array) -> bool:
    """Set c (2,) to the maximum for coarse bins. False, with c unchanged, if there is none.

    Q (2, n) has orthonormal rows, of which the first must be constant.
    """
    n = len(y)
    if not _all_equal(Q[0], Q[0, 0]):
        return False
    x, weights, outcomes, _, _ = condense(Q[1], y, min(n // _ROWS_A_BIN, FINE_BINS))
    converged, level, slope = _climb(x, weights, outcomes, normal, 0.0, 0.0, 1 / math.sqrt(n))
    if converged:
        c[0], c[1] = level / Q[0, 0], slope
    return converged


@kernel
def binned_maximum(XT: Array, y: Array, normal: bool, params: Array, root: Array) -> bool:
    """Fill `params` (2,) and the `root` of their covariance from fine bins of a 0/1 outcome.

    False unless XT (2, n) starts with ones, there is a maximum, and its slope leaves the bins fine.
    """
    if not _all_equal(XT[0], 1.0):
        return False
    x, weights, outcomes, low, high = condense(XT[1], y, FINE_BINS)
    centre, span = 0.5 * (low + high), high - low
    if not _LEAST_RANGE * abs(centre) < span < math.inf:
        return False
    for i in range(len(x)):
        x[i] = (x[i] - centre) / span
    few = x[::_THINNING].copy(), weights[::_THINNING].copy(), outcomes[::_THINNING].copy()
    _, level, slope = _climb(*few, normal, 0.0, 0.0, 1.0)
    converged, level, slope = _climb(x, weights, outcomes, normal, level, slope, 1.0)
    if not (converged and abs(slope) < FINE * FINE_BINS):
        return False
    _, _, H00, H01, H11 = _derivatives(x, weights, outcomes, normal, level, slope)
    slope_se = 1 / (span * math.sqrt(H11 - H01 * H01 / H00))
    params[0], params[1] = level - slope * centre / span, slope / span
    root[0, 0], root[0, 1] = 1 / math.sqrt(H00), -(centre + span * H01 / H00) * slope_se
    root[1, 0], root[1, 1] = 0.0, slope_se
    return True


@lean_kernel
def _all_equal(x: Array, value: float) -> bool:
    others = 0
    for i in range(len(x)):
        others += x[i] != value
    return others == 0


@lean_kernel
def _climb(
    x: Array, weights: Array, y: Array, normal: bool, level: float, slope: float, size: float
) -> tuple[bool, float, float]:
    """Newton's method for the index level + slope × x, where x is about `size` in size."""
    for _ in range(_MAX_PASSES):
        g0, g1, H00, H01, H11 = _derivatives(x, weights, y, normal, level, slope)
        determinant = H00 * H11 - H01 * H01
        rise, turn = (H11 * g0 - H01 * g1) / determinant, (H00 * g1 - H01 * g0) / determinant
        level, slope = level + rise, slope + turn
        if rise * rise + (turn * size) ** 2 < _TOLERANCE**2:
            return True, level, slope
    return False, 0.0, 0.0


@lean_kernel
def _derivatives(
    x: Array, weights: Array, y: Array, normal: bool, level: float, slope: float
) -> tuple[float, float, float, float, float]:
    """The weighted score and information of the index level + slope × x."""
    g0 = g1 = H00 = H01 = H11 = 0.0
    for i in range(len(x)):
        sign = 2.0 * y[i] - 1.0
        u = sign * (level + slope * x[i])
        if normal:
            pull = inverse_mills(u)
            curvature = pull * (pull + u)
        else:
            pull, curvature = logistic_cdf_pdf(-u)
        r, w = weights[i] * sign * pull, weights[i] * curvature
        g0, g1 = g0 + r, g1 + r * x[i]
        H00, H01, H11 = H00 + w, H01 + w * x[i], H11 + w * x[i] * x[i]
    return g0, g1, H00, H01, H11
