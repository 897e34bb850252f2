"""Expressions in mathematical notation, as Typst maths.

The source is put together from a checked syntax tree, and every name or word in it is quoted,
so nothing that a user wrote is read as Typst.
"""

import ast
import contextlib
from collections.abc import Mapping
from dataclasses import dataclass

from mcsim.errors import InputError
from mcsim.language.distributions import DISTRIBUTIONS
from mcsim.language.expression import Expression, parse
from mcsim.report.function_notation import call
from mcsim.report.signs import (
    AND,
    ATOM,
    COMPARE,
    OR,
    POWER,
    PRODUCT,
    SIGNS,
    SUM,
    Bound,
    name_of,
    quoted,
)
from mcsim.report.text import Symbol, Text, joined, listed
from mcsim.study.declarations import split_block
from mcsim.study.restrictions import equations

__all__ = ["equation", "inline", "quoted", "restrictions"]

_LONGEST_SYMBOL = 4  # characters of a label that can stand for a name


def equation(
    names: tuple[str, ...], expression: Expression, labels: Mapping[str, str] | None = None
) -> str:
    """`x ~ N(0, 1)` for a plain draw, else `y = ...`, with the sign marked for alignment."""
    writer = Writer(expression, labels or {})
    left = ", ".join(map(writer.target, names))
    law = expression.function(expression.tree)
    right = writer.value(expression.tree)[0]
    if law == "multivariate_normal" and (len(names) > 1 or split_block(names[0])[1]):
        left = f"({left})"
    elif law in DISTRIBUTIONS and split_block(names[0])[1]:
        right += ' quad "independently"'
    elif len(names) > 1 or split_block(names[0])[1]:
        left = f"({left})"
    return f"{left} & {'tilde' if law in DISTRIBUTIONS else '='} {right}"


def inline(
    source: str | Expression, as_condition: bool = False, labels: Mapping[str, str] | None = None
) -> Symbol:
    """An expression to stand in a sentence. `labels` are the spec's, for names and estimators."""
    expression = parse(source) if isinstance(source, str) else source
    writer = Writer(expression, labels or {})
    maths = (writer.logic if as_condition else writer.value)(expression.tree)[0]
    text = source if isinstance(source, str) else source.text
    return Symbol(text, text, maths=maths)


def restrictions(written: list[str]) -> Text:
    """Those of a Wald test. A side that is no expression, such as a contrast, stays as it is."""

    def side(source: str) -> Text:
        with contextlib.suppress(InputError):
            return source if "[" in source else inline(source)
        return source

    found = (sides for text in written for sides in equations(text))
    padded = (sides if len(sides) > 1 else [*sides, "0"] for sides in found)
    return listed(joined(map(side, sides), " = ") for sides in padded)


@dataclass
class Writer:
    """Writes the parts of one expression."""

    expression: Expression
    labels: Mapping[str, str]

    def target(self, written: str) -> str:
        name, length = split_block(written)
        if length is None:
            return self.name(name)
        stem, size = self.name(name), parse(length)
        stem = f"({stem})" if "_(" in stem else stem
        if size.text in ("1", "2", "3"):
            return ", ".join(f"{stem}_({j + 1})" for j in range(int(size.text)))
        return f"{stem}_(1), dots, {stem}_({Writer(size, self.labels).value(size.tree)[0]})"

    def value(self, node: ast.expr) -> Bound:
        match node:
            case ast.Name():
                return self.name(node.id), ATOM
            case ast.Constant(value=str() | bool()):
                return quoted(str(node.value)), ATOM
            case ast.Constant():
                digits, _, power = str(node.value).replace("inf", "infinity").partition("e")
                return (f"{digits} times 10^({int(power)})", SUM) if power else (digits, ATOM)
            case ast.BinOp():
                return self._arithmetic(node)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                sign = "-" if isinstance(node.op, ast.USub) else ""
                return sign + self.at(node.operand, PRODUCT), SUM
            case ast.IfExp():
                return self.cases(node.test, node.body, node.orelse)
            case ast.Call():
                return call(self, node)
            case ast.List(elts=rows) if rows and all(getattr(row, "elts", None) for row in rows):
                lines = (self.listed(getattr(row, "elts", [])) for row in rows)
                return f"mat({'; '.join(lines)})", ATOM
            case ast.List():
                return f"({self.listed(node.elts)})", ATOM
            case ast.Subscript():
                return f"{self.at(node.value, ATOM)} [{self.at(node.slice, SUM)}]", ATOM
        return f"bb(1) [{self.logic(node)[0]}]", ATOM

    def logic(self, node: ast.expr) -> Bound:
        if isinstance(node, ast.BoolOp):
            word, level = ("or", OR) if isinstance(node.op, ast.Or) else ("and", AND)
            parts = (_bracketed(self.logic(part), COMPARE) for part in node.values)
            return f' thick "{word}" thick '.join(parts), level
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            return f'"not " {_bracketed(self.logic(node.operand), ATOM)}', COMPARE
        if isinstance(node, ast.Compare):
            pairs = zip(node.ops, node.comparators, strict=True)
            rest = (f"{SIGNS[type(op)]} {self._as_set(side)}" for op, side in pairs)
            return " ".join([self.at(node.left, SUM), *rest]), COMPARE
        return self.value(node)

    def name(self, name: str) -> str:
        label = self.labels.get(name, "")
        return name_of(label if 0 < len(label) <= _LONGEST_SYMBOL else name)

    def term(self, written: str) -> str:
        """A term of a formula, which may be an expression such as a lag."""
        if not written.isidentifier():
            with contextlib.suppress(InputError):
                expression = parse(written)
                return Writer(expression, self.labels).value(expression.tree)[0]
        return self.name(written)

    def at(self, node: ast.expr, level: int) -> str:
        return _bracketed(self.value(node), level)

    def listed(self, nodes: list[ast.expr]) -> str:
        return ", ".join(self.at(node, SUM) for node in nodes)

    def _as_set(self, node: ast.expr) -> str:
        if isinstance(node, ast.List):
            return f"{{{self.listed(node.elts)}}}"
        return self.at(node, SUM)

    def _arithmetic(self, node: ast.BinOp) -> Bound:
        left, right, at = node.left, node.right, self.at
        match node.op:
            case ast.Div():
                return f"frac({at(left, SUM)}, {at(right, SUM)})", PRODUCT
            case ast.FloorDiv():
                return f"floor(frac({at(left, SUM)}, {at(right, SUM)}))", ATOM
            case ast.Pow():
                return f"{at(left, ATOM)}^({at(right, SUM)})", POWER
            case ast.Mod():
                return f"{at(left, PRODUCT)} mod {at(right, POWER)}", SUM
            case ast.MatMult():
                return self._product(left, right), PRODUCT
            case ast.Mult():
                signed = isinstance(left, ast.UnaryOp) and isinstance(left.op, ast.USub)
                a, b = at(left, SUM if signed else PRODUCT), at(right, PRODUCT)
                dotted = b[0].isdigit() or b.startswith(("italic", "frac")) or a.endswith('")')
                return f"{a} {'dot' if dotted else 'thin'} {b}", SUM if signed else PRODUCT
        return f"{at(left, SUM)} {SIGNS[type(node.op)]} {at(right, PRODUCT)}", SUM

    def _product(self, left: ast.expr, right: ast.expr) -> str:
        """A matrix is written out, or has a capital for its name. Anything else is a vector."""
        a, b = self.at(left, POWER), self.at(right, POWER)
        matrix = a.startswith(("mat(", "[")) or getattr(left, "id", "")[:1].isupper()
        if isinstance(left, ast.BinOp) and isinstance(left.op, ast.MatMult):
            return f"{self._product(left.left, left.right)} thin {b}"
        return f"{a} thin {b}" if matrix else f"{self.at(left, ATOM)}^top {b}"

    def cases(self, test: ast.expr, a: ast.expr, b: ast.expr) -> Bound:
        chosen = f'{self.at(a, SUM)} quad & "if" {self.logic(test)[0]}'
        return f'cases({chosen}, {self.at(b, SUM)} quad & "otherwise")', SUM


def _bracketed(bound: Bound, level: int) -> str:
    source, own = bound
    return source if own >= level else f"({source})"
