"""Formulas: formulaic expands the terms once, and the expression language fills the columns."""

import ast
import functools
import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimators.core.errors import suggestion
from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.language.evaluate import evaluate, is_text, number
from mcsim.language.expression import MAX_LENGTH, Expression, callee, parse, shorten
from mcsim.language.scope import Scope

MAX_COLUMNS, MAX_VALUES = 1000, 500_000_000

Levels = dict[str, list[Any]]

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


@dataclass(frozen=True)
class Formula:
    """`outcome ~ terms`. A term is a product of factors, and the intercept an empty one."""

    outcome: Expression | None
    terms: tuple[tuple[Factor, ...], ...]

    @functools.cached_property
    def text(self) -> str:
        terms = [":".join(factor.name for factor in term) for term in self.terms if term]
        right = " + ".join(([] if () in self.terms else ["0"]) + terms) or "1"
        return f"{self.outcome.text} ~ {right}" if self.outcome else f"~ {right}"

    @functools.cached_property
    def factors(self) -> list[Factor]:
        return list({factor.name: factor for term in self.terms for factor in term}.values())

    @property
    def expressions(self) -> list[Expression]:
        return [*filter(None, [self.outcome]), *(factor.expression for factor in self.factors)]

    def levels(self, scope: Scope, strict: bool = True) -> Levels:
        """The levels of each categorical factor on the rows in use, the base level first.

        Unless `strict`, a `base=` that is not among them is passed over.
        """
        found = {}
        for factor in self.factors:
            values = factor.values(scope)
            if factor.categorical or is_text(values):
                values = values if scope.rows is None else scope.spread(values)[scope.rows]
                levels = found[factor.name] = [v for v in np.unique(values).tolist() if v == v]
                base = factor.base and evaluate(factor.expression, scope, factor.base)
                if base in levels:
                    levels.insert(0, levels.pop(levels.index(base)))
                elif strict and factor.base:
                    hint = suggestion(base, map(_level_name, levels))
                    raise InputError(f"{factor.name} has no level {base!r}. {hint}")
        return found

    def matrix(self, scope: Scope, levels: Levels | None = None) -> tuple[tuple[str, ...], Array]:
        """The columns' names, and their values with shape (..., columns, rows).

        A row whose level is not among `levels` gets NaN.
        """
        assert scope.shape is not None
        levels = self.levels(scope) if levels is None else levels
        values = {
            f.name: (evaluate if f.name in levels else number)(f.expression, scope, f.tree)
            for f in self.factors
        }
        columns = list(itertools.islice(self._columns(levels), MAX_COLUMNS + 1))
        if len(columns) > MAX_COLUMNS:
            raise _too_wide(self.text)
        if scope.shape[-1] * len(columns) > MAX_VALUES:
            raise InputError(f"'{shorten(self.text)}' is past the limit of {MAX_VALUES:,} values")
        out = np.empty((*scope.shape[:-1], len(columns), scope.shape[-1]))
        for j, column in enumerate(columns):
            parts = [values[key] if v is None else values[key] == v for key, v, _ in column]
            out[..., j, :] = functools.reduce(np.multiply, parts) if parts else 1.0
        for name, known in levels.items():
            np.swapaxes(out, -1, -2)[scope.spread(~np.isin(values[name], known))] = np.nan
        names = (":".join(label for *_, label in column) or "Intercept" for column in columns)
        return tuple(names), out

    def _columns(self, levels: Levels) -> Iterator[tuple[tuple[str, Any, str], ...]]:
        """Each column as its parts: (factor, level or None, label)."""
        spanned: set[frozenset[str]] = set()
        for term in self.terms:
            names = [factor.name for factor in term]
            if sum(name in levels for name in names) >= math.log2(MAX_COLUMNS):
                raise _too_wide(self.text)
            for coding in _codings(names, levels, spanned):
                choices = [
                    [
                        (name, level, f"{name}[{'' if coding[name] else 'T.'}{_level_name(level)}]")
                        for level in levels[name][0 if coding[name] else 1 :]
                    ]
                    if name in levels
                    else [(name, None, name)]
                    for name in names
                    if name in coding or name not in levels
                ]
                yield from (column[::-1] for column in itertools.product(*reversed(choices)))


@functools.lru_cache(maxsize=1024)
def parse_formula(text: str) -> Formula:
    """Parse `y ~ x + ...`, or a right side alone."""
    # Imported here because workers get formulas ready-parsed, and it brings in pandas.
    import formulaic

    if len(text) > MAX_LENGTH:
        raise InputError(f"a formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    factors: dict[str, Factor] = {}
    skeleton = _skeleton(text.replace("−", "-"), factors)
    left, _, right = skeleton.rpartition("~")
    if left.strip() and left.strip() not in factors:
        raise InputError(f"'{shorten(text)}' must have one outcome on the left of one ~")
    if square := re.search(r"\b(f\d+)\s*(\^|\*\*|[*:]\s*\1\b)", right):
        name = factors[square[1]].name
        raise InputError(f"in a formula a term times itself is that term; write I({name}**2)")
    _refuse_explosion(right, text)
    try:
        parsed = formulaic.Formula(right)
        written = [[part.expr for part in term.factors] for term in parsed]
        terms = tuple(tuple(factors[k] for k in term) if term != ["1"] else () for term in written)
    except Exception:  # formulaic raises several kinds, and its messages show the stand-ins
        terms = ()
    if not terms or not right.strip():
        raise InputError(
            f"cannot read the formula '{shorten(text)}'. Write it like y ~ x + log(w) + I(x**2)"
        )
    return Formula(factors[left.strip()].expression if left.strip() else None, terms)


def bare_term(term: str) -> str:
    """A term without the spacing and spelling that parsing may change."""
    term = term.replace(" ", "").replace("^", "**").replace("`", "").replace('"', "'")
    term = re.sub(r"(?<![\w.])(np|numpy)\.(?=\w+\()", "", term)
    term = re.sub(r"(\[(?:T\.)?-?\d+)\.0+\]", r"\1]", term)
    return re.sub(r"(\[(?:T\.)?)(True|False)\]", lambda m: f"{m[1]}{int(m[2] == 'True')}]", term)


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
        factor = _factor(text[match.start() : end].removeprefix("{").removesuffix("}"))
        stand_in = stand_ins.setdefault(factor.name, f"f{len(stand_ins)}")
        factors[stand_in] = factor
        out, position = f"{out}{text[position : match.start()]} {stand_in} ", end
    return out + text[position:]


def _factor(source: str) -> Factor:
    expression = parse(source, frozenset({"C"}))
    if expression.draws:
        raise InputError(f"'{source}' draws at random; make it a variable of the design")
    tree = expression.tree
    if "C" not in expression.calls:
        return Factor(expression, tree)
    if isinstance(tree, ast.Call) and callee(tree) == "C" and len(tree.args) == 1:
        options = {word.arg: word.value for word in tree.keywords}
        nested = any(isinstance(n, ast.Call) and callee(n) == "C" for n in ast.walk(tree.args[0]))
        if options.keys() <= {"base"} and not nested:
            return Factor(expression, tree.args[0], True, options.get("base"))
    raise InputError(f"cannot read '{source}'. Write C(variable) or C(variable, base=level)")


def _refuse_explosion(right: str, text: str) -> None:
    """Bound the number of terms before they are expanded: a*b*c*... doubles with each factor."""
    plain = re.sub(r"f\d+", "f", right).replace("^", "**").replace(":", "@").strip()

    def count(node: ast.expr) -> float:
        if not isinstance(node, ast.BinOp):
            return count(node.operand) if isinstance(node, ast.UnaryOp) else 1
        a, b = count(node.left), count(node.right)
        if isinstance(node.op, ast.Pow):
            power = getattr(node.right, "value", 1)
            size = (
                math.inf if power > 12 else a**power / 12
            )  # formulaic visits all a^power products
        else:
            size = {ast.Mult: a * b + a + b, ast.MatMult: a * b}.get(type(node.op), a + b)
        if size > MAX_COLUMNS:
            raise _too_wide(text)
        return max(size, a)

    try:
        count(ast.parse(re.sub(r"\s+", " ", plain), mode="eval").body)
    except (RecursionError, MemoryError):
        raise _too_wide(text) from None
    except (SyntaxError, TypeError, ValueError):
        if len(re.findall(r"[*^:]", right)) > 4:
            raise InputError(f"cannot read the formula '{shorten(text)}'") from None


def _codings(
    names: list[str], levels: Levels, spanned: set[frozenset[str]]
) -> list[dict[str, bool]]:
    """How a term's categorical factors are coded so that no column repeats earlier terms.

    Each coding maps a factor to True (all its levels) or False (all but the base).
    """
    numeric = frozenset(name for name in names if name not in levels)
    categorical = [name for name in names if name in levels]
    codings: list[dict[str, bool]] = []
    for size in range(len(categorical) + 1):
        for subset in itertools.combinations(categorical, size):
            if (piece := numeric.union(subset)) not in spanned:
                spanned.add(piece)
                codings.append(dict.fromkeys(subset, False))
    # A piece with g's contrasts and the same piece without g make up g with all its levels.
    for name in reversed(categorical):
        for coding in list(codings):
            without = {key: full for key, full in coding.items() if key != name}
            if coding.get(name) is False and without in codings:
                codings.remove(without)
                coding[name] = True
    return codings


def _level_name(level: Any) -> str:
    return str(int(level) if isinstance(level, float) and level.is_integer() else level)


def _too_wide(text: str) -> InputError:
    return InputError(
        f"'{shorten(text)}' expands to more than the limit of {MAX_COLUMNS:,} columns"
    )
