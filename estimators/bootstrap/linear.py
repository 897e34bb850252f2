"""Least squares fits as the bootstrap sees them: residuals to draw from."""

import functools
from dataclasses import dataclass

import numpy as np

from estimators.core.errors import BadData
from estimators.core.fit import Array
from estimators.core.stacks import inner, squares, times


@dataclass
class Linear:
    """S samples with the same clusters, after weighting and after any fixed effects are removed.

    Attributes:
        Q, T: The bases (S, k, n) of the regressors, with coefficients T Q y.
        params, residuals: What the resamples take to be true.
        units: Each row's cluster, numbered from 0.
    """

    Q: Array
    T: Array
    params: Array
    residuals: Array
    units: Array

    def restricted(self, j: int, value: float) -> "Linear":
        """The least squares fits in which coefficient j has `value`."""
        own = self.T[:, j : j + 1]
        shift = own * ((self.params[:, j] - value)[:, None] / squares(own))[:, :, None]
        params = self.params - inner(shift, self.T)[:, 0]
        return Linear(
            self.Q, self.T, params, self.residuals + times(shift, self.Q)[:, 0], self.units
        )

    @functools.cached_property
    def rows_by_unit(self) -> Array:
        """The rows of each cluster, shape (clusters, their common size)."""
        sizes = np.bincount(self.units)
        if sizes.min() != sizes.max():
            raise BadData("a residual bootstrap needs clusters of one size; the wild one does not")
        return np.argsort(self.units, kind="stable").reshape(len(sizes), -1)

    def centred(self, s: int) -> Array:
        """Sample s's residuals less their mean, a cluster a line."""
        return (self.residuals[s] - self.residuals[s].mean())[self.rows_by_unit]

    def errors(self, s: int, scheme: str, drawn: Array) -> Array:
        """Sample s's errors (resamples, n), for `drawn` as `plan.draws` gives it."""
        if scheme == "wild":
            return drawn.T[:, self.units] * self.residuals[s]
        errors = np.empty((drawn.shape[1], len(self.units)))
        errors[:, self.rows_by_unit] = self.centred(s)[drawn.T]
        return errors
