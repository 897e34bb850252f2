"""Variables that depend on their own lags, worked out one period at a time."""

import ast
import copy
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.language.blocks import whole
from mcsim.language.evaluate import evaluate, number
from mcsim.language.expression import Expression, arguments, callee, operands
from mcsim.language.groups import groups_of
from mcsim.language.scope import Scope
from mcsim.language.series import SERIES


def recur(name: str, expression: Expression, scope: Scope) -> Array:
    """The variable `name`, whose `expression` holds lag(name, ...).

    Parts that do not involve the variable are evaluated once, whole. Each step then serves one
    period of every group and replication.
    """
    split = _Split(name, expression, scope)
    step = split.visit(copy.deepcopy(expression.tree))
    if len({ast.dump(lag["by"]) for lag in split.lags.values()}) > 1:
        raise InputError(f"all lags of '{name}' in its own definition need the same 'by'")
    groups = groups_of(scope, evaluate(expression, scope, next(iter(split.lags.values()))["by"]))
    offset = np.arange(np.prod(scope.shape)).reshape(scope.shape)[..., :1]

    def flat(x: Any) -> Array:
        return scope.spread(x).ravel()

    def back(k: Any) -> Array:
        source = scope.from_table(groups.earlier(whole(k, "k", 1)))
        return flat(np.where(source < 0, -1, source + offset))

    position = flat(scope.from_table(groups.position))
    columns = {k: flat(v) for k, v in split.fixed.items() if isinstance(v, np.ndarray)}
    lags = {
        key: (
            back(number(expression, scope, lag["k"])),
            flat(number(expression, scope, lag["start"])),
        )
        for key, lag in split.lags.items()
    }
    out, now = np.zeros(len(position)), dict(split.fixed)
    by_period = np.argsort(position, kind="stable")
    for rows in np.split(by_period, np.cumsum(np.bincount(position))[:-1]):
        for key, column in columns.items():
            now[key] = column[rows]
        for key, (source, start) in lags.items():
            earlier = source[rows]
            now[key] = start[rows] if earlier[0] < 0 else out[earlier]
        out[rows] = number(expression, Scope(now, rows.shape, scope.rng), step)
    return out.reshape(scope.shape)


class _Split(ast.NodeTransformer):
    """Replace own lags, and the parts without any, by names to be filled in at each step."""

    def __init__(self, name: str, expression: Expression, scope: Scope):
        self.name, self.expression, self.scope = name, expression, scope
        self.fixed: dict[str, Any] = {}
        self.lags: dict[str, dict[str, ast.expr]] = {}

    def visit(self, node: Any) -> Any:
        if not isinstance(node, ast.expr):
            return self.generic_visit(node)
        key = f"part {len(self.fixed) + len(self.lags)}"
        if not self._involved(node):
            self.fixed[key] = evaluate(self.expression, self.scope, node)
            return ast.Name(key)
        if isinstance(node, ast.Call) and callee(node) not in SERIES:
            node.args = [self.visit(argument) for argument in node.args]
            node.keywords = [self.visit(word) for word in node.keywords]
            return node
        if not isinstance(node, ast.Call | ast.Name):
            return self.generic_visit(node)
        self.lags[key] = self._own_lag(node)
        return ast.Name(key)

    def _own_lag(self, node: ast.expr) -> dict[str, ast.expr]:
        if isinstance(node, ast.Call) and callee(node) == "lag":
            given = arguments(node)
            if isinstance(given.pop("x"), ast.Name) and not any(
                map(self._involved, given.values())
            ):
                return {
                    "k": ast.Constant(1),
                    "start": ast.Constant(0),
                    "by": ast.Constant(0),
                } | given
        raise InputError(f"'{self.name}' can refer to itself only as lag({self.name}, ...)")

    def _involved(self, node: ast.AST) -> bool:
        if isinstance(node, ast.Name):
            return node.id == self.name
        return any(map(self._involved, operands(node)))
