"""Making a `Fit` of whatever a user's estimator returns."""

import inspect
import math
from typing import Any

import numpy as np

from estimators.core.errors import FitFailure
from estimators.core.fit import Fit
from estimators.libraries.results import Unnamed, read_result
from mcsim.errors import InputError
from mcsim.study.code.bytecode import returns_a_value

BAD_RESULT = "bad result"

_FORMS = "estimates, (estimates, errors), a dict of them by name, a library's result or a Fit"


class BadResult(FitFailure):
    """This result cannot be read. The function's next may be."""

    reason = BAD_RESULT


class Unreadable(InputError):
    """No result of this function can ever be read."""


def as_fit(result: Any, terms: tuple[str, ...], function: Any = None) -> Fit:
    """`function`'s result with float arrays. Estimates without names go with the `terms`."""
    if result is None:
        code = getattr(inspect.unwrap(function), "__code__", None)
        if code is not None and not returns_a_value(code):
            raise Unreadable(f"'{code.co_name}' has no `return` statement; return {_FORMS}")
        raise BadResult(f"the estimator returned nothing; return {_FORMS}")
    try:
        if isinstance(result, dict) and type(result).__name__ != "OptimizeResult":
            fit = _from_dict(result)
        else:
            fit = _tidy(_read(result, terms), terms)
    except Unnamed as error:
        raise BadResult(f"{error}; return a dict to name the estimates") from None
    except (TypeError, ValueError):
        kind = type(result).__name__
        raise BadResult(
            f"the estimator returned a {kind} that cannot be read; return {_FORMS}"
        ) from None
    if len(fit.params) != (names := len(fit.names or terms)):
        cause = f"the estimator returned {len(fit.params)} estimates for {names} names"
        raise BadResult(f"{cause}; return a dict to name them")
    return fit


def _read(result: Any, terms: tuple[str, ...]) -> Fit:
    if isinstance(result, Fit):
        return result
    if type(result) is tuple and len(result) == 2:
        return Fit(*result)
    # A Series has an attribute for each label, and so could pass for a library's result.
    if isinstance(result, np.ndarray | float | list) or hasattr(result, "iloc"):
        return Fit(result)
    if fit := read_result(result, terms):
        return fit
    if isinstance(result, tuple) and type(result) is not tuple:
        raise TypeError
    return Fit(result)


def _from_dict(result: dict[Any, Any]) -> Fit:
    params, errors = [], []
    for value in result.values():
        # Only a plain tuple is a pair: SciPy's test results are tuples too, of something else.
        estimate, error = value if type(value) is tuple else (value, None)
        params.append(math.nan if estimate is None else float(estimate))
        errors.append(None if error is None else float(error))
    se = None if all(error is None for error in errors) else np.array(errors, float)
    return Fit(np.array(params), se, tuple(map(str, result)))


def _tidy(fit: Fit, terms: tuple[str, ...]) -> Fit:
    """Whatever has labels is put in the order of the estimates' names."""
    if fit.names is None and hasattr(fit.params, "keys"):
        fit.names = tuple(fit.params.keys())
    if fit.names is None and np.ndim(fit.params) == 0:
        fit.names = ("estimate",)
    fit.names = None if fit.names is None else tuple(map(str, fit.names))
    names = fit.names or terms
    fit.params = np.array(_in_order(fit.params, names), float).reshape(-1)
    k = len(fit.params)
    for field, shape in (("se", k), ("variance", k), ("interval", (k, 2))):
        if (value := getattr(fit, field)) is not None:
            setattr(fit, field, np.array(_in_order(value, names), float).reshape(shape))
    if hasattr(fit.cov, "columns"):
        fit.cov = np.array(_in_order(_in_order(fit.cov, names).T, names), float).T
    for field in ("extra", "extra_se"):
        if numbers := getattr(fit, field):
            setattr(fit, field, {str(key): float(value) for key, value in numbers.items()})
    fit.flags, fit.df, fit.level = tuple(map(str, fit.flags)), float(fit.df), float(fit.level)
    return fit


def _in_order(values: Any, names: tuple[str, ...]) -> Any:
    """A Series, dict or DataFrame with its rows in the order of `names`, and NaN for one it lacks.

    Labels that are none of the names, such as 0, 1, 2, say nothing of the order.
    """
    if isinstance(values, dict):
        import pandas as pd

        values = pd.Series(values, dtype=float)
    if not hasattr(values, "iloc"):
        return values
    labels = [str(label) for label in values.index]
    if "Intercept" in names and "const" not in names:
        labels = ["Intercept" if label == "const" else label for label in labels]
    if labels == list(names) or not set(labels) & set(names):
        return values
    renamed = len(labels) == len(names) and all(
        label == name or (label not in names and name not in labels)
        for label, name in zip(labels, names, strict=True)
    )  # those that they share are in the same places
    return values if renamed else values.set_axis(labels).reindex(list(names))
