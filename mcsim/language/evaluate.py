"""Evaluating a checked expression, on numbers or on whole batches of samples at once."""

import ast
import functools
from typing import Any

import numpy as np

from estimators.core.errors import suggestion
from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.language import logic, operators
from mcsim.language.blocks import Block, each
from mcsim.language.calls import call
from mcsim.language.distributions import DISTRIBUTIONS
from mcsim.language.expression import Expression
from mcsim.language.functions import callee
from mcsim.language.logic import TOLERANCE, is_text
from mcsim.language.maths import CONSTANTS
from mcsim.language.operators import as_number, as_numbers, as_truth, text_of
from mcsim.language.reading import FAULTS, ROUNDING
from mcsim.language.scope import Scope

__all__ = ["cell_value", "condition", "evaluate", "is_text", "number"]

_IN_PLACE: dict[type, np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
}


def evaluate(expression: Expression, scope: Scope, tree: ast.expr | None = None) -> Any:
    """The value of `expression`, or of `tree`, a part of it."""
    with np.errstate(all="ignore"):
        return Evaluation(expression, scope).value(tree or expression.tree)


def number(expression: Expression, scope: Scope, tree: ast.expr | None = None) -> Any:
    """The same for an expression that must give floats: one, or an array of them."""
    return as_number(evaluate(expression, scope, tree), tree or expression.tree)


def condition(expression: Expression, scope: Scope) -> Array:
    """Where `expression` is true, and so not missing, for every row of the scope."""
    return scope.spread(logic.holds(as_truth(evaluate(expression, scope), expression.tree)))


def cell_value(expression: Expression, scope: Scope) -> Any:
    """The value as plain Python. What only rounding keeps from 0, like 1 - 0.9 - 0.1, is 0."""
    with np.errstate(all="ignore"):
        evaluation = Evaluation(expression, scope)
        value = evaluation.value(expression.tree)
    size = evaluation.sizes.get(expression.tree, 0.0)
    if size and abs(value) < TOLERANCE / 100 * size < np.inf and ROUNDING not in FAULTS.get():
        return 0.0
    return each(lambda v: v.tolist() if isinstance(v, np.generic | np.ndarray) else v, value)


class Evaluation:
    """`sizes` has, for each sum or product of single numbers, the size of its terms."""

    def __init__(self, expression: Expression, scope: Scope):
        self.expression, self.scope = expression, scope
        self.sizes: dict[ast.expr, float] = {}

    def value(self, node: ast.expr) -> Any:
        match node:
            case ast.Name(id=name):
                return self._look_up(name)
            case ast.Constant(value=value):
                return value
            case ast.BinOp():
                return self._calculate(node)
            case ast.Call():
                return self._call(node)
            case ast.UnaryOp(op=ast.Not()):
                return each(logic.negate, self.truth(node.operand))
            case ast.UnaryOp():
                value = as_numbers(self.value(node.operand), node.operand)
                return each(np.negative, value) if isinstance(node.op, ast.USub) else value
            case ast.BoolOp():
                return self._join(node)
            case ast.Compare():
                sides = [node.left, *node.comparators]
                values = [self.value(side) for side in sides]
                return operators.compare(node, values, list(map(self._size, sides, values)))
            case ast.IfExp():
                return self._choose(node.test, node.body, node.orelse)
            case ast.List():
                return [self.single(element) for element in node.elts]
        assert isinstance(node, ast.Subscript)
        return self._item(node)

    def single(self, node: ast.expr) -> Any:
        """The value, with each draw in it giving one column even in the definition of a block."""
        wide, self.scope.wide = self.scope.wide, False
        try:
            return self.value(node)
        finally:
            self.scope.wide = wide

    def truth(self, node: ast.expr) -> Any:
        return each(lambda value: as_truth(value, node), self.value(node))

    def _look_up(self, name: str) -> Any:
        if name in self.scope.values:
            return self.scope.values[name]
        if name in CONSTANTS:
            return CONSTANTS[name]
        raise InputError(f"unknown name '{name}'. {suggestion(name, self.scope.values)}")

    def _calculate(self, node: ast.BinOp) -> Any:
        left, right = self.value(node.left), self.value(node.right)
        if ufunc := _IN_PLACE.get(type(node.op)):
            for side, value, other in ((node.left, left, right), (node.right, right, left)):
                if self._is_spare(side, value) and not isinstance(other, list):
                    return ufunc(
                        as_number(left, node.left), as_number(right, node.right), out=value
                    )
        result = operators.calculate(node, left, right)
        if isinstance(result, float) and ufunc and not is_text(left) and not is_text(right):
            a, b = self.sizes.get(node.left, abs(left)), self.sizes.get(node.right, abs(right))
            if isinstance(node.op, ast.Add | ast.Sub):
                self.sizes[node] = float(max(a, b))
            else:
                self.sizes[node] = float(ufunc(a, b if ufunc is np.multiply else abs(right)))
        return result

    def _is_spare(self, node: ast.expr, value: Any) -> bool:
        """Whether `value` is a full array that nothing else holds, and so can take a result."""
        if type(value) is not np.ndarray or value.shape != self.scope.shape or value.dtype != float:
            return False
        return isinstance(node, ast.BinOp) or self.expression.function(node) in DISTRIBUTIONS

    def _size(self, node: ast.expr, value: Any) -> float | None:
        if not isinstance(value, float):
            return None
        written = isinstance(getattr(node, "operand", node), ast.Constant)
        return 0.0 if written else self.sizes.get(node, abs(value))

    def _join(self, node: ast.BoolOp) -> Any:
        either = isinstance(node.op, ast.Or)
        result = self.truth(node.values[0])
        for part in node.values[1:]:
            if isinstance(result, np.bool_) and result == either:
                break
            result = each(logic.either if either else logic.both, result, self.truth(part))
        return result

    def _choose(self, test: ast.expr, a: ast.expr, b: ast.expr) -> Any:
        chosen = self.truth(test)
        if isinstance(chosen, np.bool_):
            value = self.value(a if chosen else b)
            self._note_blank(np.True_, a if chosen else b, value)
            return value
        first, second = self.value(a), self.value(b)
        self._note_blank(chosen, a, first)
        self._note_blank(chosen, b, second, when=0)
        return each(functools.partial(operators.select, a, b), chosen, first, second)

    def _note_blank(self, chosen: Any, node: ast.expr, value: Any, when: int = 1) -> None:
        if isinstance(node, ast.Name) and isinstance(value, float | str) and str(value) == "nan":
            for column in chosen if isinstance(chosen, list) else [chosen]:
                self.scope.blanked = self.scope.blanked | (column == when)

    def _item(self, node: ast.Subscript) -> Any:
        whole, key = self.value(node.value), self.value(node.slice)
        if isinstance(whole, Block) and isinstance(node.value, ast.Name):
            name = node.value.id
            raise InputError(f"in '{text_of(node)}': a block's columns are {name}1, {name}2, ...")
        if isinstance(whole, list) and isinstance(key, int | float) and key in range(len(whole)):
            return whole[int(key)]
        if isinstance(whole, dict) and isinstance(key, str) and key in whole:
            return whole[key]
        raise InputError(f"'{text_of(node)}' is not an entry of a list; the first is [0]")

    def _call(self, node: ast.Call) -> Any:
        name = callee(node)
        if name not in self.expression.user:
            if name in self.scope.calls:
                return self.scope.calls[name](node, self.value)
            keywords = {str(word.arg): word.value for word in node.keywords}
            if name == "where":
                rest = [keywords[key] for key in ("condition", "a", "b")[len(node.args) :]]
                return self._choose(*node.args, *rest)
            if name == "I":
                return self.value(node.args[0] if node.args else keywords["x"])
        return call(node, self)
