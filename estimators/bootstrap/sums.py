"""Refitting least squares to resamples from the clusters' sums, without a pass over the rows."""

from collections.abc import Iterable

import numpy as np

from estimators.bootstrap.kernels import (
    JACKKNIFE,
    NO_ERRORS,
    POOLED,
    SANDWICH,
    add_up,
    exchange,
    refit_fixed,
    refit_pairs,
)
from estimators.bootstrap.linear import Linear
from estimators.core.fit import Array
from estimators.covariance.clusters import small_sample_factor

MOST_COEFFICIENTS = 20
MOST_VALUES = 2**22  # in a table of sums

_UNUSED = np.empty(0)


class Sums:
    """Refits the samples of `linear`.

    Args:
        cov: The estimator's kind of errors, or None if they are not needed. It may be classical,
            hc0, hc1 or hc3.
        clustered: Its errors are clustered by `linear.units`.
        only: The one coefficient that needs errors, if the others do not.
    """

    def __init__(self, linear: Linear, cov: str | None, clustered: bool, only: int | None):
        self.linear, self.cov, self.clustered = linear, cov, clustered
        self.sizes = np.bincount(linear.units)
        count, k = linear.params.shape
        shape = count, len(self.sizes)
        self.A, self.scores, self.squares = (
            np.zeros((*shape, k, k)),
            np.zeros((*shape, k)),
            np.zeros(shape),
        )
        add_up(linear.Q, linear.residuals, linear.units, self.A, self.scores, self.squares)
        self.wanted = np.arange(k) if only is None else np.array([only])
        if cov is None:
            self.kind = NO_ERRORS
        elif cov == "classical" and not clustered:
            self.kind = POOLED
        else:
            self.kind = JACKKNIFE if cov == "hc3" else SANDWICH

    def refit(self, scheme: str, draws: Iterable[Array], resamples: int) -> tuple[Array, Array]:
        """Coefficients and errors (S, k, resamples), from each sample's block of `plan.draws`."""
        count, k, n = self.linear.Q.shape
        moved, variance = np.zeros((2, count, k, resamples))
        rows = np.full((count, 1, resamples if scheme == "pairs" else 1), n)
        for s, drawn in enumerate(draws):
            A, T = self.A[s], self.linear.T[s]
            if scheme == "pairs":
                times = np.ascontiguousarray(drawn.T)
                refit_pairs(
                    A, self.scores[s], self.squares[s], T, times, self.kind, moved[s], variance[s]
                )
                if self.kind != NO_ERRORS:
                    rows[s] = times @ self.sizes
            else:
                own = self._wild(s, drawn) if scheme == "wild" else self._residual(s, drawn)
                refit_fixed(*own, A, T, self.kind, self.wanted, moved[s], variance[s])
        moved += self.linear.params[:, :, None]
        se = np.full(moved.shape, np.nan)
        if self.cov is not None:
            clusters = len(self.sizes) if self.clustered else None
            factor = (
                1 / (rows - k)
                if self.kind == POOLED
                else small_sample_factor(self.cov, rows, k, clusters)
            )
            se[:, self.wanted] = np.sqrt(variance[:, self.wanted] * factor)
        return moved, se

    def _wild(self, s: int, weights: Array) -> tuple[Array, Array, Array]:
        """The resamples' scores as `refit_fixed` takes them, and any sums of squares."""
        squares = _UNUSED
        if self.kind == POOLED:
            squares = (self.squares[s, :, None] * weights * weights).sum(axis=0)
        return (
            self.scores[s].reshape(len(weights), -1, 1),
            weights.reshape(len(weights), 1, -1),
            squares,
        )

    def _residual(self, s: int, donors: Array) -> tuple[Array, Array, Array]:
        Q, u = (
            self.linear.Q[s][:, self.linear.rows_by_unit].transpose(1, 0, 2),
            self.linear.centred(s),
        )
        squares = _UNUSED
        if self.kind == POOLED:
            squares = np.square(u).sum(axis=1)[donors].sum(axis=0)
        scores = np.empty((*Q.shape[:2], donors.shape[1]))
        exchange(np.ascontiguousarray(Q), u, donors, scores)
        return np.tile(np.eye(Q.shape[1]), (len(Q), 1, 1)), scores, squares
