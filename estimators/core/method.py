"""What a function's signature says about an estimator.

An estimator asks for its inputs by name: `y` (n,), `X` (n, k), `terms` (the names of X's
columns), `rng` (a random stream of its own) and `data` (the whole sample as a DataFrame).
Every other parameter is an option. One annotated `Column`, `Matrix` or `Groups` is a further
piece of the sample; `NAME_terms` asks for the column names of the `Matrix` option NAME.
"""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal, cast, get_args, get_origin

import numpy as np

from estimators.core.arrays import as_array, as_groups, default_terms
from estimators.core.errors import BadArgument, suggestion
from estimators.core.fit import Array

Column = Annotated[Array, "column"]
"""An option with a number a row; in a spec, an expression of the sample."""
Matrix = Annotated[Array, "matrix"]
"""An option with several numbers a row; in a spec, a formula such as `~ z1 + z2`."""
Groups = Annotated[Array, "groups"]
"""An option with one or several labels a row, shape (n, m); in a spec, a variable or a list."""

Kind = Literal["column", "matrix", "groups", "value"]
INPUTS = ("y", "X", "terms", "rng", "data")
REQUIRED = inspect.Parameter.empty

_INPUT_KINDS = {"y": "column", "X": "matrix"}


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


@functools.cache
def _validator(annotation: Any) -> Callable[[Any], Any]:
    # Imported here because workers never validate, and start faster without it.
    from pydantic import ConfigDict, TypeAdapter

    config = ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False)
    return TypeAdapter(annotation, config=config).validate_python
