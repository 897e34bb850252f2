"""One sample's least squares fit as the bootstrap sees it: residuals to draw from."""

from dataclasses import dataclass

import numpy as np

from estimators.core.errors import BadData
from estimators.core.fit import Array


@dataclass
class Linear:
    """After weighting, and after any fixed effects are removed.

    Attributes:
        Q, T: The basis (k, n) of the regressors, with coefficients T Q y.
        params, residuals: What the resamples take to be true.
        units: Each row's cluster, numbered from 0.
    """

    Q: Array
    T: Array
    params: Array
    residuals: Array
    units: Array

    def restricted(self, j: int, value: float) -> "Linear":
        """The least squares fit in which coefficient j has `value`."""
        shift = self.T[j] * (self.params[j] - value) / np.square(self.T[j]).sum()
        params = self.params - (self.T * shift).sum(axis=1)
        residuals = self.residuals + (shift[:, None] * self.Q).sum(axis=0)
        return Linear(self.Q, self.T, params, residuals, self.units)

    def rows_by_unit(self) -> Array:
        """The rows of each cluster, shape (clusters, their common size)."""
        sizes = np.bincount(self.units)
        if sizes.min() != sizes.max():
            raise BadData("a residual bootstrap needs clusters of one size; the wild one does not")
        return np.argsort(self.units, kind="stable").reshape(len(sizes), -1)

    def centred(self) -> Array:
        return self.residuals - self.residuals.mean()

    def errors(self, scheme: str, drawn: Array) -> Array:
        """The resamples' errors (resamples, n), for `drawn` as `plan.draws` gives it."""
        if scheme == "wild":
            return drawn.T[:, self.units] * self.residuals
        rows, errors = self.rows_by_unit(), np.empty((drawn.shape[1], len(self.units)))
        errors[:, rows] = self.centred()[rows][drawn.T]
        return errors
