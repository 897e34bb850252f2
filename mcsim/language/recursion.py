"""Series that depend on their own lags or on each other's, worked out one period at a time.

Parts that involve none of them are evaluated once, whole. What remains is compiled if it can be,
and otherwise evaluated for one period of every group and sample at a time.
"""

import ast
import copy
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.language.blocks import each, whole
from mcsim.language.calls import named
from mcsim.language.expression import Expression, operands, parts
from mcsim.language.groups import groups_of
from mcsim.language.operators import as_number, as_numbers, text_of
from mcsim.language.periods import Lag, System
from mcsim.language.scope import Scope
from mcsim.language.series import SERIES
from mcsim.language.step import Step


def recur(name: str, expression: Expression, scope: Scope) -> Array:
    """The variable `name`, whose `expression` holds lag(name, ...)."""
    return recur_together([Step((name,), expression)], scope)[name]


def recur_together(
    steps: Sequence[Step], scope: Scope, earlier: Collection[str] = ()
) -> dict[str, Any]:
    """The variables of `steps`. Their lags start at 0, as do those of the `earlier` series."""
    from mcsim.language.program import NotCompilable, Program  # numba is slow to import

    with np.errstate(all="ignore"):
        system = _Split(steps, scope, earlier).system()
        try:
            out = Program(system).run()
        except NotCompilable:
            out = _step_by_step(system)
    columns, values = iter(out.reshape(len(out), *(scope.shape or ()))), {}
    for step in steps:
        values |= step.named([next(columns) for _ in step.names])
    return values


def involves(node: ast.AST, names: Collection[str]) -> bool:
    return any(isinstance(part, ast.Name) and part.id in names for part in parts(node))


def _step_by_step(system: System) -> Array:
    scope, n = system.scope, system.shape[1]
    by_period, counts = system.by_period()
    offset = n * np.arange(system.shape[0])[:, None]

    def flat(value: Any) -> Any:
        return scope.spread(value).ravel() if isinstance(value, np.ndarray) else value

    inputs = {key: each(flat, value) for key, value in system.inputs.items()}
    starts = {key: each(flat, lag.start) for key, lag in system.lags.items()}
    sources = {k: (system.groups.earlier(k) + offset).ravel() for k in system.lengths}
    out = np.zeros((len(system.columns), len(by_period)))
    for t, rows in enumerate(np.split(by_period, np.cumsum(counts)[:-1])):

        def at(value: Any, rows: Array = rows) -> Any:
            return value[rows] if isinstance(value, np.ndarray) else value

        now = {key: each(at, value) for key, value in inputs.items()}
        for key, lag in system.lags.items():
            if t < lag.k:
                now[key] = each(lambda _, v, rows=rows: np.zeros(len(rows)) + at(v), lag.column, starts[key])
            else:
                now[key] = each(lambda j, back=sources[lag.k][rows]: out[j, back], lag.column)
        for step, tree in system.lines:
            value = step.value(Scope(now, rows.shape, scope.rng), tree)
            for name, column in zip(step.names, step.columns(value), strict=True):
                out[system.columns[name], rows] = as_number(column, step.expression.tree)
            now |= step.named([out[system.columns[name], rows] for name in step.names])
    return out


class _Split:
    """Replaces lags of the series, and the parts without any, by names to be filled in."""

    def __init__(self, steps: Sequence[Step], scope: Scope, earlier: Collection[str]):
        self.steps, self.scope, self.earlier = steps, scope, earlier
        self.own = {name for step in steps for name in step.defines}
        self.ready: set[str] = set()
        self.inputs: dict[str, Any] = {}
        self.lags: dict[str, tuple[Step, dict[str, ast.expr]]] = {}

    def system(self) -> System:
        lines = []
        for step in self.steps:
            tree = copy.deepcopy(step.expression.tree)
            self._start_earlier_series(step, tree)
            lines.append((step, self._visit(step, tree, single=False)))
            self.ready.update(step.defines)
        if len({ast.dump(given["by"]) for _, given in self.lags.values()}) > 1:
            titles = " and ".join(f"'{step.title}'" for step in self.steps)
            raise InputError(f"all lags of {titles} in the definition need the same 'by'")
        step, given = next(iter(self.lags.values()))
        groups = groups_of(self.scope, self._value(step, given["by"], single=True))
        columns = {name: j for j, name in enumerate(n for s in self.steps for n in s.names)}
        places: dict[str, Any] = {}
        for step in self.steps:
            places |= step.named([columns[name] for name in step.names])
        lags = {}
        for key, (step, given) in self.lags.items():
            column = places[getattr(given["x"], "id", "")]
            k = whole(as_number(self._value(step, given["k"], True), given["k"]), "k", 1)
            start = self._value(step, given["start"], single=not isinstance(column, list))
            if isinstance(start, list) and not isinstance(column, list):
                raise InputError(f"'{text_of(given['start'])}' is a list, but start needs a number")
            lags[key] = Lag(
                column, min(k, groups.member.shape[1]), as_numbers(start, given["start"])
            )
        return System(self.scope, lines, columns, self.inputs, lags, groups)

    def _visit(self, step: Step, node: ast.expr, single: bool) -> ast.expr:
        key = f"part {len(self.inputs) + len(self.lags)}"
        if not involves(node, self.own):
            self.inputs[key] = self._value(step, node, single)
            return ast.Name(key)
        if isinstance(node, ast.Name) and node.id in self.ready:
            return node
        if isinstance(node, ast.Name) or step.expression.function(node) in SERIES:
            self.lags[key] = step, self._own_lag(step, node)
            return ast.Name(key)
        single = single or isinstance(node, ast.List)
        if isinstance(node, ast.Call):
            single = single or step.expression.function(node) in (None, "multivariate_normal")
        for child in list(operands(node)):
            if isinstance(child, ast.keyword):
                child.value = self._visit(step, child.value, single)
            elif isinstance(child, ast.expr):
                _replace(node, child, self._visit(step, child, single))
        return node

    def _value(self, step: Step, node: ast.expr, single: bool) -> Any:
        if single:
            return step.value(self.scope, ast.List([node]))[0]
        return step.value(self.scope, node)

    def _own_lag(self, step: Step, node: ast.expr) -> dict[str, ast.expr]:
        if isinstance(node, ast.Call) and step.expression.function(node) == "lag":
            given = named(node)
            others = (part for key, part in given.items() if key != "x")
            if isinstance(given["x"], ast.Name) and not any(involves(p, self.own) for p in others):
                zero = ast.Constant(0)
                return {"k": ast.Constant(1), "start": zero, "by": zero} | given
        name = next(p.id for p in parts(node) if isinstance(p, ast.Name) and p.id in self.own)
        raise InputError(
            f"'{name}' is still being built, so '{step.title}' can refer to it only as "
            f"lag({name}, ...), as in lag({name})**2, and not through {text_of(node)}"
        )

    def _start_earlier_series(self, step: Step, tree: ast.expr) -> None:
        for node in list(parts(tree)):
            if isinstance(node, ast.Call) and step.expression.function(node) == "lag":
                given = named(node)
                if "start" not in given and getattr(given["x"], "id", None) in self.earlier:
                    node.keywords.append(ast.keyword("start", ast.Constant(0)))


def _replace(parent: ast.AST, old: ast.expr, new: ast.expr) -> None:
    for field, value in ast.iter_fields(parent):
        if value is old:
            setattr(parent, field, new)
        elif isinstance(value, list):
            setattr(parent, field, [new if item is old else item for item in value])
