"""From a formula's text to its terms. formulaic does the algebra, on stand-ins for the factors."""

import ast
import copy
import functools
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from mcsim.errors import InputError
from mcsim.language.evaluate import evaluate
from mcsim.language.expression import Expression, operands, parse, parts
from mcsim.language.functions import callee
from mcsim.language.logic import is_text
from mcsim.language.scope import Scope
from mcsim.language.syntax import shorten

MAX_COLUMNS = 1000

_START = re.compile(r"`[^`]+`|\{|[^\W\d][\w.]*(\s*\()?")
_BRACKET = re.compile(r"""`[^`]*`|"[^"]*"|'[^']*'|[(){}]""")


@dataclass(frozen=True)
class Factor:
    """One variable of a formula: `x`, `log(x)`, or `C(g)` with an optional `base=` level."""

    expression: Expression
    tree: ast.expr
    categorical: bool = False
    base: ast.expr | None = None

    @property
    def name(self) -> str:
        return self.expression.text

    def values(self, scope: Scope) -> Any:
        return evaluate(self.expression, scope, self.tree)

    def may_be_text(self, scope: Scope) -> bool:
        """False only if that shows without evaluating the factor."""
        if self._may_make_words or not self.expression.calls.isdisjoint(scope.calls):
            return True
        return any(is_text(scope.values.get(name)) for name in self.expression.names)

    @functools.cached_property
    def _may_make_words(self) -> bool:
        written = (getattr(node, "value", None) for node in parts(self.tree))
        return bool(self.expression.user) or any(type(value) is str for value in written)


Term = tuple[Factor, ...]


def read_terms(text: str, blocks: Mapping[str, int]) -> tuple[Expression | None, tuple[Term, ...]]:
    """The outcome and the terms. A factor made of a block stands for one of each of its columns."""
    factors: dict[str, Factor] = {}
    left, _, right = _skeleton(text.replace("−", "-"), factors).rpartition("~")
    if left.strip() and left.strip() not in factors:
        raise InputError(f"'{shorten(text)}' must have one outcome on the left of one ~")
    outcome = factors[left.strip()].expression if left.strip() else None
    if outcome and (found := list(_blocks_in(outcome, outcome.tree, blocks))):
        raise InputError(f"the outcome must be one column, such as {found[0].id}1, not a block")
    if square := re.search(r"\b(f\d+)\s*(\^|\*\*|[*:]\s*\1\b)", right):
        name = factors[square[1]].name
        raise InputError(f"in a formula a term times itself is that term; write I({name}**2)")
    columns = {key: _columns(factor, blocks) for key, factor in factors.items()}
    _refuse_explosion(right, text, {key: len(own) for key, own in columns.items()})
    by_name = {column.name: column for own in columns.values() for column in own}
    keys = {name: f"f{j}" for j, name in enumerate(by_name)}

    def spelt_out(match: re.Match[str]) -> str:
        own = [keys[column.name] for column in columns[match[0]]] or ["none"]
        return own[0] if len(own) == 1 else f"({' + '.join(own)})"

    written = _expand(re.sub(r"f\d+", spelt_out, right))
    if not written or not right.strip():
        hint = "Write it like y ~ x + log(w) + I(x**2)"
        if "|" in right:
            hint = "Instruments go under `instruments`, and fixed effects under `absorb`"
        raise InputError(f"cannot read the formula '{shorten(text)}'. {hint}")
    by_key = {keys[name]: column for name, column in by_name.items()}
    terms = tuple(tuple(by_key[key] for key in term) for term in written if "none" not in term)
    if len(terms) > MAX_COLUMNS:
        raise too_wide(text)
    if not terms:
        raise InputError(f"'{shorten(text)}' has no column, since its blocks are empty")
    return outcome, terms


def too_wide(text: str) -> InputError:
    return InputError(
        f"'{shorten(text)}' expands to more than the limit of {MAX_COLUMNS:,} columns"
    )


def _expand(right: str) -> list[list[str]]:
    """Each term's stand-ins, or no terms if the algebra cannot be read."""
    bare = re.sub(r"\((f\d+(?: \+ f\d+)*)\)", r"\1", right)
    if plain := re.fullmatch(r"\s*(?:([01])|f\d+)(?:\s*\+\s*f\d+)*\s*", bare):
        singles = [[key] for key in dict.fromkeys(re.findall(r"f\d+", bare))]
        return singles if plain[1] == "0" else [[], *singles]
    import formulaic  # slow to import, with pandas

    try:
        written = [[part.expr for part in term.factors] for term in formulaic.Formula(right)]
    except Exception:  # formulaic raises several kinds, and its messages show the stand-ins
        return []
    terms = [[] if term == ["1"] else term for term in written]
    return terms if all(re.fullmatch(r"f\d+|none", k) for term in terms for k in term) else []


def _skeleton(text: str, factors: dict[str, Factor]) -> str:
    """`text` with a stand-in for each factor, so that formulaic sees only the term algebra."""
    out, position, stand_ins = "", 0, dict[str, str]()
    while match := _START.search(text, position):
        end = match.end()
        if match[0] == "{" or match[1]:
            depth = 1
            while depth and (bracket := _BRACKET.search(text, end)):
                depth += {"(": 1, "{": 1, ")": -1, "}": -1}.get(bracket[0], 0)
                end = bracket.end()
            end = len(text) if depth else end
        source = text[match.start() : end].removeprefix("{").removesuffix("}")
        factor = _factor(parse(source, frozenset({"C"})))
        stand_in = stand_ins.setdefault(factor.name, f"f{len(stand_ins)}")
        factors[stand_in] = factor
        out, position = f"{out}{text[position : match.start()]} {stand_in} ", end
    return out + text[position:]


def _factor(expression: Expression) -> Factor:
    if expression.draws:
        raise InputError(f"'{expression.text}' draws at random; make it a variable of the design")
    tree = expression.tree
    if "C" not in expression.calls:
        return Factor(expression, tree)
    if isinstance(tree, ast.Call) and callee(tree) == "C" and len(tree.args) == 1:
        options = {word.arg: word.value for word in tree.keywords}
        nested = sum(isinstance(n, ast.Call) and callee(n) == "C" for n in parts(tree)) > 1
        if options.keys() <= {"base"} and not nested:
            return Factor(expression, tree.args[0], True, options.get("base"))
    raise InputError(
        f"cannot read '{expression.text}'. Write C(variable) or C(variable, base=level)"
    )


def _columns(factor: Factor, blocks: Mapping[str, int]) -> list[Factor]:
    """The factor itself or, for log(z) of a block z, log(z1), log(z2) and so on."""
    expression = factor.expression
    lengths = {blocks[node.id] for node in _blocks_in(expression, expression.tree, blocks)}
    if len(lengths) > 1:
        raise InputError(f"the blocks in '{factor.name}' differ in length")
    columns = [] if lengths else [factor]
    for j in range(1, max(lengths, default=0) + 1):
        tree = copy.deepcopy(expression.tree)
        for node in list(_blocks_in(expression, tree, blocks)):
            node.id = f"{node.id}{j}"
        names = dict.fromkeys(node.id for node in parts(tree) if isinstance(node, ast.Name))
        column = replace(expression, text=ast.unparse(tree), tree=tree, names=tuple(names))
        columns.append(_factor(column))
    return columns


def _blocks_in(
    expression: Expression, node: ast.AST, blocks: Mapping[str, int]
) -> Iterator[ast.Name]:
    """The blocks that `node` acts on column by column, and does not take whole."""
    match node:
        case ast.Name(id=name) if name in blocks:
            yield node
        case ast.BinOp(op=ast.MatMult()) | ast.Subscript() | ast.keyword(arg="by"):
            return
        case ast.Call() if callee(node) in expression.user:
            return
    for child in operands(node):
        yield from _blocks_in(expression, child, blocks)


def _refuse_explosion(right: str, text: str, widths: dict[str, int]) -> None:
    """Bound the number of terms before they are expanded: a*b*c*... doubles with each factor."""
    plain = right.replace("^", "**").replace(":", "@").strip()

    def count(node: ast.expr) -> float:
        summed = 0.0
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            summed, node = summed + count(node.right), node.left
        if isinstance(node, ast.BinOp):
            a, b = count(node.left), count(node.right)
            size = {ast.MatMult: a * b, ast.Mult: a * b + a + b}.get(type(node.op), a + b)
            if isinstance(node.op, ast.Pow):  # formulaic visits all a^power products
                power = getattr(node.right, "value", 1)
                size = math.inf if power > 12 else max(a**power / 12, a)
        elif isinstance(node, ast.UnaryOp):
            size = count(node.operand)
        else:
            size = max(widths.get(getattr(node, "id", ""), 1), 1)
        if summed + size > MAX_COLUMNS:
            raise too_wide(text)
        return summed + size

    try:
        count(ast.parse(re.sub(r"\s+", " ", plain), mode="eval").body)
    except (RecursionError, MemoryError):
        raise too_wide(text) from None
    except (SyntaxError, TypeError, ValueError):
        if len(re.findall(r"[*^:]", right)) > 4 or max(widths.values(), default=1) > 1:
            raise InputError(f"cannot read the formula '{shorten(text)}'") from None
