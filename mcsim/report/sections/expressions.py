"""A spec's expressions and formulas as a reader should see them."""

import ast
import copy
from dataclasses import replace
from typing import Any

from mcsim.errors import InputError
from mcsim.language.expression import Expression, parse_value
from mcsim.language.formula import Factor, parse_formula
from mcsim.report.notation import inline
from mcsim.report.text import Text, joined, listed, signed
from mcsim.study.cells import shown
from mcsim.study.study import Experiment


def written(value: Any, experiment: Experiment, as_condition: bool = False) -> Text:
    """A number, or an expression in notation. Text that is neither stays as it is."""
    if isinstance(value, list):
        return "(", joined(written(part, experiment) for part in value), ")"
    if isinstance(value, int | float):
        return number(value)
    try:
        source = settled(value, experiment).text
        return number(int(source)) if source.isdigit() else inline(source, as_condition)
    except InputError:
        return str(value)


def number(value: float) -> str:
    if isinstance(value, bool):
        return shown(value)
    return signed(f"{value:,}" if abs(value) >= 1000 and isinstance(value, int) else shown(value))


def settled(value: Any, experiment: Experiment) -> Expression:
    """The expression with its choices between the short run and the full one made."""
    expression = parse_value(value)
    if "full" not in expression.names:
        return expression
    tree = _Settle(bool(experiment.cells[0].values.get("full"))).visit(
        copy.deepcopy(expression.tree)
    )
    return replace(expression, tree=tree, text=ast.unparse(tree))


class _Settle(ast.NodeTransformer):
    def __init__(self, full: bool):
        self.full = full

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        match node.test:
            case ast.Name(id="full"):
                return self.visit(node.body if self.full else node.orelse)
            case ast.UnaryOp(op=ast.Not(), operand=ast.Name(id="full")):
                return self.visit(node.orelse if self.full else node.body)
        return self.generic_visit(node)


def in_words(formula: str, experiment: Experiment) -> Text:
    """`y ~ x + C(g)` is "y on a constant, x and dummies for g"."""
    try:
        parsed = parse_formula(formula)
    except InputError:
        return formula
    terms = [
        joined((_factor(factor, experiment) for factor in term), " × ") or "a constant"
        for term in parsed.terms
    ]
    right = listed(terms or ["nothing"])
    if parsed.outcome is None:
        return right
    without = "" if () in parsed.terms else " without a constant"
    return written(parsed.outcome.text, experiment), " on ", right, without


def _factor(factor: Factor, experiment: Experiment) -> Text:
    text = written(ast.unparse(factor.tree), experiment)
    return ("dummies for ", text) if factor.categorical else text
