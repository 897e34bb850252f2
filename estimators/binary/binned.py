"""A start for a probit or logit with one regressor, from its binned values."""

import numpy as np

from estimators.core.bins import condense
from estimators.core.fit import Array
from estimators.core.jit import kernel, lean_kernel
from estimators.core.special import inverse_mills, logistic_cdf_pdf

BINNED_FROM = 1500  # rows
_ROWS_A_BIN, _MOST_BINS = 32, 700
_MAX_PASSES = 15
_TOLERANCE = 1e-6  # on the root mean square change of the index, which leaves about its square


@kernel
def binned_start(Q: Array, y: Array, normal: bool, c: Array) -> bool:
    """Set c (2,) to the maximum for binned rows. False, with c unchanged, if there is none.

    Q (2, n) has orthonormal rows, of which the first must be constant.
    """
    n, varying = len(y), 0
    for i in range(n):
        varying += Q[0, i] != Q[0, 0]
    if varying:
        return False
    points, weights, outcomes = condense(Q[1], y, min(n // _ROWS_A_BIN, _MOST_BINS))
    level = slope = 0.0
    for _ in range(_MAX_PASSES):
        g0, g1, H00, H01, H11 = _derivatives(points, weights, outcomes, normal, level, slope)
        determinant = H00 * H11 - H01 * H01
        rise, turn = (H11 * g0 - H01 * g1) / determinant, (H00 * g1 - H01 * g0) / determinant
        level, slope = level + rise, slope + turn
        if np.sqrt(rise * rise + turn * turn / n) < _TOLERANCE:
            c[0], c[1] = level / Q[0, 0], slope
            return True
    return False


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
