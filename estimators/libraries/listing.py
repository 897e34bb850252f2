"""The list of libraries' methods, and what their functions share."""

import functools
import warnings
from collections.abc import Callable
from typing import Annotated, Any, Literal, get_args

import numpy as np
from annotated_types import Ge, Gt, Interval

from estimators.core.errors import BadArgument, BadData, EmptySample, RankDeficient, Separation
from estimators.core.fit import Array, Fit
from estimators.core.registry import Method
from estimators.libraries import LISTED

_NOT_ABOUT_THE_FIT = (
    DeprecationWarning,
    PendingDeprecationWarning,
    FutureWarning,
    ImportWarning,
    ResourceWarning,
)


class AnyCase:
    """Marks a `Literal` whose words may be written in any case, with or without underscores."""

    @staticmethod
    def __get_pydantic_core_schema__(literal: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        words = {_folded(word): word for word in get_args(literal)}
        return core_schema.no_info_before_validator_function(
            lambda given: words.get(_folded(given), given), handler(literal)
        )


Terms = tuple[str, ...]
Positive = Annotated[float, Gt(0)]
NonNegative = Annotated[float, Ge(0)]
Quantile = Annotated[float, Interval(gt=0, lt=1)]
Iterations = Annotated[int, Interval(ge=1, le=1_000_000)]
Lags = Annotated[int, Interval(ge=0, le=1000)]
Alternative = Annotated[Literal["two-sided", "less", "greater"], AnyCase]


def library_method(name: str) -> Callable[[Callable[..., Fit]], Callable[..., Fit]]:
    """List a function as `name`. The library's warnings become flags, and its refusals failures."""

    def register(function: Callable[..., Fit]) -> Callable[..., Fit]:
        @functools.wraps(function)
        def fit(**arguments: Any) -> Fit:
            if len(arguments["y"]) < 2:
                raise EmptySample("there are fewer than two rows")
            with warnings.catch_warnings(record=True, action="always") as heard:
                result = _attempt(function, arguments)
            kinds = {w.category for w in heard if not issubclass(w.category, _NOT_ABOUT_THE_FIT)}
            flags = sorted(kind.__name__ for kind in kinds)
            if "PerfectSeparationWarning" in flags:
                raise Separation("the regressors predict the outcome perfectly")
            result.flags += tuple(flags)
            return result

        fit.library = name.partition(".")[0]  # type: ignore[attr-defined]
        LISTED[name] = Method.of(fit, name, oracle=False, missing=False)
        return function

    return register


def require_full_rank(X: Array) -> None:
    """statsmodels would give one of the many solutions, without a word."""
    scale = np.abs(X).max(axis=0)
    if not scale.all() or np.linalg.matrix_rank(X / scale) < X.shape[1]:
        raise RankDeficient("a regressor is a linear combination of the others")


def require_two_groups(labels: Array | None) -> None:
    if labels is not None and (labels == labels[0]).all():
        raise BadData("there is only one group")


def regressors(X: Array, terms: Terms) -> tuple[Array, Terms]:
    """X and its terms without the intercept."""
    kept = [j for j, term in enumerate(terms) if term != "Intercept"]
    if not kept:
        raise BadArgument("the formula needs a regressor, as in y ~ x")
    return X[:, kept], tuple(terms[j] for j in kept)


def of_test(statistic: float, p_value: float) -> Fit:
    if np.isnan(p_value):
        raise BadData("the test is not defined for this sample")
    return Fit(np.array([statistic, p_value], float), names=("statistic", "p_value"))


def _attempt(function: Callable[..., Fit], arguments: dict[str, Any]) -> Fit:
    own = {
        key: value.copy() if isinstance(value, np.ndarray) else value
        for key, value in arguments.items()
    }  # other estimators share the arrays, and a library may write to them
    try:
        with np.errstate(all="ignore"):
            return function(**own)
    except BadArgument:
        raise
    except np.linalg.LinAlgError as error:
        raise RankDeficient(str(error)) from error
    except ValueError as error:
        raise BadData(" ".join(str(error).split())) from error


def _folded(word: Any) -> str:
    return str(word).lower().replace("_", "").replace("-", "")
