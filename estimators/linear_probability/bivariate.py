"""The covariance of two normal variables' exceedances, through Owen's T function."""

import math

import numpy as np
from numpy.polynomial.legendre import leggauss

from estimators.core.fit import Array
from estimators.core.jit import kernel, scalar
from estimators.core.special import exp, normal_cdf_pdf

# Gauss-Legendre points on (0, 1). For a <= 1 they give T(h, a) to an absolute 1e-16.
_POINTS, _WEIGHTS = (leggauss(16)[0] + 1) / 2, leggauss(16)[1] / 2
_TINY = 1e-100  # keeps ratios defined at a threshold of 0 and a correlation of ±1


@kernel
def exceedance_covariance(h: Array, k: Array, rho: Array) -> Array:
    """pr(Z₁ > h, Z₂ > k) - pr(Z₁ > h) pr(Z₂ > k) for standard normals with correlation ρ."""
    wedges, others = _wedges(h, k, rho), _wedges(k, h, rho)
    covariance = np.empty(len(h))
    for i in range(len(h)):
        p, q = normal_cdf_pdf(-abs(h[i]))[0], normal_cdf_pdf(-abs(k[i]))[0]
        covariance[i] = _sign(h[i], k[i]) * ((p + q) / 2 - wedges[i] - others[i] - p * q)
    return covariance


@scalar
def _sign(h: float, k: float) -> float:
    """Negating a variable negates the covariance, so both thresholds can be made positive."""
    return 1.0 if (h < 0) == (k < 0) else -1.0


@scalar
def _wedges(h: Array, k: Array, rho: Array) -> Array:
    """T(s, (t - ρs)/(s √(1 - ρ²))) for s = |h| and t = |k|."""
    heights, slopes = np.empty(len(h)), np.empty(len(h))
    for i in range(len(h)):
        s, t, r = abs(h[i]) + _TINY, abs(k[i]) + _TINY, _sign(h[i], k[i]) * rho[i]
        # t - ρs is written so as to lose nothing when the two crossings nearly coincide.
        heights[i] = s
        slopes[i] = (t - s + (1 - r) * s) / (s * (math.sqrt((1 - r) * (1 + r)) + _TINY))
    return owens_t(heights, slopes)


@scalar
def owens_t(h: Array, a: Array) -> Array:
    """T(h, a) = (1/2π) ∫₀ᵃ exp(-h²(1 + x²)/2)/(1 + x²) dx, for h >= 0.

    For a > 1, T(h, a) = (p + q)/2 - pq - T(ah, 1/a), where p = Φ(-h) and q = Φ(-ah).
    """
    n = len(h)
    heights, ends, total = np.empty(n), np.empty(n), np.zeros(n)
    for i in range(n):
        size = abs(a[i])
        heights[i] = min(h[i] * max(size, 1.0), 20.0)  # beyond which T is below 1e-88
        ends[i] = min(size, 1.0 / size)
    for node in range(len(_POINTS)):
        for i in range(n):
            stretch = 1.0 + (ends[i] * _POINTS[node]) ** 2
            total[i] += _WEIGHTS[node] * exp(-0.5 * heights[i] * heights[i] * stretch) / stretch
    for i in range(n):
        narrow = total[i] * ends[i] / (2 * math.pi)
        p, q = normal_cdf_pdf(-h[i])[0], normal_cdf_pdf(-heights[i])[0]
        size = narrow if abs(a[i]) <= 1.0 else (p + q) / 2 - p * q - narrow
        total[i] = size if a[i] >= 0.0 else -size
    return total
