"""The registry of estimators. The package's own are loaded when one is first asked for."""

import functools
import importlib
import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, cast, overload

from estimators.core.batch import BatchFit, fit_one
from estimators.core.errors import BadArgument, suggestion
from estimators.core.families import families
from estimators.core.fit import Fit
from estimators.core.method import INPUTS as INPUTS
from estimators.core.method import REQUIRED as REQUIRED
from estimators.core.method import Column as Column
from estimators.core.method import Groups as Groups
from estimators.core.method import Matrix as Matrix
from estimators.core.method import Method as Method
from estimators.core.method import Option as Option

Function = TypeVar("Function", bound=Callable[..., Any])

REGISTERED: dict[str, Method] = {}
"""What each name means, of those loaded so far. A user's method displaces a built-in namesake."""
_OWN: dict[str, Method] = {}


@overload
def estimator(function: Function, /) -> Function: ...
@overload
def estimator(
    name: str | None = None,
    *,
    oracle: bool = False,
    missing_outcome: bool = False,
    batch: bool = False,
) -> Callable[[Function], Function]: ...
def estimator(
    name: Any = None, *, oracle: bool = False, missing_outcome: bool = False, batch: bool = False
) -> Any:
    """Register a function as an estimator, under `name` or its own name.

    Args:
        oracle: The method is told something that a real researcher cannot know.
        missing_outcome: Rows whose `y` is missing are passed on, not dropped.
        batch: The function fits many samples at once: its arrays have a leading axis.

    Returns:
        The function for direct calls, which converts array-likes and checks options.
    """
    if callable(name):
        return estimator()(name)

    def register(function: Function) -> Function:
        method = Method.of(function, name or function.__name__, oracle, missing_outcome)
        if batch:
            return cast(Function, _register(replace(method, batched=function)))
        return cast(Function, _register(method))

    return register


def batch_estimator(
    name: str | None = None, *, oracle: bool = False, missing_outcome: bool = False
) -> Callable[[Callable[..., BatchFit]], Callable[..., Fit]]:
    """Register a built-in that is written for batches (see `core/batch.py`).

    It takes the keyword `batch`, and `rng: None = None` too if it draws from `batch.rng`. The
    decorator returns its form for one sample.
    """

    def register(batched: Callable[..., BatchFit]) -> Callable[..., Fit]:
        signature = inspect.signature(batched)
        own = [p for key, p in signature.parameters.items() if key != "batch"]
        signature = signature.replace(parameters=own, return_annotation=Fit)

        @functools.wraps(batched)
        def single(*args: Any, **kwargs: Any) -> Fit:
            given = signature.bind(*args, **kwargs).arguments if args else kwargs
            return fit_one(batched, given, method.arrays)

        single.__signature__ = signature  # type: ignore[attr-defined]
        method = Method.of(single, name or batched.__name__, oracle, missing_outcome)
        return _register(replace(method, batched=batched))

    return register


def _register(method: Method) -> Callable[..., Any]:
    """Returns the function for direct calls."""
    if method.built_in:
        _OWN[method.name] = method
    if not method.built_in or method.name not in REGISTERED:
        REGISTERED[method.name] = method
    function, signature = method.function, inspect.signature(method.function)

    @functools.wraps(function)
    def checked(*args: Any, **kwargs: Any) -> Any:
        if unknown := kwargs.keys() - signature.parameters.keys():
            method.option(min(unknown))
        return function(**method.prepare(signature.bind_partial(*args, **kwargs).arguments))

    if method.batched is function:  # a user's, whose arrays have a leading axis
        return function
    checked.__checks__ = method  # type: ignore[attr-defined]
    return checked


def find(name: str) -> Method:
    """The estimator called `name`: a user's, else a built-in one, else a library's."""
    if known := lookup(name):
        return known
    # By name, so that the libraries are no part of the source that keys every method's results.
    libraries = importlib.import_module("estimators.libraries")
    if method := libraries.find(name):
        return cast(Method, method)
    hint = suggestion(name, sorted(all_methods()), typos_only=True)
    if not hint.endswith("?"):
        hint = libraries.namesakes(name) or hint
    for method in _OWN.values():
        if method.function.__name__ == name:
            hint = f"Did you mean '{method.name}'?"
    raise BadArgument(f"unknown method '{name}'. {hint}")


def lookup(name: str) -> Method | None:
    """A user's estimator called `name`, else the package's own."""
    return REGISTERED.get(name) or built_in(name)


def built_in(name: str) -> Method | None:
    """The package's own estimator called `name`, whatever users have registered."""
    if name not in _OWN:
        for _ in families():
            if name in _OWN:
                break
    return _OWN.get(name)


def all_methods() -> dict[str, Method]:
    """`REGISTERED`, with every family loaded."""
    list(families())
    return REGISTERED


def __getattr__(name: str) -> dict[str, Method]:
    if name == "METHODS":
        return all_methods()
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
