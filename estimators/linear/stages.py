"""The first stage of instrumental variables, which all their methods share."""

from dataclasses import dataclass

import numpy as np

from estimators.core.batch import Failures, fail
from estimators.core.errors import EmptySample, RankDeficient
from estimators.core.fit import Array
from estimators.core.stacks import bases, indices, inner, squares, times
from estimators.covariance.influence import Influence
from estimators.linear.transform import Transform

_UNRELATED = "the instruments are unrelated to a regressor"


@dataclass
class FirstStage:
    """The regression of X on m instruments, after weights and fixed effects.

    Attributes:
        y: The outcome (B, n).
        X: The regressors (B, k, n), with their `terms`.
        Z: The instruments' orthonormal basis (B, m, n).
        loadings: X Z' (B, k, m).
        predicted: The projection of X on the instruments (B, k, n).
        df: The residual degrees of freedom (B,).
        endogenous: The regressors (B, k) that are not among the instruments.
    """

    transform: Transform
    y: Array
    X: Array
    terms: tuple[str, ...]
    Z: Array
    loadings: Array
    predicted: Array
    df: Array
    endogenous: Array
    first_stage_f: Array
    failures: Failures

    def instrument(self, by: Array, failures: Failures) -> tuple[Array, Array]:
        """Q and T such that T Q y is the estimate with the k instruments `by` (B, k, n)."""
        Q, _, redundant = bases(by)
        rotation, triangle, singular = bases(inner(self.X, Q))
        weak = (triangle.diagonal(0, 1, 2) ** 2 * squares(self.X)).max(axis=1) > 1e22
        fail(failures, (redundant > 0) | (singular > 0) | weak, RankDeficient, _UNRELATED)
        return Q, times(triangle, rotation)

    def estimate(self, Q: Array, T: Array) -> Array:
        """T Q y."""
        return inner(inner(self.y[:, None], Q), T)[:, 0]

    def residuals(self, params: Array) -> Array:
        return self.y - indices(self.X.mT, params)

    def influence(self, Q: Array, T: Array, residuals: Array) -> Influence:
        weights, effects, _ = self.transform
        return Influence(Q, T, residuals, effects=effects, weights=weights)


def first_stage(
    transform: Transform, y: Array, X: Array, instruments: Array, *terms: str
) -> FirstStage:
    """For X (B, n, k) and instruments (B, n, m) that are already transformed."""
    X, (count, n, m) = X.mT, instruments.shape
    failures: Failures = {}
    df = np.full(count, n - m)
    if transform.effects is not None:
        df -= transform.effects.rank()
    fail(failures, df < 1, EmptySample, f"too few rows ({n}) for the effects and {m} instruments")
    df = np.maximum(df, 1)
    Z, _, redundant = bases(instruments.mT)
    cause = "an instrument is a linear combination of the others"
    fail(failures, redundant > 0, RankDeficient, cause)
    loadings = inner(X, Z)
    predicted = times(loadings, Z)
    unexplained = squares(X - predicted)
    endogenous = unexplained > 1e-20 * squares(X)
    smallest_f = _smallest_f(loadings, unexplained / df[:, None], endogenous)
    return FirstStage(
        transform, y, X, terms, Z, loadings, predicted, df, endogenous, smallest_f, failures
    )


def _smallest_f(loadings: Array, variances: Array, endogenous: Array) -> Array:
    """The least classical F statistic of the excluded instruments over endogenous regressors."""
    smallest, waiting = np.full(len(loadings), np.nan), endogenous.any(axis=1)
    while waiting.any():  # once, unless the samples differ in what is endogenous
        which = endogenous[waiting.argmax()]
        alike = (endogenous == which).all(axis=1)
        explained = loadings[alike][:, which]
        if not which.all():
            included = bases(loadings[alike][:, ~which])[0]
            explained = explained - times(inner(explained, included), included)
        excluded = loadings.shape[2] - np.count_nonzero(~which)
        smallest[alike] = (squares(explained) / variances[alike][:, which]).min(axis=1) / excluded
        waiting &= ~alike
    return smallest
