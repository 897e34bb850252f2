"""A spec's expressions and formulas as a reader should see them."""

import ast
import copy
from dataclasses import dataclass, replace
from typing import Any

from mcsim.errors import InputError
from mcsim.findings import Findings
from mcsim.language.expression import Expression, parse_value
from mcsim.language.formula import parse_formula
from mcsim.report.notation import equation, inline
from mcsim.report.text import Text, joined, listed, signed
from mcsim.study.cells import shown
from mcsim.study.declarations import targets
from mcsim.study.study import Experiment


@dataclass(frozen=True)
class Writer:
    """Writes out the expressions of one experiment, with the study's labels."""

    findings: Findings
    experiment: Experiment

    def value(self, value: Any, as_condition: bool = False) -> Text:
        """A number, or an expression in notation. Text that is neither stays as it is."""
        if isinstance(value, list):
            return "(", joined(map(self.value, value)), ")"
        if isinstance(value, int | float):
            return number(value)
        try:
            return self._inline(self._settled(value), as_condition)
        except InputError:
            return str(value)

    def equation(self, key: str, value: Any) -> str:
        """The line that defines `key`, or nothing if its value is a word."""
        try:
            return equation(tuple(targets(key)), self._settled(value), self._labels)
        except InputError:
            return ""

    def formula(self, source: str, constant: bool = True) -> Text:
        """`y ~ x + C(g)` is "y on a constant, x and dummies for g".

        `constant` is false for a method that leaves the formula's out.
        """
        try:
            formula = parse_formula(source)
        except InputError:
            return source
        terms: list[Text] = []
        for term in (term for term in formula.terms if term or constant):
            factors = [
                (
                    "dummies for " if factor.categorical else "",
                    self._inline(replace(factor.expression, tree=factor.tree)),
                )
                for factor in term
            ]
            terms.append(joined(factors, " × ") or "a constant")
        right = listed(terms or ["nothing"])
        if formula.outcome is None:
            return right
        without = "" if () in formula.terms or not constant else ", without a constant"
        return self._inline(formula.outcome), " on ", right, without

    @property
    def _labels(self) -> dict[str, str]:
        return self.findings.study.spec.keys.labels

    def _inline(self, expression: Expression, as_condition: bool = False) -> Text:
        if isinstance(expression.tree, ast.Constant) and type(expression.tree.value) is int:
            return number(expression.tree.value)
        return inline(expression, as_condition, self._labels)

    def _settled(self, value: Any) -> Expression:
        """The expression with its choices between the short run and the full one made."""
        expression = parse_value(value)
        if "full" not in expression.names:
            return expression
        tree = _Settle(self.findings.study.full).visit(copy.deepcopy(expression.tree))
        return replace(expression, tree=tree, text=ast.unparse(tree))


def number(value: float) -> str:
    if isinstance(value, bool):
        return shown(value)
    return signed(f"{value:,}" if abs(value) >= 1000 and isinstance(value, int) else shown(value))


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
