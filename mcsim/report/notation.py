"""Expressions in mathematical notation, as Typst maths.

The source is put together from a checked syntax tree, and every name or word in it is quoted,
so nothing that a user wrote is read as Typst.
"""

import ast
from collections.abc import Mapping
from dataclasses import dataclass

from mcsim.language.calls import named
from mcsim.language.distributions import DISTRIBUTIONS
from mcsim.language.expression import Expression, parse
from mcsim.language.functions import READERS, callee
from mcsim.language.series import SUMMARIES
from mcsim.report.signs import FORMS, SIGNS, function_name, name_of, quoted
from mcsim.report.text import Symbol
from mcsim.study.declarations import split_block

__all__ = ["equation", "inline", "quoted"]

_OR, _AND, _COMPARE, _SUM, _PRODUCT, _POWER, _ATOM = range(7)
_LONGEST_SYMBOL = 4  # characters of a label that can stand for a name

_Bound = tuple[str, int]  # the source, and how tightly it binds


def equation(
    names: tuple[str, ...], expression: Expression, labels: Mapping[str, str] | None = None
) -> str:
    """`x ~ N(0, 1)` for a plain draw, else `y = ...`, with the sign marked for alignment."""
    writer = _Writer(expression, labels or {})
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
    writer = _Writer(expression, labels or {})
    maths = (writer.logic if as_condition else writer.value)(expression.tree)[0]
    text = source if isinstance(source, str) else source.text
    return Symbol(text, text, maths=maths)


@dataclass
class _Writer:
    expression: Expression
    labels: Mapping[str, str]

    def target(self, written: str) -> str:
        name, length = split_block(written)
        if length is None:
            return self._name(name)
        stem, size = self._name(name), parse(length)
        stem = f"({stem})" if "_(" in stem else stem
        if size.text in ("1", "2", "3"):
            return ", ".join(f"{stem}_({j + 1})" for j in range(int(size.text)))
        return f"{stem}_(1), dots, {stem}_({_Writer(size, self.labels).value(size.tree)[0]})"

    def value(self, node: ast.expr) -> _Bound:
        match node:
            case ast.Name():
                return self._name(node.id), _ATOM
            case ast.Constant(value=str() | bool()):
                return quoted(str(node.value)), _ATOM
            case ast.Constant():
                digits, _, power = str(node.value).replace("inf", "infinity").partition("e")
                return (f"{digits} times 10^({int(power)})", _SUM) if power else (digits, _ATOM)
            case ast.BinOp():
                return self._arithmetic(node)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                sign = "-" if isinstance(node.op, ast.USub) else ""
                return sign + self._at(node.operand, _PRODUCT), _SUM
            case ast.IfExp():
                return self._cases(node.test, node.body, node.orelse)
            case ast.Call():
                return self._call(node)
            case ast.List(elts=rows) if rows and all(getattr(row, "elts", None) for row in rows):
                lines = (self._listed(getattr(row, "elts", [])) for row in rows)
                return f"mat({'; '.join(lines)})", _ATOM
            case ast.List():
                return f"({self._listed(node.elts)})", _ATOM
            case ast.Subscript():
                return f"{self._at(node.value, _ATOM)} [{self._at(node.slice, _SUM)}]", _ATOM
        return f"bb(1) [{self.logic(node)[0]}]", _ATOM

    def logic(self, node: ast.expr) -> _Bound:
        if isinstance(node, ast.BoolOp):
            word, level = ("or", _OR) if isinstance(node.op, ast.Or) else ("and", _AND)
            parts = (_bracketed(self.logic(part), _COMPARE) for part in node.values)
            return f' " {word} " '.join(parts), level
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            return f'"not " {_bracketed(self.logic(node.operand), _ATOM)}', _COMPARE
        if isinstance(node, ast.Compare):
            pairs = zip(node.ops, node.comparators, strict=True)
            rest = (f"{SIGNS[type(op)]} {self._as_set(side)}" for op, side in pairs)
            return " ".join([self._at(node.left, _SUM), *rest]), _COMPARE
        return self.value(node)

    def _name(self, name: str) -> str:
        label = self.labels.get(name, "")
        return name_of(label if 0 < len(label) <= _LONGEST_SYMBOL else name)

    def _at(self, node: ast.expr, level: int) -> str:
        return _bracketed(self.value(node), level)

    def _listed(self, nodes: list[ast.expr]) -> str:
        return ", ".join(self._at(node, _SUM) for node in nodes)

    def _as_set(self, node: ast.expr) -> str:
        if isinstance(node, ast.List):
            return f"{{{self._listed(node.elts)}}}"
        return self._at(node, _SUM)

    def _arithmetic(self, node: ast.BinOp) -> _Bound:
        left, right, at = node.left, node.right, self._at
        match node.op:
            case ast.Div():
                return f"frac({at(left, _SUM)}, {at(right, _SUM)})", _PRODUCT
            case ast.FloorDiv():
                return f"floor(frac({at(left, _SUM)}, {at(right, _SUM)}))", _ATOM
            case ast.Pow():
                return f"{at(left, _ATOM)}^({at(right, _SUM)})", _POWER
            case ast.Mod():
                return f"{at(left, _PRODUCT)} mod {at(right, _POWER)}", _SUM
            case ast.MatMult():
                return f"{at(left, _PRODUCT)} bullet {at(right, _POWER)}", _PRODUCT
            case ast.Mult():
                signed = isinstance(left, ast.UnaryOp) and isinstance(left.op, ast.USub)
                a, b = at(left, _SUM if signed else _PRODUCT), at(right, _PRODUCT)
                dotted = b[0].isdigit() or b.startswith(("italic", "frac")) or a.endswith('")')
                return f"{a} {'dot' if dotted else 'thin'} {b}", _SUM if signed else _PRODUCT
        return f"{at(left, _SUM)} {SIGNS[type(node.op)]} {at(right, _PRODUCT)}", _SUM

    def _cases(self, test: ast.expr, a: ast.expr, b: ast.expr) -> _Bound:
        chosen = f'{self._at(a, _SUM)} quad & "if" {self.logic(test)[0]}'
        return f'cases({chosen}, {self._at(b, _SUM)} quad & "otherwise")', _SUM

    def _call(self, node: ast.Call) -> _Bound:
        name = self.expression.function(node)
        plain = None if node.keywords else name
        if name in READERS:
            label, *terms = (str(getattr(argument, "value", "")) for argument in node.args)
            of = f" ({', '.join(map(self._name, terms))})" if terms else ""
            return f"{function_name(name)}_({quoted(self.labels.get(label, label))}){of}", _POWER
        if name in SUMMARIES:
            return self._summary(name, named(node)), _ATOM
        if plain == "where":
            return self._cases(*node.args)
        arguments = [self._at(argument, _SUM) for argument in node.args]
        if form := FORMS.get((plain or "", len(arguments))):
            return form.format(*arguments), _POWER if "_(" in form else _ATOM
        if plain == "normal" and len(arguments) == 2:
            variance = "1" if arguments[1] == "1" else f"{self._at(node.args[1], _ATOM)}^2"
            return f"cal(N)({arguments[0]}, {variance})", _ATOM
        if plain == "toeplitz":
            return f"[{self._at(node.args[0], _ATOM)}^abs(j - l)]", _ATOM
        if plain == "lag" and len(arguments) <= 2 and isinstance(node.args[0], ast.Name):
            back = self._at(node.args[1], _PRODUCT) if arguments[1:] else 1
            stem = f"({arguments[0]})" if "_(" in arguments[0] else arguments[0]
            return f"attach({stem}, br: i - {back})", _POWER
        arguments += [f"{quoted(str(w.arg))} = {self._at(w.value, _SUM)}" for w in node.keywords]
        shown = function_name(name) if name else f"op({quoted(callee(node))})"
        return f"{shown}({', '.join(arguments)})", _ATOM

    def _summary(self, name: str, given: dict[str, ast.expr]) -> str:
        """As in mean(y | d = 1; by firm)."""
        by, where = given.pop("by", None), given.pop("where", None)
        write = self.logic if name == "count" else self.value
        inner = ", ".join(write(argument)[0] for argument in given.values())
        if where is not None:
            inner += f" mid(|) {self.logic(where)[0]}" if inner else self.logic(where)[0]
        if by is not None:
            keys = self._listed(by.elts if isinstance(by, ast.List) else [by])
            inner += f' " by " {keys}' if inner else f'"by " {keys}'
        return f"{function_name(name)}({inner})"


def _bracketed(bound: _Bound, level: int) -> str:
    source, own = bound
    return source if own >= level else f"({source})"
