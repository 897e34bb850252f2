"""Least squares in every resample of one sample, from its clusters' sums.

On the basis Q, cluster g has A = Σqq' and the score s = Σqu. A resample moves the coefficients
by d = H⁻¹Σs, where H = ΣA, and leaves the scores s - A d. For wild and residual resamples H = I.
Each kernel adds T d to `moved`, and to `variance` its variance before any small-sample factor.
"""

import math

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import kernel, lean_kernel
from estimators.core.linalg import cholesky, dot, solve

NO_ERRORS, POOLED, SANDWICH, JACKKNIFE = range(4)


@lean_kernel
def add_up(Q: Array, u: Array, units: Array, A: Array, scores: Array, squares: Array) -> None:
    """The sums of each of S samples, over one run of a cluster's rows at a time."""
    count, k, n = Q.shape
    stop = 0
    while stop < n:
        start, g = stop, units[stop]
        while stop < n and units[stop] == g:
            stop += 1
        for s in range(count):
            own = u[s, start:stop]
            squares[s, g] += dot(own, own)
            for j in range(k):
                q = Q[s, j, start:stop]
                scores[s, g, j] += dot(q, own)
                for m in range(j + 1):
                    A[s, g, j, m] += dot(q, Q[s, m, start:stop])
                    A[s, g, m, j] = A[s, g, j, m]


@kernel
def exchange(Q: Array, u: Array, donors: Array, scores: Array) -> None:
    """The scores of clusters Q (G, k, size) with the residuals u (G, size) of their donors."""
    count, k, size = Q.shape
    resamples = donors.shape[1]
    tabulated = count < resamples  # each pair of clusters is then worked out once
    sums = np.empty(count if tabulated else resamples)
    for g in range(count):
        for j in range(k):
            for h in range(len(sums)):
                donor, total = h if tabulated else np.int64(donors[g, h]), 0.0
                for i in range(size):
                    total += Q[g, j, i] * u[donor, i]
                sums[h] = total
            for r in range(resamples):
                scores[g, j, r] = sums[np.int64(donors[g, r]) if tabulated else r]


@kernel
def refit_fixed(
    mix: Array,
    values: Array,
    squares: Array,
    A: Array,
    T: Array,
    kind: int,
    wanted: Array,
    moved: Array,
    variance: Array,
) -> None:
    """Resamples that keep the regressors, in which cluster g has the score mix[g] values[g, :, r].

    Only the `wanted` coefficients get a variance. The loops over resamples are the innermost.
    """
    count, k, parts = mix.shape
    d, part = np.zeros((k, values.shape[2])), np.zeros(values.shape[2])
    for g in range(count):
        for m in range(k):
            for c in range(parts):
                _add(mix[g, m, c], values[g, c], d[m])
    for j in range(k):
        for m in range(k):
            _add(T[j, m], d[m], moved[j])
    if kind == POOLED:
        for m in range(k):
            _add_squares(d[m].copy(), part)
        for j in wanted:
            _add(dot(T[j], T[j]), squares, variance[j])
            _add(-dot(T[j], T[j]), part, variance[j])
    if kind < SANDWICH:
        return
    loading, rest, L = np.empty(k), np.empty((k, k)), np.zeros((k, k))
    for g in range(count):
        if kind == JACKKNIFE:
            for j in range(k):
                for m in range(k):
                    rest[j, m] = (1.0 if j == m else 0.0) - A[g, j, m]
            if not cholesky(rest, L):
                L[0, 0] = math.nan
        for j in wanted:
            for m in range(k):
                loading[m] = T[j, m]
            if kind == JACKKNIFE:
                solve(L, T[j], loading)
            for c in range(parts):
                weight = 0.0
                for m in range(k):
                    weight += loading[m] * mix[g, m, c]
                _add(weight, values[g, c], part)
            for m in range(k):
                _add(-dot(loading, A[g, m]), d[m], part)
            _add_squares(part, variance[j])


@kernel
def refit_pairs(
    A: Array,
    scores: Array,
    squares: Array,
    T: Array,
    times: Array,
    kind: int,
    moved: Array,
    variance: Array,
) -> None:
    """Resamples in which cluster g comes times[r, g] times. One that lacks full rank gets NaN."""
    count, k = scores.shape
    H, L, rest, loadings = np.empty((k, k)), np.zeros((k, k)), np.empty((k, k)), np.empty((k, k))
    total, d, score = np.empty(k), np.empty(k), np.empty(k)
    for r in range(len(times)):
        for j in range(k):
            entry = 0.0
            for g in range(count):
                entry += times[r, g] * scores[g, j]
            total[j] = entry
            for m in range(j + 1):
                entry = 0.0
                for g in range(count):
                    entry += times[r, g] * A[g, j, m]
                H[j, m] = H[m, j] = entry
        if not cholesky(H, L):
            L[0, 0] = math.nan
        solve(L, total, d)
        for j in range(k):
            for m in range(k):
                moved[j, r] += T[j, m] * d[m]
        if kind == NO_ERRORS:
            continue
        for j in range(k):
            solve(L, T[j], loadings[j])
        if kind == POOLED:
            left = 0.0
            for g in range(count):
                left += times[r, g] * squares[g]
            for m in range(k):
                left -= d[m] * total[m]
            for j in range(k):
                for m in range(k):
                    variance[j, r] += left * T[j, m] * loadings[j, m]
            continue
        for g in range(count):
            if times[r, g] == 0:
                continue
            for j in range(k):
                score[j] = scores[g, j]
                for m in range(k):
                    score[j] -= A[g, j, m] * d[m]
                    rest[j, m] = H[j, m] - A[g, j, m]
            if kind == JACKKNIFE:
                if not cholesky(rest, L):
                    L[0, 0] = math.nan
                solve(L, score, total)
            for j in range(k):
                part = 0.0
                for m in range(k):
                    part += T[j, m] * total[m] if kind == JACKKNIFE else loadings[j, m] * score[m]
                variance[j, r] += times[r, g] * part * part


@lean_kernel
def _add(weight: float, values: Array, total: Array) -> None:
    if weight != 0.0:
        for r in range(len(total)):
            total[r] += weight * values[r]


@lean_kernel
def _add_squares(values: Array, total: Array) -> None:
    """This leaves `values` at zero, ready for the next sum."""
    for r in range(len(total)):
        total[r] += values[r] * values[r]
        values[r] = 0.0
