"""Least squares in every resample from the clusters' sums, without a pass over the rows.

On the basis Q, cluster g has A = Σqq' and the score s = Σqu. A resample moves the coefficients
by d = H⁻¹Σs, where H = ΣA, and leaves the scores s - A d. For wild and residual resamples H = I.
"""

import math

import numpy as np

from estimators.bootstrap.linear import Linear
from estimators.core.fit import Array
from estimators.core.jit import kernel
from estimators.core.linalg import cholesky, solve
from estimators.covariance.clusters import small_sample_factor

MOST_COEFFICIENTS = 20
MOST_VALUES = 2**22  # in a table of sums

_NO_ERRORS, _POOLED, _SANDWICH, _JACKKNIFE = range(4)


class Sums:
    """Refits one sample.

    Args:
        cov: The estimator's kind of errors, or None if they are not needed. It may be classical,
            hc0, hc1 or hc3.
        clustered: Its errors are clustered by `linear.units`.
    """

    def __init__(self, linear: Linear, count: int, cov: str | None, clustered: bool):
        self.linear, self.cov, self.clustered = linear, cov, clustered
        k = len(linear.params)
        self.A, self.scores = np.zeros((count, k, k)), np.zeros((count, k))
        self.squares, self.sizes = np.zeros(count), np.zeros(count)
        sums = self.A, self.scores, self.squares, self.sizes
        _add_up(linear.Q, linear.residuals, linear.units, *sums)
        if cov is None:
            self.kind = _NO_ERRORS
        elif cov == "classical" and not clustered:
            self.kind = _POOLED
        else:
            self.kind = _JACKKNIFE if cov == "hc3" else _SANDWICH

    def refit(self, scheme: str, drawn: Array) -> tuple[Array, Array]:
        """Coefficients and their errors (k, resamples), for `drawn` as `plan.draws` gives it."""
        linear = self.linear
        k, n = linear.Q.shape
        moved, variance = np.zeros((2, k, drawn.shape[1]))
        rows: Array | int = n
        if scheme == "pairs":
            rows = (self.sizes[:, None] * drawn).sum(axis=0) if self.kind else n
            sums = self.A, self.scores, self.squares
            _pairs(*sums, linear.T, np.ascontiguousarray(drawn.T), self.kind, moved, variance)
        else:
            scores, squares = self._wild(drawn) if scheme == "wild" else self._residual(drawn)
            _fixed(scores, squares, self.A, linear.T, self.kind, moved, variance)
        if self.kind == _POOLED:
            variance /= rows - k
        elif self.cov is not None:
            clusters = len(self.A) if self.clustered else None
            variance *= small_sample_factor(self.cov, rows, k, clusters)
        return linear.params[:, None] + moved, np.sqrt(variance)

    def _wild(self, weights: Array) -> tuple[Array, Array]:
        """Each resample's scores (G, k, resamples), and its sum of squares if that is needed."""
        squares = np.empty(0)
        if self.kind == _POOLED:
            squares = (self.squares[:, None] * weights * weights).sum(axis=0)
        return self.scores[:, :, None] * weights[:, None], squares

    def _residual(self, donors: Array) -> tuple[Array, Array]:
        rows = self.linear.rows_by_unit()
        Q, u = self.linear.Q[:, rows].transpose(1, 0, 2), self.linear.centred()[rows]
        squares = np.empty(0)
        if self.kind == _POOLED:
            squares = np.square(u).sum(axis=1)[donors].sum(axis=0)
        scores = np.empty((*Q.shape[:2], donors.shape[1]))
        _exchange(np.ascontiguousarray(Q), u, donors, scores)
        return scores, squares


@kernel
def _add_up(
    Q: Array, u: Array, units: Array, A: Array, scores: Array, squares: Array, sizes: Array
) -> None:
    k, n = Q.shape
    for i in range(n):
        g = units[i]
        squares[g] += u[i] * u[i]
        sizes[g] += 1.0
        for j in range(k):
            scores[g, j] += Q[j, i] * u[i]
            for m in range(k):
                A[g, j, m] += Q[j, i] * Q[m, i]


@kernel
def _exchange(Q: Array, u: Array, donors: Array, scores: Array) -> None:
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
def _fixed(
    scores: Array, squares: Array, A: Array, T: Array, kind: int, moved: Array, variance: Array
) -> None:
    """Resamples that keep the regressors. The loops over resamples are innermost, to vectorise."""
    count, k, resamples = scores.shape
    d, part = np.zeros((k, resamples)), np.empty(resamples)
    for g in range(count):
        for m in range(k):
            for r in range(resamples):
                d[m, r] += scores[g, m, r]
    for j in range(k):
        for m in range(k):
            for r in range(resamples):
                moved[j, r] += T[j, m] * d[m, r]
    if kind == _POOLED:
        for r in range(resamples):
            left = squares[r]
            for m in range(k):
                left -= d[m, r] * d[m, r]
            for j in range(k):
                for m in range(k):
                    variance[j, r] += left * T[j, m] * T[j, m]
    if kind < _SANDWICH:
        return
    loadings, rest, L = T.copy(), np.empty((k, k)), np.zeros((k, k))
    for g in range(count):
        if kind == _JACKKNIFE:
            for j in range(k):
                for m in range(k):
                    rest[j, m] = (1.0 if j == m else 0.0) - A[g, j, m]
            if not cholesky(rest, L):
                L[0, 0] = math.nan
            for j in range(k):
                solve(L, T[j], loadings[j])
        for j in range(k):
            for r in range(resamples):
                part[r] = 0.0
            for m in range(k):
                on_score, on_d = loadings[j, m], 0.0
                for h in range(k):
                    on_d += loadings[j, h] * A[g, h, m]
                for r in range(resamples):
                    part[r] += on_score * scores[g, m, r] - on_d * d[m, r]
            for r in range(resamples):
                variance[j, r] += part[r] * part[r]


@kernel
def _pairs(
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
        if kind == _NO_ERRORS:
            continue
        for j in range(k):
            solve(L, T[j], loadings[j])
        if kind == _POOLED:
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
            if kind == _JACKKNIFE:
                if not cholesky(rest, L):
                    L[0, 0] = math.nan
                solve(L, score, total)
            for j in range(k):
                part = 0.0
                for m in range(k):
                    part += T[j, m] * total[m] if kind == _JACKKNIFE else loadings[j, m] * score[m]
                variance[j, r] += times[r, g] * part * part
