"""Arithmetic and comparisons on the values of expressions: numbers, words, columns and lists."""

import ast
import functools
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.language import logic
from mcsim.language.blocks import Block, Pattern, each, product
from mcsim.language.logic import TOLERANCE, is_text
from mcsim.language.reading import FAULTS, ROUNDING
from mcsim.language.syntax import shorten

ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
}

_NUMBERS = (int, float, np.number, np.bool_)


def as_number(value: Any, node: ast.expr) -> Any:
    """Floats throughout: conditions then add up, and a huge power is infinite, not slow."""
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    if isinstance(value, _NUMBERS) or (isinstance(value, str) and value == "nan"):
        return np.float64(value)
    if is_text(value):
        what = f"the word '{value}'" if isinstance(value, str) else "text"
    elif isinstance(value, np.ndarray):
        return value.astype(float)
    elif isinstance(value, Block):
        what = f"a block of {len(value)} columns"
    else:
        what = "a matrix" if isinstance(value, Pattern) else f"a {type(value).__name__}"
    hint = ""
    if isinstance(value, Block):
        hint = ". Name one of its columns, or add them up with @"
    elif isinstance(value, str) and value.lower() in ("yes", "no", "on", "off"):
        hint = ". For a switch, write true and false"
    raise InputError(f"'{text_of(node)}' is {what}, where a number is needed{hint}")


def as_numbers(value: Any, node: ast.expr) -> Any:
    """The same for each entry of a list."""
    if isinstance(value, list):
        return each(lambda entry: as_number(entry, node), value)
    return as_number(value, node)


def as_truth(value: Any, node: ast.expr) -> Any:
    if getattr(value, "dtype", None) == np.bool_:
        return value
    return logic.truth(as_number(value, node))


def calculate(node: ast.BinOp, left: Any, right: Any) -> Any:
    kind = type(node.op)
    if isinstance(right, Pattern) and kind is ast.Mult and isinstance(left, _NUMBERS):
        return right.times(float(left))
    if isinstance(left, Pattern) and kind in (ast.Mult, ast.Div) and isinstance(right, _NUMBERS):
        return left.times(ARITHMETIC[kind](1.0, np.float64(right)))
    for side in (node.left, node.right):
        if kind is ast.Mult and isinstance(side, ast.List) and len(side.elts) == 1:
            raise InputError(
                f"'{text_of(side)}' is a list, which * does not repeat. Beside a block or a list, "
                "one number stands for all its entries"
            )
    if kind is not ast.MatMult or not isinstance(left, Pattern):
        left = as_numbers(left, node.left)
    if kind is not ast.MatMult or not isinstance(right, Pattern):
        right = as_numbers(right, node.right)
    try:
        return product(left, right) if kind is ast.MatMult else each(ARITHMETIC[kind], left, right)
    except InputError as error:
        raise InputError(f"in '{text_of(node)}', {error}") from None


def compare(node: ast.Compare, values: list[Any], sizes: list[float | None]) -> Any:
    """`sizes` has, for each side, how large the numbers were that it was rounded among.

    It is None for a column, and 0 for a number that is written out.
    """
    sides, results = [node.left, *node.comparators], []
    for j, op in enumerate(node.ops):
        left, right = values[j : j + 2]
        pair = functools.partial(_compare_pair, node, sides[j : j + 2], sizes[j : j + 2])
        if isinstance(op, ast.In | ast.NotIn) and isinstance(right, list):
            matches = (each(functools.partial(pair, ast.Eq), left, option) for option in right)
            found = functools.reduce(functools.partial(each, logic.either), matches, np.False_)
            results.append(found if isinstance(op, ast.In) else each(logic.negate, found))
            continue
        plain_list = type(right) is list and not isinstance(left, list)
        if isinstance(op, ast.In | ast.NotIn) or (
            isinstance(op, ast.Eq | ast.NotEq) and plain_list
        ):
            raise InputError(f"in '{text_of(node)}', only 'in' goes with a list, and it needs one")
        results.append(each(functools.partial(pair, type(op)), left, right))
    return functools.reduce(functools.partial(each, logic.both), results)


def select(a_node: ast.expr, b_node: ast.expr, condition: Any, a: Any, b: Any) -> Any:
    """where(condition, a, b) for a column of conditions. Beside a word, `nan` is a missing word."""
    if is_text(a) and isinstance(b, float) and math.isnan(b):
        b = ""
    if is_text(b) and isinstance(a, float) and math.isnan(a):
        a = ""
    if is_text(a) and is_text(b):
        return logic.choose(condition, a, b)
    return logic.choose(condition, as_number(a, a_node), as_number(b, b_node))


def text_of(node: ast.expr) -> str:
    return shorten(ast.unparse(node))


def _compare_pair(
    node: ast.Compare, sides: list[ast.expr], sizes: list[float | None], kind: type, *pair: Any
) -> Any:
    if kind in (ast.Eq, ast.NotEq) and not all(map(_is_numeric, pair)):
        columns = any(isinstance(side, np.ndarray) for side in pair)
        if columns and is_text(pair[0]) != is_text(pair[1]):
            raise InputError(f"'{text_of(node)}' compares text with a number")
        return logic.compare(kind, *pair)
    column, number = pair
    is_condition = isinstance(column, np.ndarray) and column.dtype == np.bool_ and column.ndim
    if is_condition and kind is ast.Eq and isinstance(number, _NUMBERS) and number in (0, 1):
        return column.copy() if number else ~column  # as in `S == 1`, without a copy in floats
    left, right = map(as_number, pair, sides)
    return logic.compare(kind, left, right, _slack(left, right, sizes))


def _is_numeric(value: Any) -> bool:
    return isinstance(value, (*_NUMBERS, np.ndarray)) and not is_text(value)


def _slack(left: Any, right: Any, sizes: list[float | None]) -> float:
    """How far apart rounding may have left a cell's numbers that are equal on paper."""
    numbers = [float(side) for side in (left, right) if np.ndim(side) == 0]
    if len(numbers) < 2 and not any(sizes):
        return 0.0
    if all(number.is_integer() for number in numbers) or ROUNDING in FAULTS.get():
        return 0.0
    size = max([*map(abs, numbers), *filter(None, sizes)])
    return TOLERANCE * size if all(map(math.isfinite, [size, *numbers])) else 0.0
