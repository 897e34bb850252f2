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
    for m in range(k):
        for c in range(parts):
            _add_rows(mix[:, m, c], values, c, d[m])
    for j in range(k):
        for m in range(k):
            _add(T[j, m], d[m], moved[j])
    if kind == POOLED:
        for r in range(len(part)):
            part[r] = squares[r]
            for m in range(k):
                part[r] -= d[m, r] * d[m, r]
        for j in wanted:
            _add(dot(T[j], T[j]), part, variance[j])
    if kind < SANDWICH:
        return
    loading, rest, L = np.empty(k), np.empty((k, k)), np.zeros((k, k))
    weights, pulls = np.empty(parts), np.empty(k)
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
                weights[c] = 0.0
                for m in range(k):
                    weights[c] += loading[m] * mix[g, m, c]
            for m in range(k):
                pulls[m] = -dot(loading, A[g, m])
            _add_square(weights, values[g], pulls, d, part, variance[j])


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
    for r in range(len(total)):
        total[r] += weight * values[r]


@lean_kernel
def _add_rows(weights: Array, values: Array, c: int, total: Array) -> None:
    """total += Σ weights[g] values[g, c]. Three rows a pass, since memory is what costs."""
    whole = len(weights) - len(weights) % 3
    for g in range(0, whole, 3):
        u, v, w = weights[g], weights[g + 1], weights[g + 2]
        x, y, z = values[g, c], values[g + 1, c], values[g + 2, c]
        if u != 0.0 or v != 0.0 or w != 0.0:
            for r in range(len(total)):
                total[r] += u * x[r] + v * y[r] + w * z[r]
    for g in range(whole, len(weights)):
        _add(weights[g], values[g, c], total)


@lean_kernel
def _add_square(a: Array, X: Array, b: Array, Y: Array, part: Array, total: Array) -> None:
    """total += (a X + b Y)². A wild bootstrap of a line, the commonest, takes one pass."""
    if len(a) == 1 and len(b) == 2:
        u, v, w, x, y, z = a[0], b[0], b[1], X[0], Y[0], Y[1]
        for r in range(len(total)):
            total[r] += (u * x[r] + v * y[r] + w * z[r]) ** 2
        return
    for r in range(len(total)):
        part[r] = 0.0
    for c in range(len(a)):
        _add(a[c], X[c], part)
    for m in range(len(b)):
        _add(b[m], Y[m], part)
    for r in range(len(total)):
        total[r] += part[r] * part[r]
