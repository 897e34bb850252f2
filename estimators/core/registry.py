"""The registry of estimators, and what a function's signature says about one.

An estimator asks for its inputs by name: `y` (n,), `X` (n, k), `terms` (the names of X's
columns), `rng` (a random stream of its own) and `data` (the whole sample as a DataFrame).
Every other parameter is an option. One annotated `Column`, `Matrix` or `Groups` is a further
piece of the sample; `NAME_terms` asks for the column names of the `Matrix` option NAME.
"""

import functools
import importlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, TypeVar, cast, get_args, get_origin, overload

import numpy as np

from estimators.core.arrays import as_array, as_groups, default_terms
from estimators.core.batch import BatchFit, fit_one
from estimators.core.errors import BadArgument, suggestion
from estimators.core.fit import Array, Fit

Column = Annotated[Array, "column"]
"""An option with a number a row; in a spec, an expression of the sample."""
Matrix = Annotated[Array, "matrix"]
"""An option with several numbers a row; in a spec, a formula such as `~ z1 + z2`."""
Groups = Annotated[Array, "groups"]
"""An option with one or several labels a row, shape (n, m); in a spec, a variable or a list."""

Kind = Literal["column", "matrix", "groups", "value"]
INPUTS = ("y", "X", "terms", "rng", "data")
REQUIRED = inspect.Parameter.empty

Function = TypeVar("Function", bound=Callable[..., Any])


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


def _register(method: "Method") -> Callable[..., Any]:
    """Returns the function for direct calls."""
    if method.built_in:
        BUILT_IN[method.name] = method
    if not method.built_in or method.name not in METHODS:
        METHODS[method.name] = method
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


def find(name: str) -> "Method":
    """The estimator called `name`: a user's, else a built-in one, else a library's."""
    if name in METHODS:
        return METHODS[name]
    # By name, so that the libraries are no part of the source that keys every method's results.
    libraries = importlib.import_module("estimators.libraries")
    if method := libraries.find(name):
        return cast(Method, method)
    hint = suggestion(name, sorted(METHODS), typos_only=True)
    if not hint.endswith("?"):
        hint = libraries.namesakes(name) or hint
    for method in BUILT_IN.values():
        if method.function.__name__ == name:
            hint = f"Did you mean '{method.name}'?"
    raise BadArgument(f"unknown method '{name}'. {hint}")


@dataclass(frozen=True)
class Option:
    name: str
    annotation: Any
    default: Any

    @functools.cached_property
    def kind(self) -> Kind:
        for part in (self.annotation, *get_args(self.annotation)):
            if get_origin(part) is Annotated and get_args(part)[1] in get_args(Kind):
                return cast(Kind, get_args(part)[1])
        return "value"

    @property
    def choices(self) -> list[str]:
        """The words that the option accepts."""
        parts = (self.annotation, *get_args(self.annotation))
        return [str(w) for part in parts if get_origin(part) is Literal for w in get_args(part)]

    def validate(self, value: Any) -> Any:
        """`value` converted to the option's type."""
        try:
            return _validator(self.annotation)(value)
        except ValueError as error:
            cause = " or ".join(e["msg"].lower() for e in cast(Any, error).errors())
            hint = f" {suggestion(value, self.choices, typos_only=True)}" if self.choices else ""
            raise BadArgument(f"option '{self.name}' cannot be {value!r}: {cause}.{hint}") from None


@dataclass(frozen=True)
class Method:
    """A registered estimator. `function` is strict: float arrays, X in column-major order.

    `batched` is its form for many samples. For a user's method it is `function` itself.
    """

    name: str
    function: Callable[..., Any]
    inputs: tuple[str, ...]
    options: dict[str, Option]
    oracle: bool
    missing_outcome: bool
    batched: Callable[..., Any] | None = None

    @classmethod
    def of(cls, function: Callable[..., Any], name: str, oracle: bool, missing: bool) -> "Method":
        parameters = inspect.signature(function, eval_str=True).parameters
        inputs = tuple(
            key
            for key in parameters
            if key in INPUTS or (key.endswith("_terms") and key[: -len("_terms")] in parameters)
        )
        options = {
            key: Option(key, Any if p.annotation is REQUIRED else p.annotation, p.default)
            for key, p in parameters.items()
            if key not in inputs and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        }
        return cls(name, function, inputs, options, oracle, missing)

    @property
    def built_in(self) -> bool:
        """False too for a built-in's public function that a user registers under another name."""
        module = getattr(self.function, "__module__", None) or ""
        return module.startswith("estimators.") and not hasattr(self.function, "__checks__")

    @functools.cached_property
    def arrays(self) -> set[str]:
        """The parameters that have an entry a row."""
        options = {key for key, option in self.options.items() if option.kind != "value"}
        return options | (_INPUT_KINDS.keys() & self.inputs)

    @property
    def summary(self) -> str:
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())

    def option(self, name: str) -> Option:
        if name not in self.options:
            raise BadArgument(
                f"{self.name} has no option '{name}'. {suggestion(name, self.options)}"
            )
        return self.options[name]

    def prepare(self, given: dict[str, Any]) -> dict[str, Any]:
        """A direct call's arguments in the strict form that `function` takes."""
        required = [key for key, option in self.options.items() if option.default is REQUIRED]
        for key in (*(key for key in self.inputs if key in _INPUT_KINDS), *required):
            if given.get(key) is None:
                raise BadArgument(f"{self.name} needs the argument '{key}'")
        ready = dict(given)
        rows = {}
        for key, value in given.items():
            kind = self.options[key].kind if key in self.options else _INPUT_KINDS.get(key)
            if kind == "value":
                ready[key] = self.options[key].validate(value)
            elif kind == "groups" and value is not None:
                ready[key] = as_groups(key, value)
                rows[key] = len(ready[key])
            elif kind and value is not None:
                ready[key] = as_array(key, value, kind, key == "y" and self.missing_outcome)
                rows[key] = len(ready[key])
        if len(set(rows.values())) > 1:
            counts = ", ".join(f"{key} has {count}" for key, count in rows.items())
            raise BadArgument(f"the arguments differ in their number of rows: {counts}")
        for key in self.inputs:
            source = "X" if key == "terms" else key.removesuffix("_terms")
            if key == "rng":
                ready[key] = np.random.default_rng(given.get(key))
            elif source != key and not given.get(key) and ready.get(source) is not None:
                ready[key] = default_terms(given[source], ready[source])
        return ready


METHODS: dict[str, Method] = {}
"""What each name means in a spec. A user's method takes the place of a built-in namesake."""
BUILT_IN: dict[str, Method] = {}
"""The package's own methods, whatever users have registered."""
_INPUT_KINDS = {"y": "column", "X": "matrix"}


@functools.cache
def _validator(annotation: Any) -> Callable[[Any], Any]:
    # Imported here because workers never validate, and start faster without it.
    from pydantic import ConfigDict, TypeAdapter

    config = ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False)
    return TypeAdapter(annotation, config=config).validate_python
