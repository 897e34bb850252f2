"""A truncated sample's rows, checked, sorted into cohorts and standardised."""

import math
from typing import NamedTuple

import numpy as np

from estimators.core.bins import FINE_BINS, condense
from estimators.core.errors import BadArgument, BadData, EmptySample, RankDeficient
from estimators.core.fit import Array
from estimators.core.jit import kernel, scalar
from estimators.core.linalg import basis, cholesky, rows
from estimators.selection.profile import Rows

_MOST_COHORTS = 50
_SPREAD = 1e-12  # a variance above this share of the squared mean is safely not rounding
_UNWEIGHTED = np.empty(0)


class Cohorts(NamedTuple):
    XT: Array  # (1 + p, n): ones and the covariates, one cohort after another
    bounds: Array  # (J + 1,): cohort j has the columns from bounds[j] to bounds[j + 1]
    signs: Array  # (J,): 1 for participants, -1 for non-participants
    suffixes: tuple[str, ...]  # what each cohort adds to a parameter's name


def sort_cohorts(X: Array, cohort: Array | None, participates: Array | None) -> Cohorts:
    """X's rows by rising cohort label; without labels they are one cohort."""
    XT = rows(X)
    k, n = XT.shape
    if k < 2 or not _all_ones(XT[0]):
        raise BadArgument("the selection rule needs an intercept first, then a covariate or more")
    suffixes: tuple[str, ...]
    if cohort is None or n == 0:
        bounds, suffixes = np.array([0, n]), ("",)
    else:
        order = np.argsort(cohort, kind="stable")
        labels, firsts = np.unique(cohort[order], return_index=True)
        if len(labels) > _MOST_COHORTS:
            raise BadData(f"'cohort' must label groups, at most {_MOST_COHORTS} of them")
        XT, bounds = XT.take(order, axis=1), np.append(firsts, n)
        suffixes = tuple(f"_{label + 0.0:.15g}" for label in labels)
        participates = None if participates is None else participates[order]

    signs = np.ones(len(suffixes))
    for j in range(len(signs)):
        first, last = bounds[j], bounds[j + 1]
        if last - first <= k * (k + 3) // 2 - 1:
            raise EmptySample("a cohort needs more rows than it has parameters")
        if _has_dummy(XT, first, last):
            raise BadData(
                "a covariate takes only one or two values, so it is not normal; "
                "give groups as 'cohort'"
            )
        if participates is not None:
            state = participates[first:last]
            if state[0] not in (0, 1) or (state != state[0]).any():
                raise BadData("'participates' must be 0 or 1, and the same throughout a cohort")
            signs[j] = 2 * state[0] - 1
    return Cohorts(XT, bounds, signs, suffixes)


def standardise(
    XT: Array, bounds: Array, signs: Array, means: Array, S: Array
) -> tuple[Rows, Array]:
    """The rows as the search takes them, and the matrix that takes its point to X's units.

    `means` and S are the `sample_moments` of the covariates. Non-participants' z changes sign.
    """
    J, n, counts = len(signs), XT.shape[1], bounds[1:] - bounds[:-1]
    if J == 1 and len(XT) == 2 and _SPREAD * means[0, 0] ** 2 < S[0, 0, 0] < math.inf:
        scale = S[0, 0, 0] ** -0.5
        Z = _centred(XT[1], means[0, 0], signs[0] * scale)
        T = np.array([[1.0, 0.0], [0.0, scale]])
        return Rows(Z, _UNWEIGHTED, bounds, counts, np.ones((1, 1, 1))), T
    if J > 1:
        XT = np.vstack([np.repeat(np.eye(J), counts, axis=1), XT[1:]])
    Q, T = basis(XT.T)
    Z = Q[J - 1 :]
    Z[0] = 1.0
    for j, sign in enumerate(signs.tolist()):
        Z[1:, bounds[j] : bounds[j + 1]] *= sign * math.sqrt(n)
    T *= math.sqrt(n)
    T[:J] = np.eye(J, len(T))
    _, S = sample_moments(Z[1:], bounds)
    if J > 1 and not all(cholesky(own, np.empty_like(own)) for own in S):
        raise RankDeficient("the covariates are collinear within a cohort")
    return Rows(Z, _UNWEIGHTED, bounds, counts, S), T


def finely_binned(z: Array, sign: float) -> tuple[Rows, Array, Array, Array, float]:
    """`standardise` for one cohort with one covariate z (n,), which becomes weighted points.

    Also returns z's `sample_moments`, and the bins' width in standard deviations.
    """
    Z, weights, mean, variance, width = _standard_points(z, sign)
    rows = Rows(Z, weights, np.array([0, len(weights)]), np.array([len(z)]), np.ones((1, 1, 1)))
    if not _SPREAD * mean * mean < variance < math.inf:
        raise RankDeficient("the covariate hardly varies")
    T = np.array([[1.0, 0.0], [0.0, variance**-0.5]])
    return rows, T, np.array([[mean]]), np.array([[[variance]]]), width


@scalar
def _standard_points(z: Array, sign: float) -> tuple[Array, Array, float, float, float]:
    """The two ends of z join the points with no weight, for the limit of a sharp cut-off."""
    points, counts, _, low, high = condense(z, z[:0], FINE_BINS)
    m, mean, variance = len(points), 0.0, 0.0
    for i in range(m):
        mean += counts[i] * points[i]
    mean /= len(z)
    for i in range(m):
        variance += counts[i] * (points[i] - mean) ** 2
    variance /= len(z)
    Z, weights, scale = np.ones((2, m + 2)), np.zeros(m + 2), sign / math.sqrt(variance)
    for i in range(m):
        Z[1, i], weights[i] = scale * (points[i] - mean), counts[i]
    Z[1, m], Z[1, m + 1] = scale * (low - mean), scale * (high - mean)
    return Z, weights, mean, variance, abs(scale) * (high - low) / FINE_BINS


@kernel
def sample_moments(z: Array, bounds: Array) -> tuple[Array, Array]:
    """Each cohort's mean (J, p) and covariance (J, p, p) of z (p, n), dividing by its size."""
    J, p = len(bounds) - 1, len(z)
    means, S = np.empty((J, p)), np.empty((J, p, p))
    for j in range(J):
        for r in range(p):
            x, total = z[r, bounds[j] : bounds[j + 1]], 0.0
            for i in range(len(x)):
                total += x[i]
            means[j, r] = total / len(x)
            for s in range(r + 1):
                other, total = z[s, bounds[j] : bounds[j + 1]], 0.0
                centre, other_centre = means[j, r], means[j, s]
                for i in range(len(x)):
                    total += (x[i] - centre) * (other[i] - other_centre)
                S[j, r, s] = S[j, s, r] = total / len(x)
    return means, S


@scalar
def _centred(z: Array, mean: float, scale: float) -> Array:
    Z = np.empty((2, len(z)))
    ones, centred = Z[0], Z[1]
    for i in range(len(z)):
        ones[i], centred[i] = 1.0, (z[i] - mean) * scale
    return Z


@kernel
def _all_ones(x: Array) -> bool:
    ones = 0
    for i in range(len(x)):
        ones += x[i] == 1.0
    return ones == len(x)


@kernel
def _has_dummy(XT: Array, first: int, last: int) -> bool:
    for r in range(1, len(XT)):
        one = other = XT[r, first]
        for i in range(first, last):
            if other == one:
                other = XT[r, i]
            elif XT[r, i] != one and XT[r, i] != other:
                break
        else:
            return True
    return False
