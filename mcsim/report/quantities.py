"""The sides of a claim in words: `abs(bias(ols, x))` is "the absolute bias of OLS"."""

import ast
import math
from dataclasses import dataclass
from decimal import Decimal

from mcsim.language.functions import callee
from mcsim.metrics.across import ACROSS
from mcsim.metrics.claims import Claim
from mcsim.metrics.lookup import QUANTILES
from mcsim.report.headings import wording
from mcsim.report.text import Labels, Text, joined

_OPERATORS: dict[type, tuple[str, int]] = {
    ast.Add: (" + ", 1),
    ast.Sub: (" − ", 1),
    ast.Mult: (" × ", 2),
    ast.Div: (" / ", 2),
    ast.Pow: (" to the power ", 3),
}
_PHRASES = {"sqrt": "the root of ", "log": "the log of ", "exp": "the exponential of "}
_PHRASES |= {"min": "the least of ", "max": "the greatest of "}


def figure(value: float, digits: int) -> str:
    """`digits` significant digits, written out unless the number is huge or tiny.

    Trailing zeros go only if the number is exact without them.
    """
    text = f"{value:z.{digits}g}"
    if not math.isclose(float(text), value, rel_tol=1e-12):
        text = f"{value:z#.{digits}g}".removesuffix(".")
    if math.isfinite(value) and 1e-7 <= abs(value) < 1e9:
        text = f"{Decimal(text):,f}"
    return text.replace("-", "−")


@dataclass
class Quantities:
    """Words for the parts of a claim's condition, in the case that decides it."""

    claim: Claim
    labels: Labels

    @property
    def _targets(self) -> set[str]:
        spec = self.claim.experiment.spec
        return set(spec.truth).union(*spec.theory.values())

    def is_threshold(self, node: ast.expr) -> bool:
        return isinstance(node, ast.Name) and node.id in self.claim.spec.thresholds

    def is_number(self, node: ast.expr) -> bool:
        """Whether it is made of numbers and thresholds alone."""
        names = (part for part in ast.walk(node) if isinstance(part, ast.Name))
        return all(map(self.is_threshold, names))

    def side(self, node: ast.expr) -> Text:
        """The spec's own words for a side, if it has any."""
        tree = self.claim.tree
        if self.claim.spec.sides and isinstance(tree, ast.Compare):
            own = self.claim.spec.sides[[tree.left, *tree.comparators].index(node)]
            return own or self.words(node)
        return self.words(node)

    def words(self, node: ast.expr, binding: int = 0) -> Text:
        """`binding` is the strength of the operator around it."""
        match node:
            case ast.Constant(value=int() | float() as value):
                return figure(value, 6)
            case ast.Constant(value=word):
                return self.labels.value("", word)
            case ast.Name(id=name) if self.is_threshold(node):
                return figure(self.claim.spec.thresholds[name].value, 6)
            case ast.Name(id=name):
                return self.labels.key(name)
            case ast.UnaryOp(op=ast.USub()):
                return "−", self.words(node.operand, 3)
            case ast.BinOp(op=ast.Pow(), right=ast.Constant(value=2)):
                return "the square of ", self.words(node.left, 3)
            case ast.BinOp() if type(node.op) in _OPERATORS:
                sign, strength = _OPERATORS[type(node.op)]
                text = self.words(node.left, strength), sign, self.words(node.right, strength + 1)
                return ("(", text, ")") if strength < binding else text
            case ast.Call():
                return self._call(node)
        return ast.unparse(node)

    def _call(self, node: ast.Call) -> Text:
        name = callee(node)
        if name in self.claim.results:
            return "the ", self._result(node)
        if name == "abs" and node.args:
            inner = node.args[0]
            if isinstance(inner, ast.Call) and callee(inner) in self.claim.results:
                return "the absolute ", self._result(inner)
            if isinstance(inner, ast.BinOp) and isinstance(inner.op, ast.Sub):
                ends = self.words(inner.left, 2), " and ", self.words(inner.right, 2)
                return "the distance between ", ends
            return "the size of ", self.words(inner, 3)
        if name in _PHRASES:
            return _PHRASES[name], joined((self.words(part, 3) for part in node.args), " and ")
        return self.labels.given.get(name) or name.replace("_", " ")

    def _result(self, node: ast.Call) -> Text:
        name, arguments = callee(node), list(node.args)
        moves = joined((self._move(word) for word in node.keywords if word.arg != "where"), "")
        if name in ("next", "previous"):
            return f"{name} ", self.words(arguments[0])
        if name == "crossing" and len(arguments) == 3:
            key, result, level = map(self.words, arguments)
            return key, " at which ", result, " reaches ", level, moves
        if name in ACROSS and len(arguments) == 1 and not isinstance(arguments[0], ast.Name):
            return f"{name} value of ", self.words(arguments[0], 3), moves
        if name == "corrected_power":
            moves = ""
        if name in QUANTILES and arguments and isinstance(arguments[-1], ast.Constant):
            name = name.replace("quantile", f"quantile({ast.unparse(arguments.pop())})")
        label, parameter = (self._word(arguments, j) for j in range(2))
        text: Text = self.labels.given.get(name) or wording(name).words
        if label is not None:
            text = text, " of ", self.labels.value("estimator", label)
        if parameter is not None and self._targets != {parameter}:
            text = text, " (", self.labels.value("parameter", parameter), ")"
        return text, moves

    def _word(self, arguments: list[ast.expr], position: int) -> object:
        """The estimator or parameter that a result is of."""
        key = ("estimator", "parameter")[position]
        given = arguments[position] if position < len(arguments) else ast.Name(key)
        if isinstance(given, ast.Constant):
            return given.value
        if isinstance(given, ast.Name) and given.id != key:
            return given.id
        return self.claim.deciding.keys.get(key)

    def _move(self, word: ast.keyword) -> Text:
        if word.arg == "experiment":
            return " in ", self.words(word.value)
        if isinstance(word.value, ast.Call):
            return " at ", self.words(word.value)
        if isinstance(word.value, ast.List) or word.arg == "over":
            return ""
        return " at ", self.labels.key(str(word.arg)), " = ", self.words(word.value)
