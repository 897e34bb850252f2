"""The number R of fitted values out of range (Battey, Cox and Jackson 2019, Section 2.3).

Fitted values on the -1/1 scale are taken to be normal: δ + L'e, with means δ (n,), loadings
L (k, n) and standard normal e (k,). Row i is out of range when one of two crossings occurs,
above 1 or below -1. Each has the form u'e > z for a unit vector u, and R is their number.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from estimators.binary.links import NORMAL
from estimators.core.errors import BadArgument
from estimators.core.fit import Array
from estimators.core.jit import kernel, scalar
from estimators.core.special import normal_cdf_pdf
from estimators.linear_probability.bivariate import exceedance_covariance

# A group whose outcomes are all alike has fitted values of ±1 up to rounding, and is in range.
EDGE = 1 + 1e-9
_FAR = 7.0  # a crossing with |z| beyond this is decided, to a probability of 1e-12
_PAIRS, _STRIDE = 1_346_269, 832_040  # consecutive Fibonacci numbers, which make an even lattice
_CHUNK = 4096


def out_of_range_moments(
    X: ArrayLike, params: ArrayLike, cov: ArrayLike, limits: tuple[float, float] = (-1.0, 1.0)
) -> tuple[float, float]:
    """Mean λ and variance (6) of the number of rows of X (n, k) fitted outside `limits`.

    The coefficients are normal with mean `params` (k,) and covariance `cov` (k, k).
    """
    X, params, cov = (np.asarray(array, dtype=float) for array in (X, params, cov))
    if X.ndim != 2 or params.shape != X.shape[1:] or cov.shape != 2 * X.shape[1:]:
        raise BadArgument("X, params and cov must have shapes (n, k), (k,) and (k, k)")
    if not all(np.isfinite(array).all() for array in (X, params, cov, limits)):
        raise BadArgument("X, params, cov and limits must be finite")
    if not (half := (limits[1] - limits[0]) / 2) > 0:
        raise BadArgument("limits must be (low, high) with low < high")
    scale = np.sqrt(np.abs(cov.diagonal())) + (cov.diagonal() == 0)
    values, vectors = np.linalg.eigh(cov / np.outer(scale, scale))
    if values[0] < -1e-8:
        raise BadArgument("cov must be positive semi-definite")
    loadings = (vectors * np.sqrt(values.clip(0))).T @ (X * (scale / half)).T
    delta = (X @ params - limits[0]) / half - 1
    _, expected = counts_beyond(delta[None], np.ascontiguousarray(loadings[None]))
    return float(expected[0]), count_variance(delta, loadings)


@kernel
def counts_beyond(delta: Array, loadings: Array) -> tuple[Array, Array]:
    """For δ (B, n) and loadings (B, k, n): how many |δ| exceed 1, and λ.

    λ = Σ Φ((δ - 1)/sd) + Φ((-δ - 1)/sd).
    """
    count, k, n = loadings.shape
    found, expected, variances = np.zeros(count), np.zeros(count), np.empty(n)
    for b in range(count):
        variances.fill(1e-300)
        for j in range(k):
            for i in range(n):
                variances[i] += loadings[b, j, i] * loadings[b, j, i]
        beyond = near_both = 0
        total = 0.0
        for i in range(n):
            size, sd = abs(delta[b, i]), math.sqrt(variances[i])
            beyond += size > EDGE
            near_both += EDGE + size < _FAR * sd
            total += _chance((EDGE - size) / sd)
        for i in range(n if near_both else 0):
            total += _chance((EDGE + abs(delta[b, i])) / math.sqrt(variances[i]))
        found[b], expected[b] = beyond, total
    return found, expected


@scalar
def _chance(z: float) -> float:
    return normal_cdf_pdf(-z)[0] if z < _FAR else 0.0


def count_variance(delta: Array, loadings: Array) -> float:
    """Equation (6): the sum of the covariances of all pairs of undecided crossings.

    Up to some 1,600 such crossings the sum is complete. Beyond, its cost stays linear in n and
    it is accurate to about 0.1%.
    """
    z, sd = _thresholds(delta, loadings)
    side, row = np.nonzero(np.abs(z) < _FAR)
    z, u = z[side, row], loadings.T[row] * ((1 - 2 * side) / sd[row])[:, None]
    pairs = _all_pairs if len(z) * (len(z) - 1) <= 2 * _PAIRS else _lattice_pairs
    return max(float(NORMAL.value(z) @ NORMAL.value(-z)) + pairs(z, u), 0.0)


def _thresholds(delta: Array, loadings: Array) -> tuple[Array, Array]:
    """z (2, n) of the upper and the lower crossings, and the fitted values' deviations (n,)."""
    sd = np.sqrt(np.einsum("ji,ji->i", loadings, loadings) + 1e-300)
    return np.array([EDGE - delta, EDGE + delta]) / sd, sd


def _all_pairs(z: Array, u: Array) -> float:
    """The sum of the covariances over i ≠ j."""
    first, second = np.triu_indices(len(z), 1)
    return 2 * sum(
        float(exceedance_covariance(z[i], z[j], rho).sum())
        for i, j, rho in _chunks(u, first, second)
    )


def _lattice_pairs(z: Array, u: Array) -> float:
    """`_all_pairs` for many crossings, from the series φ(z_i) φ(z_j) (ρ + z_i z_j ρ²/2 + ...).

    Since ρ = u_i'u_j, those two terms sum over all pairs in linear time. What they leave is
    averaged over a fixed lattice of pairs, which visits a crossing in proportion to its spread.
    """
    a = np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    b = a * z / math.sqrt(2)
    series = np.square(a @ u).sum() + np.square((u.T * b) @ u).sum() - a @ a - b @ b
    # In this order neighbours are alike, so that the lattice covers the kinds of pair evenly.
    order = np.lexsort((z, u @ np.linalg.eigh((u.T * a) @ u)[1][:, -1] > 0))
    share = np.sqrt(NORMAL.value(z) * NORMAL.value(-z))
    share /= share.sum()
    steps = np.arange(_PAIRS)
    first = order[np.searchsorted(share[order].cumsum(), (steps + 0.5) / _PAIRS)]
    rest = 0.0
    for i, j, rho in _chunks(u, first, first[(steps * _STRIDE + _PAIRS // 3) % _PAIRS]):
        left = exceedance_covariance(z[i], z[j], rho) - (a[i] * a[j] + b[i] * b[j] * rho) * rho
        rest += left @ ((i != j) / (share[i] * share[j]))
    return float(series + rest / _PAIRS)


def _chunks(u: Array, first: Array, second: Array) -> Iterator[tuple[Array, Array, Array]]:
    """The pairs a few at a time, with their correlations."""
    for start in range(0, len(first), _CHUNK):
        i, j = first[start : start + _CHUNK], second[start : start + _CHUNK]
        yield i, j, np.einsum("pk,pk->p", u[i], u[j]).clip(-1, 1)
