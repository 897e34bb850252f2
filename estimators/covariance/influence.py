"""The one form in which a model hands its fit to the covariance estimators."""

from dataclasses import dataclass

import numpy as np

from estimators.core.effects import Effects
from estimators.core.fit import Array
from estimators.core.stacks import bases


@dataclass(slots=True)
class Influence:
    """Estimates whose error is T Q u to first order, for each of B samples.

    In least squares Q is the orthonormal basis of the regressors and u the error, so that Q'Q is
    the hat matrix. Instrumental variables have the basis of the second stage, and a likelihood
    that of its last weighted least squares step.

    Attributes:
        Q: Shape (B, q, n).
        T: Shape (B, k, q).
        residuals: The estimate of u (B, n).
        root: The classical covariance is σ² root root'. None stands for T.
        likelihood: σ² is 1, and t ratios are normal.
        nobs: The rows in use (B,), where the others have zeros in Q and the residuals.
        effects: Fixed effects that have been removed from Q and the residuals.
        weights: The weights (B, n) with which that was done.
    """

    Q: Array
    T: Array
    residuals: Array
    root: Array | None = None
    likelihood: bool = False
    nobs: Array | None = None
    effects: Effects | None = None
    weights: Array | None = None

    @property
    def rows(self) -> Array | int:
        return self.Q.shape[2] if self.nobs is None else self.nobs

    @property
    def parameters(self) -> Array | int:
        """The number of coefficients, absorbed ones included."""
        if self.effects is None:
            return self.Q.shape[1]
        return self.Q.shape[1] + self.effects.rank()


def likelihood_influence(X: Array, slope: Array, curvature: Array) -> Influence:
    """For a likelihood whose rows have the scores `slope` x and the Hessians -`curvature` x x'."""
    root = np.sqrt(curvature)
    Q, T, _ = bases(X.mT * root[:, None])
    pearson = np.divide(slope, root, out=np.zeros(root.shape), where=root > 0)
    return Influence(Q, T, pearson, likelihood=True)
