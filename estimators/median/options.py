"""The options that the median estimators share, and how such an estimator is registered."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Gt, Lt, MinLen

from estimators.core.batch import Batch, BatchFit
from estimators.core.errors import FitFailure
from estimators.core.fit import Array, Fit
from estimators.core.gathered import gather
from estimators.core.registry import batch_estimator
from estimators.median.sample import Sample

Positive = Annotated[float, Gt(0)]
Subsamples = Annotated[int, Ge(20)]
Starts = Annotated[int, Ge(0)] | Annotated[list[list[float]], MinLen(1)]
"""The number of random starts beside the five fixed ones, or a list of all the starts."""


@dataclass(frozen=True)
class Subsampling:
    subsamples: Subsamples = 500
    subsample_size: int | None = None
    level: Annotated[float, Gt(0), Lt(1)] = 0.95


@dataclass(frozen=True)
class Search:
    sign: Literal[1, -1, "auto"] = "auto"
    starts: Starts = 7
    bound: Positive | None = None
    standardize: bool = True


@dataclass(frozen=True)
class SmoothSearch(Search):
    optimizer: Literal["newton", "nelder-mead"] = "newton"


def median_estimator(function: Callable[..., Fit]) -> Callable[..., Fit]:
    """Register `function(sample, rng, *, options)` as an estimator of y and X.

    An option annotated with one of the classes above stands for that class's fields, which users
    give as keywords of their own. The estimators of a cell share each `Sample`.
    """
    parameters = list(inspect.signature(_inputs).parameters.values())
    groups = {}
    for option in list(inspect.signature(function).parameters.values())[2:]:
        if isinstance(option.annotation, type) and is_dataclass(option.annotation):
            fields = inspect.signature(option.annotation).parameters
            groups[option.name] = option.annotation, fields.keys()
            parameters += [field.replace(kind=field.KEYWORD_ONLY) for field in fields.values()]
        else:
            parameters.append(option)

    @functools.wraps(function)
    def batched(y: Array, X: Array, *, batch: Batch, **options: Any) -> BatchFit:
        for name, (group, keys) in groups.items():
            options[name] = group(**{key: options.pop(key) for key in keys & options.keys()})
        samples = batch.once(_samples, y, X)

        def fit(i: int) -> Fit:
            if isinstance(sample := samples[i], FitFailure):
                raise sample
            own = {key: v[i] if isinstance(v, np.ndarray) else v for key, v in options.items()}
            return function(sample, batch.rng(i), **own)

        return gather(fit, len(y), X.shape[2])

    batched.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return batch_estimator()(batched)


def _inputs(y: Array, X: Array, *, batch: Batch, rng: np.random.Generator | None = None) -> None:
    """How the signature of every median estimator begins."""


def _samples(y: Array, X: Array) -> list[Sample | FitFailure]:
    samples: list[Sample | FitFailure] = []
    for i in range(len(y)):
        try:
            samples.append(Sample.of(y[i], X[i]))
        except FitFailure as failure:
            samples.append(failure)
    return samples
