"""Series that depend on their own lags or on each other's, worked out one period at a time.

Parts that involve none of them are evaluated once, whole. What remains is compiled if it can be,
and otherwise evaluated for one period of every group and sample at a time.
"""

import ast
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.language.blocks import each, whole
from mcsim.language.expression import Expression
from mcsim.language.groups import groups_of
from mcsim.language.operators import as_number, as_numbers
from mcsim.language.periods import Lag, System
from mcsim.language.scope import Scope
from mcsim.language.splitting import Split, take_apart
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
        system = _system(take_apart(tuple(steps), tuple(earlier)), scope)
        try:
            out = Program(system).run()
        except NotCompilable:
            out = _step_by_step(system)
    columns, values = iter(out.reshape(len(out), *(scope.shape or ()))), dict[str, Any]()
    for step in steps:
        values |= step.named([next(columns) for _ in step.names])
    return values


def _system(split: Split, scope: Scope) -> System:
    """Evaluate all that does not depend on the series. The order fixes the draws."""

    def value(step: Step, node: ast.expr, single: bool = True) -> Any:
        return step.value(scope, ast.List([node]))[0] if single else step.value(scope, node)

    inputs = {key: value(*part) for key, part in split.inputs.items()}
    step, given = next(iter(split.lags.values()))
    groups = groups_of(scope, value(step, given["by"]))
    steps = [step for step, _ in split.lines]
    columns = {name: j for j, name in enumerate(n for step in steps for n in step.names)}
    places: dict[str, Any] = {}
    for step in steps:
        places |= step.named([columns[name] for name in step.names])
    lags = {}
    for key, (step, given) in split.lags.items():
        column = places[getattr(given["x"], "id", "")]
        k = whole(as_number(value(step, given["k"]), given["k"]), "k", 1)
        start = value(step, given["start"], single=not isinstance(column, list))
        start = (as_numbers if isinstance(column, list) else as_number)(start, given["start"])
        lags[key] = Lag(column, min(k, groups.member.shape[1]), start)
    return System(scope, split.lines, columns, inputs, lags, groups)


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
                now[key] = each(
                    lambda _, v, rows=rows: np.zeros(len(rows)) + at(v), lag.column, starts[key]
                )
            else:
                now[key] = each(lambda j, back=sources[lag.k][rows]: out[j, back], lag.column)
        for step, tree in system.lines:
            value = step.value(Scope(now, rows.shape, scope.rng), tree)
            for name, column in zip(step.names, step.columns(value), strict=True):
                out[system.columns[name], rows] = as_number(column, step.expression.tree)
            now |= step.named([out[system.columns[name], rows] for name in step.names])
    return out
