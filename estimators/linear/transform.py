"""A linear model's data after its weights are applied and its fixed effects removed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from estimators.core.batch import Batch, Failures, fail
from estimators.core.effects import Effects, effects_of, require_variation, slopes
from estimators.core.errors import BadData, EmptySample
from estimators.core.fit import Array


class Transform(NamedTuple):
    """What is done to every column: remove the `effects`, then multiply by √`weights`."""

    weights: Array | None
    effects: Effects | None
    failures: Failures

    def apply(self, A: Array, failures: Failures) -> tuple[Array, Array | None]:
        """The transform of A (B, p, n), and with effects the lengths that count as zero."""
        noise = None
        if self.effects is not None:
            A, noise = self.effects.remove(A, self.weights, failures)
        if self.weights is not None:
            A = A * np.sqrt(self.weights)[:, None]
        return A, noise

    def reapply(self, A: Array, failures: Failures) -> Array:
        """Remove the effects from rows A that are already weighted."""
        if self.effects is None:
            return A
        if self.weights is not None:
            A = A / np.sqrt(self.weights)[:, None]
        return self.apply(A, failures)[0]

    def fitted(self, y: Array, residuals: Array) -> Callable[[], Array] | None:
        """`BatchFit.fitted`, from the outcome as given and the transformed residuals."""
        if self.effects is None:
            return None
        root = 1.0 if self.weights is None else np.sqrt(self.weights)
        return lambda: y - residuals / root


class Transformed(NamedTuple):
    """An outcome (B, n) or a matrix (B, n, k), whose `names` are given if a column has gone."""

    values: Array
    names: tuple[str, ...] | None
    failures: Failures


_NOTHING = Transform(None, None, {})


def transformed(
    batch: Batch,
    y: Array,
    X: Array,
    terms: tuple[str, ...],
    weights: Array | None,
    absorb: Array | None,
) -> tuple[Transform, Array, Transformed]:
    """The transform, y and X. The last has the failures of all three, in a dict of its own."""
    if weights is None and absorb is None:
        return _NOTHING, y, Transformed(X, None, {})
    if not y.shape[1]:
        raise EmptySample("there are no rows")
    transform = batch.once(_transform, weights, absorb)
    outcome = batch.once(_outcome, transform, y)
    regressors = matrix(batch, transform, X, terms, "regressor")
    failures = outcome.failures | regressors.failures | transform.failures
    return transform, outcome.values, regressors._replace(failures=failures)


def matrix(
    batch: Batch, transform: Transform, X: Array, terms: tuple[str, ...], role: str
) -> Transformed:
    """The transform of regressors or instruments; their `role` is for messages."""
    if transform is _NOTHING:
        return Transformed(X, None, {})
    return batch.once(_matrix, transform, X, role, *terms)


def _transform(weights: Array | None, absorb: Array | None) -> Transform:
    failures: Failures = {}
    if weights is not None:
        positive = weights > 0
        fail(failures, np.any(~positive, axis=1), BadData, "weights must be positive")
        weights = np.where(positive, weights, 1.0)
    return Transform(weights, None if absorb is None else effects_of(absorb), failures)


def _outcome(transform: Transform, y: Array) -> Transformed:
    failures: Failures = {}
    return Transformed(transform.apply(y[:, None], failures)[0][:, 0], None, failures)


def _matrix(transform: Transform, X: Array, role: str, *terms: str) -> Transformed:
    failures: Failures = {}
    names = None
    if transform.effects is not None:
        X, names = slopes(X, terms)
    left, noise = transform.apply(X.mT, failures)
    if names is not None and noise is not None:
        require_variation(left, noise, names, role, failures)
    return Transformed(left.mT, names, failures)
