"""Starting values for the truncated probit: by the method of moments, and from binned rows.

Selection skews normal covariates along the index and in no direction uncorrelated with it.
"""

import math

import numpy as np

from estimators.core.bins import condense
from estimators.core.fit import Array
from estimators.core.jit import kernel
from estimators.core.linalg import combine, dot
from estimators.selection.profile import Rows, cumulants

_SWEEPS = 4
_BINS = 14  # times the fourth root of the number of rows
# The index's share of the latent variance is kept off 0, a stationary point, and off 1.
_LEAST, _MOST = 0.2, 0.95


def binned(rows: Rows) -> tuple[Rows, float]:
    """Weighted points for the rows of a single covariate, and about how wide their bins are."""
    Z, weights, bounds, width = _bin_cohorts(rows.Z[1], rows.bounds)
    return Rows(Z, weights, bounds, rows.counts, rows.S), width


@kernel
def _bin_cohorts(z: Array, bounds: Array) -> tuple[Array, Array, Array, float]:
    """Bins shrink as n^(-1/4), so that their error falls faster than the standard errors."""
    J, bins = len(bounds) - 1, int(_BINS * len(z) ** 0.25)
    points, weights = np.empty(2 * bins * J), np.empty(2 * bins * J)
    ends, width = np.zeros(J + 1, np.int64), 0.0
    for j in range(J):
        own, own_weights, _, low, high = condense(z[bounds[j] : bounds[j + 1]], z[:0], bins)
        ends[j + 1], width = ends[j] + len(own), max(width, (high - low) / bins)
        for i in range(len(own)):
            points[ends[j] + i], weights[ends[j] + i] = own[i], own_weights[i]
    Z = np.ones((2, ends[J]))
    for i in range(ends[J]):
        Z[1, i] = points[i]
    return Z, weights[: ends[J]], ends, width


@kernel
def most_skewed(Z: Array, weights: Array) -> tuple[Array, float, float]:
    """The unit vector d along which z is most skewed; the skewness and excess kurtosis of z'd.

    Z and `weights` are those of standardised `Rows`. Both E[z z'z] and E[z (z'd)²] point along
    the slopes; the first starts the iteration, and the second is less noisy.
    """
    z, n = Z[1:], Z.shape[1]
    p = len(z)
    direction, squares = np.ones(p), np.zeros(n)
    if len(weights) == 0:
        weights = np.ones(n)
    third = fourth = 0.0
    for r in range(p):
        for i in range(n):
            squares[i] += weights[i] * z[r, i] * z[r, i]
    for _ in range(_SWEEPS if p > 1 else 1):
        for r in range(p):
            direction[r] = dot(z[r], squares) + 1e-100  # a direction even under exact symmetry
        length = math.sqrt(dot(direction, direction))
        for r in range(p):
            direction[r] /= length
        combine(z, direction, 0, squares)
        third = fourth = 0.0
        for i in range(n):
            u = squares[i]
            squares[i] = weights[i] * u * u
            third += squares[i] * u
            fourth += squares[i] * u * u
    total = weights.sum()
    return direction, third / total, fourth / total - 3.0


@kernel
def match_moments(skewness: float, kurtosis: float, low: float, high: float) -> tuple[float, float]:
    """τ in [low, high], and the index's deviation among participants, that give these moments.

    With t = r/(1 - κr), where r is the index's share of the latent variance, they are t^(3/2)
    and t² times the third and fourth `cumulants`. At a given skewness, kurtosis falls with τ.
    """
    tau = kappa = t = 0.0
    for _halving in range(12):
        tau = 0.5 * (low + high)
        _, _, kappa, third, fourth = cumulants(tau)
        t = (abs(skewness) / third) ** (2 / 3)
        low, high = (tau, high) if t * t * fourth > kurtosis else (low, tau)
    share = min(max(t / (1 + kappa * t), _LEAST), _MOST)
    return tau, math.sqrt(share / (1 - share) * (1 - kappa * share))
