"""The cells of an experiment's grid, and the values that each gives to expressions."""

import itertools
import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from mcsim.errors import InputError
from mcsim.language.evaluate import cell_value, condition, number
from mcsim.language.expression import Expression, parse, parse_value
from mcsim.language.maths import CONSTANTS
from mcsim.language.scope import Scope
from mcsim.spec.place import Place
from mcsim.spec.reader import scalar
from mcsim.study.declarations import Declared
from mcsim.study.resampling import Data

if TYPE_CHECKING:  # workers need no schema, and start faster without it
    from mcsim.spec.schema import ExperimentSpec

MAX_CELLS = 20_000
RESERVED = ("experiment", "estimator", "parameter", "metric", "value", "mcse", "n_ok", "n_failed")

_CONSTANTS = CONSTANTS.keys() - {"nan"}  # which stays a word, and is missing where it is used
_Written = dict[str, tuple[Any, Place]]


@dataclass(eq=False)
class Cell:
    """One combination of the grid.

    Attributes:
        coordinates: What identifies it: each grid key's value, or its case's name.
        values: The numbers, words and lists that its names stand for.
        deferred: The names that stand for expressions of the sample, and their places.
        data: The file that its samples start from.
    """

    experiment: str
    coordinates: dict[str, Any]
    values: dict[str, Any] = field(default_factory=dict)
    deferred: dict[str, tuple[Expression, Place]] = field(default_factory=dict)
    data: Data | None = None

    def __str__(self) -> str:
        pairs = [f"{key} = {shown(value)}" for key, value in self.coordinates.items()]
        return ", ".join([*filter(None, [self.experiment]), *pairs]) or "the only cell"

    def scope(self, **more: Any) -> Scope:
        """A deferred grid entry is its own text here, so that conditions can select by it."""
        return Scope(self.coordinates | self.values | more)

    def meets(self, source: str | None) -> bool:
        if source is None:
            return True
        scope = self.scope()
        return bool(condition(parse(source).require(scope.values), scope))

    def number(self, source: str, **more: Any) -> float:
        scope = self.scope(**more)
        return float(number(parse(source).require(scope.values), scope))

    def count(self, source: str, what: str, limit: int) -> int:
        value = self.number(source)
        if value > limit:
            raise InputError(f"{what} is {value:,.0f} in {self}; the limit is {limit:,}")
        if not value >= 1 or abs(value - round(value)) > 1e-6:
            raise InputError(
                f"{what} must be a whole number, 1 or more, but is {value:g} in {self}"
            )
        return round(value)


def shown(value: Any) -> str:
    """A grid value as tables and files show it."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value)


def count_cells(spec: "ExperimentSpec") -> int:
    return math.prod(map(len, spec.grid.values()))


def expand(
    name: str, spec: "ExperimentSpec", place: Place, full: bool, data: Data | None = None
) -> list[Cell]:
    """Every cell, with the last grid key varying fastest."""
    axes = [_axis(key, values, place / "grid" / key) for key, values in spec.grid.items()]
    constants = {key: (value, place / "constants" / key) for key, value in spec.constants.items()}
    variables = Declared.of(
        spec.design.variables if spec.design else (), data.names if data else ()
    )
    cells = []
    for combination in itertools.product(*axes):
        cell = Cell(name, dict(zip(spec.grid, (label for label, _ in combination), strict=True)))
        cell.data = data
        written: _Written = {}
        for part in (*(entries for _, entries in combination), constants):
            for key, (value, where) in part.items():
                if key in written or key in variables.names or key == "full":
                    raise where.error(f"the name '{key}' is already taken")
                written[key] = value, where
        cell.values["full"] = full
        resolver = _Resolver(cell, written, variables, constants)
        if spec.only is not None:
            with place / "only":
                resolver.resolve_all(parse(spec.only).names)
                if not cell.meets(spec.only):
                    continue
        resolver.resolve_all(written)
        cells.append(cell)
    if not cells:
        raise (place / "only").error("no cell meets this condition")
    return cells


class _Word(str):
    """A case's name, which is never read as an expression."""


def _axis(key: str, values: list[Any], place: Place) -> list[tuple[Any, _Written]]:
    """For each value of a grid key, its label and the names that it defines."""
    if key in RESERVED:
        raise place.error(f"'{key}' is a column of the results and cannot be a grid key")
    axis: dict[Any, _Written] = {}
    for j, value in enumerate(values):
        where, entries = place / j, {}
        if isinstance(value, dict):
            entries = {k: (v, where / k) for k, v in value.items() if k != "name"}
            written = str(value.get("name", j + 1))
            label = scalar(written) if shown(scalar(written)) == written else written
            value = _Word(label) if isinstance(label, str) else label
        else:
            label = str(value) if isinstance(value, list) else value
        if label in axis:
            raise where.error(f"'{key}' has the value {shown(label)} twice")
        axis[label] = {key: (value, where)} | entries
    return list(axis.items())


def _is_word(text: str, known: Collection[str]) -> bool:
    """Whether an entry of a list is plainly no expression."""
    plain = re.fullmatch(r"[^\W\d][\w ]*", text)
    return bool(plain) and not any(part in known or part in CONSTANTS for part in text.split())


@dataclass
class _Resolver:
    """Works out a cell's names, each after those that it needs."""

    cell: Cell
    written: _Written
    variables: Declared
    constants: Collection[str]
    pending: list[str] = field(default_factory=list)

    def resolve_all(self, names: Collection[str]) -> None:
        for name in names:
            if name in self.written and name not in self.cell.values | self.cell.deferred:
                value, place = self.written[name]
                if name in self.pending or len(self.pending) > 100:
                    raise place.error(f"'{name}' is defined through itself")
                self.pending.append(name)
                with place:
                    self._resolve(name, value, place)
                self.pending.pop()

    def _resolve(self, name: str, value: Any, place: Place) -> None:
        expression = self._expression(name, value)
        if expression is None:
            self.cell.values[name] = str(value) if isinstance(value, str) else value
            return
        self.resolve_all(expression.names)
        late = any(map(self._is_of_sample, expression.names))
        if late or (expression.needs_sample and not self._summarises_lists(expression)):
            self.cell.deferred[name] = expression, place
            return
        result = cell_value(expression, Scope(self.cell.values))
        if isinstance(result, float) and math.isnan(result):
            raise InputError(f"'{name}' is not a number in {self.cell}")
        self.cell.values[name] = result

    def _summarises_lists(self, expression: Expression) -> bool:
        """Whether it only seems to need a sample, as `sum(beta)` does."""
        if expression.draws or expression.user:
            return False
        try:
            cell_value(expression, Scope(self.cell.values))
        except InputError:
            return False
        return True

    def _is_of_sample(self, name: str) -> bool:
        return name in self.cell.deferred or (name in self.variables and name not in self.written)

    def _expression(self, name: str, value: Any) -> Expression | None:
        """None for a plain value. A faulty expression is a word, unless it is plainly meant."""
        if value is None or isinstance(value, dict):
            raise InputError(f"'{name}' needs a number, a word, a list or an expression")
        columns = filter(self._is_of_sample, re.findall(r"\w+", str(value)))
        known = {*self.written, *self.variables.names, *columns, "full"}
        if isinstance(value, list):
            words = [entry for entry in value if isinstance(entry, str) and _is_word(entry, known)]
            if words and len(words) == len(value):
                return parse(repr(words))
            return parse_value(value).require(known)
        if type(value) is not str or "~" in value:
            return None
        if value.isidentifier():
            return parse(f"`{value}`") if value in known - {name} or value in _CONSTANTS else None
        try:
            return parse(value).require(known)
        except InputError:
            if name in self.constants or re.search(r"\w\(|^[-\d.,]+$", value):
                raise
            return None
