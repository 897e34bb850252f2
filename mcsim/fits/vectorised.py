"""Calling a user's estimator that takes a batch of samples, and reading what it returns."""

import random
from collections.abc import Callable
from typing import Any

import numpy as np

from estimators.core.batch import BatchFit
from estimators.core.errors import NoConvergence
from estimators.core.fit import Array, Fit
from estimators.core.registry import Method
from mcsim.study.returned import Unreadable

_FORMS = (
    "estimates of shape (samples, k), (estimates, errors), a dict of them by name with shape "
    "(samples,), or a Fit of such arrays"
)
_COMPARED_FROM = 8  # samples in a batch, so that the comparison costs little beside it


def fit_vectorised(
    method: Method, given: Callable[[Array], dict[str, Any]], members: Array, terms: tuple[str, ...]
) -> BatchFit:
    """The fits to `members`, whose arguments `given` provides.

    A slip of an axis mixes the samples and raises nothing, so the last is also fitted alone.
    """
    before = _global_streams()
    arguments = given(members)
    # A bootstrap's refits share one stream, so a second call would not get the same draws.
    repeatable = "rng" not in arguments or arguments["rng"][0] is not arguments["rng"][-1]
    fit = _read(method, method.function(**arguments), len(members), terms)
    if _global_streams() != before:
        raise Unreadable(
            f"'{method.name}' fits a batch and draws from a global random stream, so its results "
            "would depend on the batch. Take `rng`, a list with a generator for each sample"
        )
    if repeatable and len(members) >= _COMPARED_FROM:
        alone = _read(method, method.function(**given(members[-1:])), 1, terms)
        if not _agree(fit.params, alone.params) or not _agree(fit.se, alone.se):
            raise Unreadable(
                f"'{method.name}' gives a sample other results in a batch than alone. The first "
                "axis of its arrays is the samples: does a mean or a sum lack its `axis`?"
            )
    return fit


def _global_streams() -> tuple[Any, ...]:
    state: Any = np.random.get_state(legacy=False)
    return state["state"]["pos"], state["state"]["key"][0], state["has_gauss"], random.getstate()


def _agree(batch: Array | None, alone: Array | None) -> bool:
    """Loosely, since an iteration that stops for the whole batch at once may take further steps."""
    if batch is None or alone is None or batch.shape[1:] != alone.shape[1:]:
        return True
    finite = np.abs(batch[np.isfinite(batch)])
    size = np.median(finite) if len(finite) else 0.0
    return not (np.abs(batch[-1] - alone[0]) > 1e-4 * (np.abs(alone[0]) + size) + 1e-12).any()


def _read(method: Method, result: Any, count: int, terms: tuple[str, ...]) -> BatchFit:
    try:
        if isinstance(result, dict):
            return _from_dict(result, count)
        if not isinstance(result, Fit):
            result = Fit(*result) if type(result) is tuple and len(result) == 2 else Fit(result)
        return _from_fit(result, count, terms)
    except (TypeError, ValueError) as error:
        raise Unreadable(
            f"'{method.name}' fits a batch of {count} samples, and what it returns cannot be read "
            f"({error}). Return {_FORMS}"
        ) from None


def _from_dict(result: dict[Any, Any], count: int) -> BatchFit:
    pairs = [value if type(value) is tuple else (value, None) for value in result.values()]
    fit = BatchFit(np.column_stack([_shaped(estimate, count) for estimate, _ in pairs]))
    fit.names = tuple(map(str, result))
    if any(error is not None for _, error in pairs):
        nothing = np.full(count, np.nan)
        fit.se = np.column_stack([nothing if e is None else _shaped(e, count) for _, e in pairs])
    return fit


def _from_fit(given: Fit, count: int, terms: tuple[str, ...]) -> BatchFit:
    lone = np.ndim(given.params) == 1
    names = tuple(map(str, given.names or (("estimate",) if lone else terms)))
    k = len(names)
    shape = (count,) if lone and k == 1 else (count, k)
    fit = BatchFit(_shaped(given.params, *shape).reshape(count, k), names=names)
    for field in ("se", "variance"):
        if (values := getattr(given, field)) is not None:
            setattr(fit, field, _shaped(values, *shape).reshape(count, k))
    if given.cov is not None:
        fit.cov = _shaped(given.cov, count, k, k)
    if given.interval is not None:
        fit.interval = _shaped(given.interval, *shape, 2).reshape(count, k, 2)
    fit.extra = {str(name): _shaped(values, count) for name, values in given.extra.items()}
    fit.extra_se = {str(name): _shaped(values, count) for name, values in given.extra_se.items()}
    fit.df = np.broadcast_to(np.array(given.df, float), count)
    fit.level, fit.link = float(given.level), given.link
    fit.flags = {str(flag): np.ones(count, bool) for flag in given.flags}
    stuck = ~np.broadcast_to(np.array(given.converged, bool), count)
    fit.failures = {j: NoConvergence() for j in np.flatnonzero(stuck).tolist()}
    return fit


def _shaped(values: Any, *shape: int) -> Array:
    if values is None:
        raise ValueError("it is None")
    array = np.array(values, float)
    if array.shape != shape:
        raise ValueError(f"an array has the shape {array.shape}, not {shape}")
    return array
