"""Expressions of results, with their Monte Carlo errors by the delta method."""

import ast
import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.language.evaluate import number
from mcsim.language.expression import Expression, callee, parse
from mcsim.language.scope import Scope
from mcsim.metrics.draws import Draws, Measured
from mcsim.metrics.measure import least_error, metric_names
from mcsim.metrics.power import corrected_power
from mcsim.metrics.replications import Replications
from mcsim.study.cells import Cell, shown

Key = tuple[Cell, str, str, str, Cell | None]


class NoResult(InputError):
    """The names are sound, but there is no such result in this cell."""


class Uncertain(NamedTuple):
    value: float
    mcse: float
    n_ok: int
    n_failed: int


class Lookup:
    """Evaluates expressions in which each metric is a function of an estimator and a target."""

    def __init__(self, replications: Replications):
        self.replications, self.study = replications, replications.study
        names = {*metric_names(), "estimate", "corrected_power"}
        for experiment in self.study.experiments.values():
            names |= experiment.spec.derived.keys()
            names |= {m for t in experiment.spec.theory.values() for ms in t.values() for m in ms}
        self.functions = frozenset({*names, "next", "previous"})
        self._measured = functools.lru_cache(maxsize=64)(self._measure)
        self._ranked = functools.cache(self._rank)
        self._used: dict[Key, dict[str, Measured]] = {}
        self._shift: dict[Key, float] = {}
        self._open: list[str] = []

    def parse(self, source: str) -> Expression:
        return parse(source, self.functions)

    def scope(self, cell: Cell, **bound: Any) -> Scope:
        scope = cell.scope(**{name: value for name, value in bound.items() if value is not None})
        scope.calls = dict.fromkeys(self.functions, functools.partial(self._call, cell, bound))
        return scope

    def uncertain(self, compute: Callable[[], float]) -> Uncertain:
        """What `compute`, an evaluation in one of this object's scopes, gives."""
        self._used, self._shift = {}, {}
        value, used = float(compute()), dict(self._used)
        totals: dict[str, Any] = {}
        for key, by_stream in used.items():
            step = 1e-3 * math.hypot(*(part.mcse for part in by_stream.values()))
            slope = 0.0 if step == 0 else math.nan
            if step > 0:
                self._shift = {key: step}
                above = compute()
                self._shift = {key: -step}
                slope = (above - compute()) / (2 * step)
            for stream, part in by_stream.items():
                totals[stream] = _add(totals.get(stream, np.zeros(0)), slope * part.parts)
        self._shift = {}
        mcse = math.sqrt(sum(np.square(parts).sum() for parts in totals.values()))
        counts = [(part.n_ok, part.n_failed) for parts in used.values() for part in parts.values()]
        n_ok, n_failed = zip(*counts or [(0, 0)], strict=True)
        return Uncertain(value, mcse, min(n_ok), max(n_failed))

    def derived(self, name: str, cell: Cell, label: str, parameter: str) -> float:
        experiment = self.study.experiments[cell.experiment]
        if name in self._open:
            raise InputError(f"'{name}' is defined through itself")
        self._open.append(name)
        try:
            scope = self.scope(cell, estimator=label, parameter=parameter)
            return float(number(self.parse(experiment.spec.derived[name].value), scope))
        finally:
            self._open.pop()

    def _call(self, cell: Cell, bound: dict[str, Any], node: ast.Call, value: Any) -> Any:
        name = callee(node)
        if name in ("next", "previous"):
            return self._neighbour(cell, node, 1 if name == "next" else -1)
        words: list[Any] = [
            a.id
            if isinstance(a, ast.Name) and a.id not in ("estimator", "parameter")
            else str(value(a))
            for a in node.args
        ]
        words += [bound.get("estimator"), bound.get("parameter")][len(words) :]
        if len(words) != 2 or None in words:
            raise InputError(f"{name}() takes an estimator and a parameter, as in {name}(ols, x)")
        label, parameter = words
        moved = self._move(cell, {str(word.arg): value(word.value) for word in node.keywords})
        experiment = self.study.experiments[moved.experiment]
        experiment.require_label(label)
        if name == "estimate":
            return self._draws(moved, label, parameter).estimate[0]
        if (label, parameter, name) in self.replications.theory(moved):
            return self.replications.theory(moved)[label, parameter, name]
        if name in experiment.spec.derived:
            return self.derived(name, moved, label, parameter)
        power = name == "corrected_power"
        key = (
            (cell, label, parameter, name, moved)
            if power
            else (moved, label, parameter, name, None)
        )
        self._used[key] = self._measured(key)
        return next(iter(self._used[key].values())).value + self._shift.get(key, 0.0)

    def _measure(self, key: Key) -> dict[str, Measured]:
        """The value with its error's parts, by the stream of samples that they come from."""
        cell, label, parameter, metric, null = key
        draws, entries = self._draws(cell, label, parameter), self.replications.entries
        if null is not None:
            own, critical = corrected_power(draws, self._draws(null, label, parameter))
            if null is cell:  # the size, by construction
                return {entries[cell].stream: own._replace(parts=0 * own.parts)}
            if entries[cell].stream == entries[null].stream:
                return {entries[cell].stream: own._replace(parts=_add(own.parts, critical.parts))}
            return {entries[cell].stream: own, entries[null].stream: critical}
        known = metric in metric_names()
        if not (result := known and self.replications.measured(cell, label, parameter, metric)):
            raise NoResult(f"there is no {metric} of '{parameter}' for '{label}' in {cell}")
        if floor := least_error(metric, result.value, result.n_ok):
            return {f"{entries[cell].stream} {key[1:4]}": result._replace(parts=np.array([floor]))}
        return {entries[cell].stream: result}

    def _draws(self, cell: Cell, label: str, parameter: str) -> Draws:
        if (draws := self.replications.draws(cell, label, parameter)) is not None:
            return draws
        hint = ""
        if label in self.replications.labels(cell):
            stored = self.replications.fits(cell, label).names("estimate", "extra")
            known = [*self.replications.targets(cell, label), *stored]
            hint = f". {suggestion(parameter, dict.fromkeys(known))}" * (parameter not in known)
        raise NoResult(f"'{label}' has no such result for '{parameter}' in {cell}{hint}")

    def _move(self, cell: Cell, changes: dict[str, Any]) -> Cell:
        if any(isinstance(value, list | np.ndarray) for value in changes.values()):
            raise InputError("a keyword picks a cell by one value of the grid")
        experiment = self.study.experiment(changes.pop("experiment", cell.experiment))
        coordinates = {key: cell.coordinates.get(key) for key in experiment.spec.grid} | changes
        for key in changes.keys() - experiment.spec.grid.keys():
            experiment.axis(key)
        for key in (key for key, value in coordinates.items() if value is None):
            if len(axis := experiment.axis(key)) > 1:
                raise InputError(
                    f"say which '{key}' of the experiment '{experiment.name}' is meant"
                )
            coordinates[key] = axis[0]
        if (found := experiment.by_coordinates.get(tuple(coordinates.values()))) is None:
            pairs = ", ".join(f"{key} = {shown(value)}" for key, value in coordinates.items())
            raise NoResult(f"there is no cell with {pairs}")
        return found

    def _rank(self, experiment: str, key: str) -> tuple[list[Any], dict[Any, int]]:
        axis: list[Any] = self.study.experiments[experiment].axis(key)
        axis = axis if any(isinstance(value, str) for value in axis) else sorted(axis)
        return axis, {value: rank for rank, value in enumerate(axis)}

    def _neighbour(self, cell: Cell, node: ast.Call, step: int) -> Any:
        if len(node.args) != 1 or not isinstance(node.args[0], ast.Name):
            raise InputError(f"{callee(node)}() takes one key of the grid")
        key = node.args[0].id
        axis, ranks = self._ranked(cell.experiment, key)
        if not 0 <= (position := ranks[cell.coordinates[key]] + step) < len(axis):
            raise NoResult(f"there is no {callee(node)} value of '{key}' in {cell}")
        return axis[position]


def _add(a: Any, b: Any) -> Any:
    longest = max(len(a), len(b))
    return np.pad(a, (0, longest - len(a))) + np.pad(b, (0, longest - len(b)))
