"""The options that instrumental variables methods share, and how such a method is registered."""

import functools
import inspect
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from estimators.core.batch import Batch, BatchFit
from estimators.core.errors import BadArgument, EmptySample
from estimators.core.fit import Array, Fit
from estimators.core.registry import Column, Groups, Matrix, batch_estimator
from estimators.core.stacks import regressor_basis
from estimators.covariance.influence import Influence
from estimators.covariance.sandwich import CovarianceOrHac, Errors, Lags, add_errors, chosen
from estimators.linear.stages import FirstStage, first_stage
from estimators.linear.transform import matrix, transformed

NOTHING_INSTRUMENTED = "nothing is instrumented: the instruments include every regressor"

SecondStage = Callable[..., tuple[BatchFit, Influence]]


def iv_estimator(
    name: str | None = None, default_cov: CovarianceOrHac = "classical"
) -> Callable[[SecondStage], Callable[..., Fit]]:
    """Register `function(stage, errors, batch, *, options)` with the shared options too."""

    def register(function: SecondStage) -> Callable[..., Fit]:
        def batched(
            y: Array,
            X: Array,
            *,
            batch: Batch,
            terms: tuple[str, ...] = (),
            instruments: Matrix,
            instruments_terms: tuple[str, ...] = (),
            cov: CovarianceOrHac = default_cov,
            cluster: Groups | None = None,
            weights: Column | None = None,
            absorb: Groups | None = None,
            lags: Lags = None,
            **options: Any,
        ) -> BatchFit:
            errors = chosen(cov, cluster, lags)
            stage = _stage(batch, y, X, terms, instruments, instruments_terms, weights, absorb)
            fit, influence = function(stage, errors, batch, **options)
            _describe(fit, stage, errors)
            fit.fitted = stage.transform.fitted(y, influence.residuals)
            return add_errors(fit, influence, errors, batch)

        shared = list(inspect.signature(batched).parameters.values())[:-1]
        own = list(inspect.signature(function).parameters.values())[3:]
        functools.update_wrapper(batched, function)
        batched.__signature__ = inspect.Signature(shared + own)  # type: ignore[attr-defined]
        return batch_estimator(name)(batched)

    return register


def _stage(
    batch: Batch,
    y: Array,
    X: Array,
    terms: tuple[str, ...],
    instruments: Array,
    instruments_terms: tuple[str, ...],
    weights: Array | None,
    absorb: Array | None,
) -> FirstStage:
    """The first stage, worked out once for the estimators that have it in common."""
    transform, outcome, regressors = transformed(batch, y, X, terms, weights, absorb)
    Z = matrix(batch, transform, instruments, instruments_terms, "instrument")
    (_, n, k), m = regressors.values.shape, Z.values.shape[2]
    if m < k:
        raise BadArgument(
            f"{m} instruments cannot identify {k} coefficients; list the exogenous regressors too"
        )
    if n <= m:
        raise EmptySample(f"too few rows ({n}) for {m} instruments")
    names = regressors.names or terms
    stage = batch.once(first_stage, transform, outcome, regressors.values, Z.values, *names)
    # A redundant regressor is named before the instruments get the blame.
    stage.failures |= Z.failures
    stage.failures |= batch.once(regressor_basis, regressors.values).failures
    stage.failures |= regressors.failures
    return stage


def _describe(fit: BatchFit, stage: FirstStage, errors: Errors) -> None:
    """Add what every method says of its first stage."""
    instrumented = np.any(stage.endogenous, axis=1)
    if instrumented.any():
        fit.extra = {"first_stage_f": stage.first_stage_f} | fit.extra
    fit.flags[NOTHING_INSTRUMENTED] = ~instrumented
    fit.failures |= stage.failures
    if stage.transform.effects is not None:
        fit.names = stage.terms

    def details() -> dict[str, Any]:
        texts = [", ".join(itertools.compress(stage.terms, row)) for row in stage.endogenous]
        return {"instrumented": np.array(texts), "errors": errors.describe(stage.y.shape[1])}

    fit.details = details
