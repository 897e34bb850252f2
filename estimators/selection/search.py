"""The search for the truncated probit's maximum, and the verdict on whether it is usable.

The covariates of its `Rows` are also uncorrelated and of variance 1.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from estimators.core.bins import extremes
from estimators.core.errors import FitFailure, NoConvergence
from estimators.core.fit import Array
from estimators.core.jit import kernel
from estimators.core.linalg import cholesky, combine, dot, solve
from estimators.selection.profile import Rows, cumulants, profile
from estimators.selection.start import binned, match_moments, most_skewed

_MAX_PASSES = 100
_TOLERANCE = 1e-4  # on the length of a Newton step, in standard errors
# The search gives up beyond these: rates within 1e-9 of 0 or 1, and the index's deviation.
_TAU_LIMIT, _FLATTEST, _STEEPEST = 6.0, 1e-2, 1e4
# Ranges for the starting τ: first from the kurtosis, then a low and a high participation rate.
_STARTS = ((-1.0, 2.0), (0.0, 0.0), (1.5, 1.5))
_BINNED_FROM = 1000  # rows, of a single covariate
_WIDEST_BIN = 1.0  # on the index's scale; a steeper rule needs the rows themselves


class NoSkew(FitFailure):
    reason = "no skew"


class NoMaximum(FitFailure):
    reason = "no usable maximum"


class Maximum(NamedTuple):
    point: Array
    factor: Array  # Cholesky's, of the information
    value: float  # the log-likelihood, above that of untruncated normal covariates
    sharp: float  # its limit as the slopes grow without bound
    converged: bool


def maximise(rows: Rows, skew_level: float) -> Maximum:
    """The maximum of `profile`, or the failure that says why there is no usable one."""
    J, ends = len(rows.S), []
    few, width = rows, math.inf
    if len(rows.Z) == 2 and rows.Z.shape[1] >= _BINNED_FROM and not len(rows.weights):
        few, width = binned(rows)
    direction, skewness, kurtosis = most_skewed(few.Z, few.weights)
    for low, high in _STARTS:
        tau, deviation = match_moments(skewness, kurtosis, low, high)
        point = np.empty(J + len(direction))
        point[:J], point[J:] = tau, deviation * direction
        if few is not rows:
            near = point.copy()
            if _climb(few, near)[0] and abs(near[J]) * width < _WIDEST_BIN:
                point = near
        converged, value, factor = _climb(rows, point)
        ends.append(Maximum(point, factor, value, _sharp_limit(rows, point), converged))
        if converged and value > ends[-1].sharp:
            break
    best = max(ends, key=lambda end: end.value)
    sharp = max(end.sharp for end in ends)

    if not 2 * max(best.value, sharp) >= _critical_ratio(J, len(direction), skew_level):
        raise NoSkew("the covariates look normal, which says nothing of the selection rule")
    if sharp >= best.value:
        raise NoMaximum("a sharp cut-off fits best, so the slopes run off to infinity")
    if max(map(abs, best.point[:J].tolist())) > _TAU_LIMIT:
        raise NoMaximum("the participation rate runs off to 0 or 1")
    if not best.converged:
        raise NoConvergence(f"no maximum within {_MAX_PASSES} Newton steps")
    if _too_flat(best.point, best.factor, J):
        raise NoMaximum("the likelihood is too flat to fix the slopes or the participation rate")
    return best


@functools.lru_cache
def _critical_ratio(J: int, p: int, level: float) -> float:
    """Of the likelihood ratio against normal covariates.

    The test is not regular, since a normal sample is searched for its most skewed direction.
    Three degrees of freedom for each further covariate keep its size near `level`.
    """
    from scipy.special import chdtri

    return float(chdtri(J + 3 * p - 2, level))


@kernel
def _climb(rows: Rows, point: Array) -> tuple[bool, float, Array]:
    """Move `point` uphill by Newton steps within a trust region."""
    J, k = len(rows.S), len(point)
    score, information = np.empty(k), np.empty((k, k))
    new_score, new_information = np.empty(k), np.empty((k, k))
    step, trial, L = np.empty(k), np.empty(k), np.zeros((k, k))
    value, radius = profile(rows, point, score, information), 0.5
    for _ in range(_MAX_PASSES):
        size = math.sqrt(dot(point[J:], point[J:]))
        inside = _FLATTEST < size < _STEEPEST
        for j in range(J):
            inside = inside and abs(point[j]) <= _TAU_LIMIT
        if not inside:
            break
        length, newton = _step(score, information, J, size, radius, L, step)
        if newton and dot(score, step) < _TOLERANCE**2:
            for r in range(k):
                point[r] += step[r]
            return True, value, L
        for r in range(k):
            trial[r] = point[r] + step[r]
        reached = profile(rows, trial, new_score, new_information)
        if reached > value - 1e-14 * rows.counts.sum():  # no lower, up to the sum's rounding
            for r in range(k):
                point[r] = trial[r]
            value, radius = reached, min(2 * radius, 0.5)
            score, new_score = new_score, score
            information, new_information = new_information, information
        else:
            radius = 0.25 * length
    return False, value, L


@kernel
def _step(
    score: Array, information: Array, J: int, size: float, radius: float, L: Array, step: Array
) -> tuple[float, bool]:
    """Newton's step, damped until it is within `radius`: its length, and whether it is undamped.

    Changes in the slopes count relative to their `size`.
    """
    k = len(score)
    damped, damping, length = information.copy(), 0.0, 0.0
    for _ in range(200):
        if cholesky(damped, L):
            solve(L, score, step)
            length = math.sqrt(dot(step[:J], step[:J]) + dot(step[J:], step[J:]) / size**2)
            if length <= radius:
                break
        damping = max(1.5 * damping, 1e-4)
        for r in range(k):
            damped[r, r] = information[r, r] + (damping if r < J else damping / size**2)
    return length, damping == 0.0


@kernel
def _sharp_limit(rows: Rows, point: Array) -> float:
    """The likelihood's limit along the slopes of `point`: normals cut off at the lowest index."""
    J, total, block = len(rows.S), 0.0, np.empty(1024)
    slopes = point[J:]
    for j in range(J):
        q = lowest = 0.0
        for r in range(len(slopes)):
            q += slopes[r] * dot(rows.S[j, r], slopes)
        for start in range(rows.bounds[j], rows.bounds[j + 1], len(block)):
            u = block[: rows.bounds[j + 1] - start]
            combine(rows.Z[1:], slopes, start, u)
            lowest = min(lowest, extremes(u)[0])
        low, high = -_TAU_LIMIT, 40.0
        for _halving in range(40):
            tau = 0.5 * (low + high)
            log_rate, lam, kappa, _, _ = cumulants(tau)
            too_deep = (tau + lam) / math.sqrt(1 - kappa) < -lowest / math.sqrt(q)
            low, high = (tau, high) if too_deep else (low, tau)
        total += rows.counts[j] * (0.5 * math.log(1 - kappa) + 0.5 * lam * tau - log_rate)
    return total


@kernel
def _too_flat(point: Array, L: Array, J: int) -> bool:
    """Whether a 95% interval from the Hessian says nothing.

    That is so if the one for a participation rate is as wide as 2.5% to 97.5%, or if the one for
    the slopes' length reaches zero, which the likelihood ratio has just ruled out.
    """
    k = len(point)
    solved = np.empty(k)
    for j in range(J + 1):
        gradient = np.zeros(k)
        if j < J:
            gradient[j] = 1.0
        else:
            for r in range(J, k):
                gradient[r] = 1.96 * point[r] / dot(point[J:], point[J:])
        solve(L, gradient, solved)
        if dot(gradient, solved) > 1:
            return True
    return False
