"""Functions of a result over several cells: its extremes, its mean, where it crosses a level."""

import ast
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.errors import InputError
from mcsim.language.functions import callee
from mcsim.metrics.replications import NoResult
from mcsim.study.cells import Cell, shown

if TYPE_CHECKING:
    from mcsim.metrics.lookup import Lookup

ACROSS = {
    "largest": "The largest value of a result over cells.",
    "smallest": "The smallest value of a result over cells.",
    "average": "The mean of a result over cells.",
    "crossing": "The value of a grid key at which a result reaches a level.",
}

_Case = tuple[Cell, dict[str, Any]]


@dataclass
class Across:
    """One call of such a function, in `cell` and with the names that are `bound` there.

    The cells that matter are chosen once, so that only their results enter the error.
    """

    lookup: "Lookup"
    node: ast.Call
    cell: Cell
    bound: dict[str, Any]
    value: Callable[[ast.expr], Any]

    def __post_init__(self) -> None:
        self.name = callee(self.node)
        self.keywords = {str(word.arg): word.value for word in self.node.keywords}
        self.where = self.keywords.pop("where", None)
        self.identity = self.node, self.cell, *map(self.bound.get, ("estimator", "parameter"))

    def evaluate(self) -> float:
        if self.name == "crossing":
            return self._crossing()
        if len(self.node.args) != 1:
            raise InputError(f"{self.name}() takes one result, as in {self.name}(bias(ols, x))")
        cases = self.lookup.choose(self.identity, self._deciding_cases)
        return float(np.mean([self.lookup.evaluate(self.node.args[0], *case) for case in cases]))

    def _deciding_cases(self) -> list[_Case]:
        found = self._results(self._cases(), lambda c: self.lookup.evaluate(self.node.args[0], *c))
        cases, values = zip(*found, strict=True)
        if self.name == "average":
            return list(cases)
        return [cases[np.argmax(values) if self.name == "largest" else np.argmin(values)]]

    def _cases(self) -> list[_Case]:
        loops = {
            key: self._words(self.keywords.pop(key))
            for key in ("estimator", "parameter")
            if key in self.keywords
        }
        over = self._words(self.keywords.pop("over")) if "over" in self.keywords else None
        given = {key: self.value(node) for key, node in self.keywords.items()}
        experiment = self.lookup.grid.experiment(self.cell, given)
        lists = {key: given.pop(key) for key in list(given) if isinstance(given[key], list)}
        if over is None:
            over = [key for key in experiment.spec.grid if key not in given]
        cells = self._along(given, [*over, *lists])
        for key, values in lists.items():
            wanted = [self.lookup.grid.snap(experiment, key, value) for value in values]
            if absent := [value for value in wanted if value not in experiment.axis(key)]:
                raise NoResult(f"there is no cell with {key} = {shown(absent[0])}")
            cells = [cell for cell in cells if cell.coordinates[key] in wanted]
        combinations = [
            dict(zip(loops, c, strict=True)) for c in itertools.product(*loops.values())
        ]
        return self._meeting([(cell, self.bound | own) for cell in cells for own in combinations])

    def _crossing(self) -> float:
        if len(self.node.args) != 3 or not isinstance(self.node.args[0], ast.Name):
            raise InputError(
                "crossing() takes a key of the grid, a result and a level, "
                "as in crossing(n, rejection(ols, x), 0.8)"
            )
        key = self.node.args[0].id
        cells, first = self.lookup.choose(self.identity, lambda: self._bracket(key))
        gaps = [self._gap((cell, self.bound)) for cell in cells]
        if first is None:
            return math.nan
        return _root([cell.values[key] for cell in cells], gaps, first)

    def _gap(self, case: _Case) -> float:
        _, result, level = self.node.args
        return self.lookup.evaluate(result, *case) - self.lookup.evaluate(level, *case)

    def _bracket(self, key: str) -> tuple[list[Cell], int | None]:
        """The cells around the first crossing, and which of them comes just before it."""
        given = {name: self.value(node) for name, node in self.keywords.items()}
        cells = self._along(given, [key])
        if not all(type(cell.values.get(key)) in (int, float) for cell in cells):
            raise InputError(f"crossing() needs a key whose values are numbers, and '{key}' is not")
        cells.sort(key=lambda cell: cell.values[key])
        found = self._results(self._meeting([(cell, self.bound) for cell in cells]), self._gap)
        if len(found) < 2:
            raise NoResult(f"crossing() needs results at two or more values of '{key}'")
        line = [(cell, gap) for (cell, _), gap in found if math.isfinite(gap)]
        signs = np.sign([gap for _, gap in line])
        changes = np.flatnonzero(signs[1:] != signs[:-1])
        if not len(changes):
            ends = " to ".join(shown(found[j][0][0].values[key]) for j in (0, -1))
            self._remark(cells[0], key, f"is not reached for {key} from {ends}; widen the grid")
            return [found[0][0][0]], None
        if np.count_nonzero(np.diff(signs[signs != 0])) > 1:
            self._remark(
                cells[0], key, "is crossed more than once; the first is given (see where=)"
            )
        start = max(changes[0] - 1, 0)
        return [cell for cell, _ in line[start : changes[0] + 3]], int(changes[0] - start)

    def _remark(self, cell: Cell, key: str, what: str) -> None:
        pairs = [f"{k} = {shown(value)}" for k, value in cell.coordinates.items() if k != key]
        names = filter(None, map(self.bound.get, ("estimator", "parameter")))
        setting = ", ".join([*names, *pairs])
        call = ast.unparse(self.node) + (f" for {setting}" if setting else "")
        self.lookup.replications.remark(f"The level of {call} {what}.")

    def _along(self, given: dict[str, Any], keys: list[str]) -> list[Cell]:
        self.lookup.crossed.update(keys)
        return self.lookup.grid.along(self.cell, given, keys)

    def _meeting(self, cases: list[_Case]) -> list[_Case]:
        if self.where is not None:
            cases = [case for case in cases if self.lookup.evaluate(self.where, *case) > 0]
        if not cases:
            raise NoResult(f"no cell meets the conditions of {self.name}()")
        return cases

    def _results(
        self, cases: list[_Case], compute: Callable[[_Case], float]
    ) -> list[tuple[_Case, float]]:
        """The cases that have the result, with its value. An estimator may skip some cells."""
        found, lack = [], None
        for case in cases:
            try:
                found.append((case, compute(case)))
            except NoResult as error:
                lack = error
        if lack and not found:
            raise lack
        return found

    def _words(self, node: ast.expr) -> list[str]:
        items = node.elts if isinstance(node, ast.List) else [node]
        return [word_of(item, self.value) for item in items]


def word_of(node: ast.expr, value: Callable[[ast.expr], Any]) -> str:
    """A label, target or key, which needs no quotes if it is a plain name."""
    if isinstance(node, ast.Name) and node.id not in ("estimator", "parameter"):
        return node.id
    return str(value(node))


def _root(x: list[float], gaps: list[float], first: int) -> float:
    """Where the monotone cubic through the points is zero, between `first` and the next."""
    from scipy.interpolate import PchipInterpolator  # slow to import, and seldom needed

    (left, right), (before, after) = x[first : first + 2], gaps[first : first + 2]
    straight = left + (right - left) * before / (before - after)
    roots = PchipInterpolator(x, gaps).roots()
    margin = 0.01 * (right - left)  # the delta method's steps may push it just past a grid point
    inside = roots[(left - margin <= roots) & (roots <= right + margin)]
    return float(min(inside, key=lambda root: abs(root - straight), default=straight))
