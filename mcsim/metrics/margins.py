"""By how many Monte Carlo errors a condition on results is true or false in one case."""

import ast
import functools
import itertools
import math
from typing import Any, NamedTuple

from mcsim.errors import InputError
from mcsim.metrics.lookup import Lookup
from mcsim.study.cells import Cell

_ORDERINGS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)


class Side(NamedTuple):
    tree: ast.expr
    value: float


class Margin(NamedTuple):
    """By how many errors a condition holds (negative: fails), and the comparison that decides it.

    `and` takes the least margin, `or` the greatest, and `not` changes its sign. There are no
    `sides` if a result is missing, and one if the condition is not an inequality. An `exact`
    margin has no Monte Carlo error.
    """

    z: float
    sides: tuple[Side, ...] = ()
    exact: bool = False


NO_RESULT = Margin(0.0)


def margin(node: ast.expr, lookup: Lookup, cell: Cell, bound: dict[str, Any]) -> Margin:
    def side(part: ast.expr) -> float:
        return lookup.evaluate(part, cell, bound)

    def gap(left: ast.expr, right: ast.expr) -> float:
        return side(left) - side(right)

    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
        inner = margin(node.operand, lookup, cell, bound)
        return inner._replace(z=-inner.z)
    if isinstance(node, ast.BoolOp):
        parts = [margin(part, lookup, cell, bound) for part in node.values]
        return (min if isinstance(node.op, ast.And) else max)(parts, key=lambda part: part.z)
    if not isinstance(node, ast.Compare) or not all(isinstance(op, _ORDERINGS) for op in node.ops):
        plain = lookup.uncertain(functools.partial(side, node))
        if plain.n_ok or plain.n_failed:
            raise InputError("simulated results can only be compared with <, <=, > or >=")
        if math.isnan(plain.value):
            return NO_RESULT
        return Margin(math.inf if plain.value else -math.inf, (Side(node, plain.value),), True)
    margins, pairs = [], itertools.pairwise([node.left, *node.comparators])
    for op, (left, right) in zip(node.ops, pairs, strict=True):
        mcse = lookup.uncertain(functools.partial(gap, left, right)).mcse
        margins.append(_inequality(op, Side(left, side(left)), Side(right, side(right)), mcse))
    return min(margins, key=lambda own: own.z)


def _inequality(op: ast.cmpop, left: Side, right: Side, mcse: float) -> Margin:
    ahead = left.value - right.value
    if isinstance(op, ast.Lt | ast.LtE):
        ahead = -ahead
    if math.isnan(ahead) or math.isnan(mcse):
        return NO_RESULT
    if mcse > 0:
        return Margin(ahead / mcse, (left, right))
    tie = math.isclose(left.value, right.value, rel_tol=1e-12)
    holds = isinstance(op, ast.LtE | ast.GtE) if tie else ahead > 0
    # Beyond any simulated margin, yet ordered among themselves so that the closest is reported.
    size = 1e12 * (1 + min(abs(ahead), 1e6))
    return Margin(size if holds else -size, (left, right), True)
