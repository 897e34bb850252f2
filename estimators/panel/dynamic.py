"""The Arellano-Bond estimator of a dynamic panel."""

import itertools
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Interval

from estimators.core.batch import Batch, BatchFit, Failures, fail
from estimators.core.effects import effects_of, slopes
from estimators.core.errors import BadArgument, BadData, FitFailure, suggestion
from estimators.core.fit import Array
from estimators.core.registry import Groups, batch_estimator
from estimators.core.stacks import indices
from estimators.panel.conditions import conditions
from estimators.panel.differenced import differenced
from estimators.panel.grid import Grid, grid_of

Terms = str | list[str] | None
_NO_LAG = (
    "no regressor is a lag of the outcome within units; write lag(y, by=UNIT) in the formula,"
    " with the rows in order of time"
)
_ACROSS = "the outcome's lag runs from one unit into the next; write lag(y, by=UNIT)"


@batch_estimator()
def arellano_bond(
    y: Array,
    X: Array,
    *,
    batch: Batch,
    terms: tuple[str, ...] = (),
    unit: Groups,
    time: Groups | None = None,
    steps: Annotated[int, Interval(ge=1, le=2)] = 1,
    cov: Literal["robust", "classical"] = "robust",
    predetermined: Terms = None,
    endogenous: Terms = None,
    depth: Annotated[int, Ge(1)] | None = None,
    collapse: bool = False,
) -> BatchFit:
    """Arellano and Bond's (1991) GMM for a panel with lags of the outcome and unit effects.

    Fits Δy = Δx'b + Δe, for y (n,) and X (n, k) in levels. The outcome's lags are recognised among
    the regressors, and instrumented by its levels from two periods back and more. Any other
    regressor instruments itself, unless it is `predetermined` or `endogenous`. Robust errors
    allow for any covariance within units; after two `steps` they are Windmeijer's (2005).
    """
    if unit.shape[2] > 1 or (time is not None and time.shape[2] > 1):
        raise BadArgument("'unit' and 'time' take one variable each")
    X, names = slopes(X, terms)
    nearest = np.maximum(_named(predetermined, names), 2 * _named(endogenous, names))
    count, k = len(y), len(names)
    fit = BatchFit(np.zeros((count, k)), np.zeros((count, k)), names, cov=np.zeros((count, k, k)))
    fit.nobs, instrumented = np.zeros(count, int), np.zeros((count, k), bool)
    for samples, grid in _grids(unit, time, count, fit.failures):
        levels, regressors = grid.spread(y[samples]), grid.spread(X.mT[samples])
        orders = grid.lag_orders(levels, regressors)
        instrumented[samples], fit.nobs[samples] = orders + nearest > 0, grid.equations.sum()
        for pattern in dict.fromkeys(map(tuple, orders)):  # one, unless a sample is degenerate
            alike = (orders == pattern).all(axis=1)
            try:
                if not (any(pattern) or nearest.any()):
                    raise BadData(_NO_LAG)
                own = levels[alike], regressors[alike]
                Z = conditions(grid, *own, np.array(pattern), nearest, depth, collapse)
                part = differenced(grid, *own, names, Z).fit(steps == 2, cov == "robust")
                rows = y[samples[alike]], X.mT[samples[alike]]
                fail(part.failures, grid.crosses_units(*rows, np.array(pattern)), BadData, _ACROSS)
                _insert(part, samples[alike], fit)
            except FitFailure as failure:
                fit.failures |= dict.fromkeys(samples[alike].tolist(), failure.with_traceback(None))

    def details() -> dict[str, Any]:
        texts = [", ".join(itertools.compress(names, row)) for row in instrumented]
        errors = "Windmeijer" if steps == 2 and cov == "robust" else cov
        return {"instrumented": np.array(texts), "errors": errors}

    def fitted() -> Array:
        """x'b, plus the unit's mean residual for its effect."""
        index, units = indices(X, fit.params), effects_of(unit)
        return y - units.remove((y - index)[:, None], None, {})[0][:, 0]

    fit.details, fit.fitted = details, fitted
    return fit


def _named(chosen: Terms, names: tuple[str, ...]) -> Array:
    """1 for each regressor that is `chosen`, and 0 for the others."""
    listed = [chosen] if isinstance(chosen, str) else chosen or []
    for name in listed:
        if name not in names:
            raise BadArgument(f"'{name}' is not a regressor. {suggestion(name, names)}")
    return np.isin(names, listed).astype(int)


def _grids(
    unit: Array, time: Array | None, count: int, failures: Failures
) -> Iterator[tuple[Array, Grid]]:
    """The samples that share a grid, which is all of them or each alone, with that grid."""
    everyone = np.arange(count)
    shared = len(unit) == 1 and (time is None or len(time) == 1)
    for samples in everyone[None] if shared else everyone[:, None]:
        times = None if time is None else time[samples[0] % len(time), :, 0]
        try:
            grid = grid_of(unit[samples[0] % len(unit), :, 0], times)
        except FitFailure as failure:
            failures |= dict.fromkeys(samples.tolist(), failure.with_traceback(None))
        else:
            yield samples, grid


def _insert(part: BatchFit, samples: Array, whole: BatchFit) -> None:
    for field in ("params", "se", "cov"):
        getattr(whole, field)[samples] = getattr(part, field)
    for name, values in part.extra.items():
        whole.extra.setdefault(name, np.full(len(whole.params), np.nan))[samples] = values
    whole.failures |= {int(samples[i]): failure for i, failure in part.failures.items()}
