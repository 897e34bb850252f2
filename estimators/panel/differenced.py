"""GMM on a panel's first differences: the steps, their errors and their tests."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimators.core.batch import BatchFit, Failures, fail
from estimators.core.effects import require_variation
from estimators.core.errors import EmptySample, RankDeficient
from estimators.core.fit import Array
from estimators.core.stacks import bases, indices, inner, outer, squares, times, whiten
from estimators.linear.moments import j_test
from estimators.panel.conditions import Conditions
from estimators.panel.grid import Grid


class Step(NamedTuple):
    """The estimates under the weights W'W.

    Attributes:
        root: (X'Z W'W Z'X)⁻¹ is root root'.
        bread: The estimates are bread Z'y.
        residuals: Shape (B, T - 1, N).
        moments: Each unit's Z'e (B, m, N).
        weighted: W Z'e (B, 1, m).
    """

    W: Array
    params: Array
    root: Array
    bread: Array
    residuals: Array
    moments: Array
    weighted: Array


@dataclass
class Differenced:
    """y (B, T - 1, N) and X (B, k, T - 1, N) in differences, with `rows` equations in all."""

    y: Array
    X: Array
    Z: Conditions
    rows: int
    failures: Failures

    def fit(self, two_step: bool, robust: bool) -> BatchFit:
        count, k = self.X.shape[:2]
        if self.rows <= k:
            raise EmptySample(f"too few differences ({self.rows}) for {k} coefficients")
        W, instruments = whiten(self.Z.one_step_covariance())
        step = first = self._step(W)
        influence = times(first.bread, first.moments)
        variance = squares(first.residuals.reshape(count, -1)) / (2 * (self.rows - k))
        if two_step:
            W, rank = whiten(outer(times(first.W, first.moments)))
            cause = "too few units for so many instruments; set 'depth' or 'collapse'"
            fail(self.failures, rank < instruments, RankDeficient, cause)
            step, variance = self._step(times(W, first.W)), np.ones(count)
        if not robust:
            cov = outer(step.root, variance)
        elif two_step:
            cov = self._windmeijer(first, step, influence)
        else:
            cov = outer(influence)
        with np.errstate(divide="ignore", invalid="ignore"):  # in failed samples
            extra = j_test(squares(step.weighted)[:, 0] / variance, instruments - k)
            extra |= self._serial_test(step, cov, 1) | self._serial_test(step, cov, 2)
            se = np.sqrt(cov.diagonal(0, 1, 2))
        extra["instruments"] = instruments
        return BatchFit(step.params, se, cov=cov, extra=extra, failures=self.failures)

    def _step(self, W: Array) -> Step:
        Q, root, redundant = bases(inner(self.Z.totals(self.X), W))
        fail(self.failures, redundant > 0, RankDeficient, "the instruments miss a coefficient")
        bread = times(root, times(Q, W))
        params = inner(self.Z.totals(self.y[:, None]), bread)[:, 0]
        fitted = indices(self.X.reshape(*params.shape, -1).mT, params)
        residuals = self.y - fitted.reshape(self.y.shape)
        weighted = inner(self.Z.totals(residuals[:, None]), W)
        return Step(W, params, root, bread, residuals, self.Z.by_unit(residuals), weighted)

    def _windmeijer(self, first: Step, second: Step, influence: Array) -> Array:
        """V₂ + D V₂ + V₂ D' + D V₁ D', where D is the second step's derivative in the first."""
        g = times(second.weighted, second.W)
        along, columns = times(g, first.moments), []
        for j in range(self.X.shape[1]):
            ZX = self.Z.by_unit(self.X[:, j])
            columns.append(inner(along, ZX) + inner(times(g, ZX), first.moments))
        D = inner(second.bread, np.concatenate(columns, axis=1))
        plain = outer(second.root)
        cross = times(D, plain)
        return plain + (cross + cross.mT) + outer(times(D, influence))

    def _serial_test(self, step: Step, cov: Array, order: int) -> dict[str, Array]:
        """Arellano and Bond's statistic for correlation of the differenced errors at a lag."""
        from scipy.special import ndtr

        count, periods, _ = self.y.shape
        if periods <= order:
            return {}
        lagged = np.zeros(self.y.shape)
        lagged[:, order:] = step.residuals[:, :-order]
        products = sum(lagged[:, t] * step.residuals[:, t] for t in range(periods))
        assert isinstance(products, np.ndarray)
        slope = inner(lagged.reshape(count, 1, -1), self.X.reshape(count, cov.shape[1], -1))
        shared = inner(inner(products[:, None], step.moments), step.bread)
        variance = squares(products) + inner(slope, times(slope, cov) - 2 * shared)[:, 0, 0]
        z = products.sum(axis=1) / np.sqrt(variance)
        return {f"ar{order}": z, f"ar{order}_p_value": 2 * ndtr(-abs(z))}


def differenced(
    grid: Grid, y: Array, X: Array, names: tuple[str, ...], Z: Conditions
) -> Differenced:
    """The model of y (B, T, N) and X (B, k, T, N) in differences."""
    changes, failures = grid.differences(X), Failures()
    noise = 1e-11 * np.sqrt(squares(X.reshape(*X.shape[:2], -1)))
    require_variation(changes.reshape(*X.shape[:2], -1), noise, names, "regressor", failures)
    return Differenced(grid.differences(y), changes, Z, int(grid.equations.sum()), failures)
