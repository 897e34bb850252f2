"""Expressions in which each metric is a function of an estimator and a target."""

import ast
import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.language import user
from mcsim.language.evaluate import number
from mcsim.language.expression import Expression, parse
from mcsim.language.functions import callee
from mcsim.language.scope import Scope
from mcsim.metrics.across import ACROSS, Across, word_of
from mcsim.metrics.draws import Draws, Measured
from mcsim.metrics.grid import Grid
from mcsim.metrics.measure import PAIRINGS, is_metric, least_error, metric_names, metric_of
from mcsim.metrics.power import corrected_power
from mcsim.metrics.propagation import Propagation, add_parts
from mcsim.metrics.replications import NoResult, NotReported, Replications
from mcsim.study.cells import Cell

FUNCTIONS = ACROSS | {
    "corrected_power": "Power at the critical value that gives the right size in another cell.",
    "estimate": "The estimate of a cell's first replication.",
    "next": "The next value of a grid key.",
    "previous": "The previous value of a grid key.",
}
QUANTILES = ("quantile", *(f"quantile{suffix}" for suffix in PAIRINGS))


class _Key(NamedTuple):
    """A result. `null` is the cell that gives a corrected power its critical value."""

    cell: Cell
    label: str
    parameter: str
    metric: str
    null: Cell | None = None


class Lookup:
    """Evaluates such expressions. `uncertain` gives one's value with its Monte Carlo error.

    Attributes:
        functions: The names that are called as functions of results.
        crossed: The grid keys that functions such as crossing() have run along.
    """

    def __init__(self, replications: Replications):
        self.replications, self.study = replications, replications.study
        self._own = set(metric_names())
        for experiment in self.study.experiments.values():
            self._own |= experiment.spec.derived.keys()
            for targets in experiment.spec.theory.values():
                self._own.update(*targets.values())
        yielding = {*ACROSS, *QUANTILES, *(n for n in metric_names() if metric_of(n).yields)}
        names = {*self._own, *FUNCTIONS, *QUANTILES}
        self.functions = frozenset(names - yielding.intersection(user.FUNCTIONS))
        self.grid, self.crossed = Grid(self.study), set[str]()
        longest = max((entry.replications for entry in replications.entries.values()), default=1)
        self._results = Propagation(self._measure, max(longest, 1))
        self.uncertain, self.choose = self._results.uncertain, self._results.choose
        self.anywhere = self.grid.anywhere
        plugged = {name: f for name, f in user.FUNCTIONS.items() if name not in self.functions}
        self._any = replace(parse("0"), user=plugged)  # evaluates a part of any expression
        self._open: list[str] = []

    def parse(self, source: str) -> Expression:
        return parse(source, self.functions)

    def scope(self, cell: Cell, /, **bound: Any) -> Scope:
        scope = cell.scope(**{name: value for name, value in bound.items() if value is not None})
        scope.calls = dict.fromkeys(self.functions, functools.partial(self._call, cell, bound))
        return scope

    def evaluate(self, node: ast.expr, cell: Cell, bound: dict[str, Any]) -> float:
        """The value in `cell` of a parsed expression, or of a part of one."""
        value = number(self._any, self.scope(cell, **bound), node)
        if np.ndim(value):
            raise InputError(f"'{ast.unparse(node)}' is several numbers, where one is needed")
        return float(value)

    def derived(self, name: str, cell: Cell, label: str, parameter: str) -> float:
        if name in self._open:
            raise InputError(f"'{name}' is defined through itself")
        self._open.append(name)
        try:
            source = self.study.experiments[cell.experiment].spec.derived[name].value
            bound = {"estimator": label, "parameter": parameter}
            return self.evaluate(self.parse(source).tree, cell, bound)
        finally:
            self._open.pop()

    def is_built_in(self, name: str) -> bool:
        """Whether `name` is one of this module's functions, and no result has taken the name."""
        return (name in ACROSS or name in QUANTILES) and name not in self._own

    def _call(
        self, cell: Cell, bound: dict[str, Any], node: ast.Call, value: Callable[[ast.expr], Any]
    ) -> Any:
        name, arguments = callee(node), list(node.args)
        if name in ("next", "previous"):
            if len(arguments) != 1 or not isinstance(arguments[0], ast.Name):
                raise InputError(f"{name}() takes one key of the grid")
            return self.grid.neighbour(cell, arguments[0].id, 1 if name == "next" else -1)
        if self.is_built_in(name):
            if name in ACROSS:
                return Across(self, node, cell, bound, value).evaluate()
            name = _quantile_name(name, arguments, value)
        words: list[Any] = [word_of(argument, value) for argument in arguments]
        words += [bound.get("estimator"), bound.get("parameter")][len(words) :]
        if len(words) != 2 or None in words:
            raise InputError(f"{name}() takes an estimator and a parameter, as in {name}(ols, x)")
        label, parameter = words
        moved = self.grid.move(cell, {str(word.arg): value(word.value) for word in node.keywords})
        experiment = self.study.experiments[moved.experiment]
        experiment.require_label(label)
        if name == "estimate":
            return self._draws(moved, label, parameter).estimate[0]
        if (label, parameter, name) in self.replications.theory(moved):
            return self.replications.theory(moved)[label, parameter, name]
        if name in experiment.spec.derived:
            return self.derived(name, moved, label, parameter)
        if name == "corrected_power":
            return self._results.read(_Key(self.grid.move(cell, {}), label, parameter, name, moved))
        return self._results.read(_Key(moved, label, parameter, name))

    def _measure(self, key: _Key) -> dict[str, Measured]:
        """The value with its error's parts, by the stream of samples that they come from."""
        cell, label, parameter, metric, null = key
        draws, entries = self._draws(cell, label, parameter), self.replications.entries
        stream = entries[cell].stream
        if null is not None:
            own, critical = corrected_power(draws, self._draws(null, label, parameter))
            if null is cell:  # the size, by construction
                return {stream: own._replace(parts=0 * own.parts)}
            if stream == entries[null].stream:
                return {stream: own._replace(parts=add_parts(own.parts, critical.parts))}
            return {stream: own, entries[null].stream: critical}
        lack = f"there is no {metric} of '{parameter}' for '{label}' in {cell}"
        if not is_metric(metric):
            raise NoResult(lack)
        if (result := self.replications.measured(cell, label, parameter, metric)) is None:
            raise NotReported(lack)
        if floor := least_error(metric, result.value, result.n_ok):
            return {f"{stream} {key[1:4]}": result._replace(parts=np.array([floor]))}
        return {stream: result}

    def _draws(self, cell: Cell, label: str, parameter: str) -> Draws:
        if (draws := self.replications.draws(cell, label, parameter)) is not None:
            return draws
        lack = f"'{label}' has no such result for '{parameter}' in {cell}"
        if label not in self.replications.labels(cell):
            raise NoResult(lack)
        stored = self.replications.fits(cell, label).names("estimate", "extra")
        known = dict.fromkeys([*self.replications.targets(cell, label), *stored])
        raise NotReported(lack if parameter in known else f"{lack}. {suggestion(parameter, known)}")


def _quantile_name(name: str, arguments: list[ast.expr], value: Callable[[ast.expr], Any]) -> str:
    """The metric that a call of quantile() means. Its last argument, the share, is taken off."""
    try:
        share = float(value(arguments.pop()))
    except (IndexError, InputError, TypeError, ValueError):
        share = 0.0
    if not 0 < share < 1:
        raise InputError(f"{name}() ends with a share between 0 and 1, as in {name}(ols, x, 0.05)")
    return name.replace("quantile", f"quantile({share!r})")
