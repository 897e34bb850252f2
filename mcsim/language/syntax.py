"""From an expression's text to its syntax tree. Python's parser does the grammar."""

import ast
import functools
import keyword
import re
import warnings
from collections.abc import Collection
from typing import Any

from mcsim.errors import InputError

MAX_DEPTH = 100

_RUN = 16  # terms to a bracket, when a long sum is regrouped
_OPERATOR_WORDS = {"and", "or", "not", "if", "else", "in", "True", "False"}
_SPELLINGS = {"^": "**", "&&": " and ", "&": " and ", "||": " or ", "|": " or "}
_SPELLINGS |= {"−": "-", "–": "-", "×": "*", "≤": "<=", "≥": ">=", "≠": "!=", "\n": " "}
_TOKEN = re.compile(
    r"""(?P<text>"[^"]*"|'[^']*')|`(?P<quoted>[^`]+)`|(?P<comment>#[^\n]*)"""
    r"""|(?P<number>(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][-+]?\d[\d_]*)?)"""
    r"""|(?P<name>[^\W\d]\w*(?:\.\w+)*)(?P<opens>\s*\()?|&&|\|\||[\^&|~−–×≤≥≠\n]"""
)
_PUNCTUATION = re.compile(r"""`[^`]*`|"[^"]*"|'[^']*'|[()\[\],]""")


class Word(str):
    """A label or a term, as in estimate(ols, log(x)). It is written back without quotes."""

    def __repr__(self) -> str:
        if split_arguments(f"{self})") == ([self], len(self) + 1):
            return str(self)
        return repr(str(self))


def syntax_tree(text: str, take_words: Collection[str] = (), faulty: bool = False) -> ast.expr:
    """The tree of `text`.

    Args:
        take_words: Functions whose arguments are taken as they are written, each as a `Word`.
        faulty: Read it with the fault `reading.SPELLING`.
    """
    respelled, originals = _respell(text, take_words, faulty)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(respelled.strip(), mode="eval").body
    except (RecursionError, MemoryError):
        raise _too_deep() from None
    except (SyntaxError, ValueError) as error:
        cause = getattr(error, "msg", str(error)).split(". ")[0]
        if "too many nested" in cause:
            raise _too_deep() from None
        raise InputError(f"cannot read the expression '{shorten(text)}': {cause}") from None
    if _depth(tree) > MAX_DEPTH:
        tree = _regroup(tree, 0)
    if _depth(tree) > MAX_DEPTH:
        raise _too_deep()
    return _Restore(originals).visit(tree)


def split_arguments(text: str) -> tuple[list[str], int] | None:
    """The arguments in `text`, which follows a "(", and where its ")" ends. None if it has none."""
    parts, depth, start = [], 0, 0
    for mark in _PUNCTUATION.finditer(text):
        if depth == 0 and mark[0] in (",", ")"):
            parts.append(text[start : mark.start()].strip())
            start = mark.end()
            if mark[0] == ")":
                return parts, start
        depth += {"(": 1, "[": 1, ")": -1, "]": -1}.get(mark[0], 0)
    return None


def shorten(text: str) -> str:
    return text if len(text) <= 80 else text[:77] + "..."


def _respell(text: str, take_words: Collection[str], faulty: bool) -> tuple[str, dict[str, str]]:
    """`text` as Python, and what each stand-in for a name that Python would refuse stands for."""
    originals: dict[str, str] = {}

    def stand_in(original: str) -> str:
        originals[name := f"_mcsim_{len(originals)}"] = original
        return name

    out, position = "", 0
    while match := _TOKEN.search(text, position):
        out, position = out + text[position : match.start()], match.end()
        name, opens = match["quoted"] or match["name"], "(" if match["opens"] else ""
        if match["number"]:
            out += _number(match["number"], faulty)
        elif match["comment"]:
            out += "#" if faulty else " "
        elif faulty and match[0] == "~":
            out += " not "
        elif not name:
            out += _SPELLINGS.get(match[0], match[0])
        elif opens and name in take_words and (found := split_arguments(text[position:])):
            words = [stand_in(Word(_unquoted(part))) for part in found[0] if part]
            out, position = f"{out}{name}({', '.join(words)})", position + found[1]
        elif match["name"] in _OPERATOR_WORDS or _is_plain(name):
            out += name + opens
        else:
            out += stand_in(name) + opens
    return out + text[position:], originals


def _number(digits: str, faulty: bool) -> str:
    """Python refuses the zero that leads 010."""
    if faulty:
        digits = re.sub(r"^\.0+(?=\d)", ".", digits)
    return re.sub(r"^0[0_]*(?=\d)", "", digits)


def _is_plain(name: str) -> bool:
    return name.isascii() and name.isidentifier() and not keyword.iskeyword(name)


def _unquoted(text: str) -> str:
    quoted = re.fullmatch(r"""`[^`]*`|"[^"]*"|'[^']*'""", text)
    return text[1:-1] if quoted else text


class _Restore(ast.NodeTransformer):
    """Puts back what the stand-ins stand for, and turns `~` into `not`."""

    def __init__(self, originals: dict[str, str]):
        self.originals = originals

    def visit(self, node: ast.AST) -> Any:
        negated = isinstance(node, ast.Compare) and _is_tilde(node.left)
        self.generic_visit(node)
        match node:
            case ast.Name(id=name) if name in self.originals:
                original = self.originals[name]
                return ast.Constant(original) if isinstance(original, Word) else ast.Name(original)
            case ast.keyword(arg=str(name)):
                node.arg = self.originals.get(name, name)
            case ast.UnaryOp(op=ast.Invert()):
                node.op = ast.Not()
            case ast.Compare(left=ast.UnaryOp(operand=operand)) if negated:  # ~x > 0
                return ast.UnaryOp(ast.Not(), ast.Compare(operand, node.ops, node.comparators))
        return node


def _is_tilde(node: ast.expr) -> bool:
    return isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Invert)


def _depth(tree: ast.AST) -> int:
    depth, level = -1, [tree]
    while level:
        depth += 1
        level = [child for node in level for child in ast.iter_child_nodes(node)]
    return depth


def _regroup(node: Any, depth: int) -> Any:
    """Bracket long sums and products. Each term of a flat one lies a level below the next."""
    if depth > MAX_DEPTH:
        raise _too_deep()
    for plus, minus, neutral in ((ast.Add, ast.Sub, 0), (ast.Mult, ast.Div, 1)):
        terms: list[tuple[ast.operator, ast.expr]] = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, plus | minus):
            terms.insert(0, (node.op, _regroup(node.right, depth + 1)))
            node = node.left
        if terms:
            terms.insert(0, (plus(), _regroup(node, depth + 1)))
            while len(terms) > 1:
                runs = [terms[j : j + _RUN] for j in range(0, len(terms), _RUN)]
                terms = [(plus(), _chain(run, neutral)) for run in runs]
            return terms[0][1]
    for field, value in ast.iter_fields(node):
        if isinstance(value, list):
            parts: list[Any] = value
            parts = [_regroup(p, depth + 1) if isinstance(p, ast.AST) else p for p in parts]
            setattr(node, field, parts)
        elif isinstance(value, ast.expr):
            setattr(node, field, _regroup(value, depth + 1))
    return node


def _chain(terms: list[tuple[ast.operator, ast.expr]], neutral: int) -> ast.expr:
    (sign, first), *rest = terms
    if isinstance(sign, ast.Sub | ast.Div):
        first = ast.BinOp(ast.Constant(neutral), sign, first)
    return functools.reduce(lambda left, term: ast.BinOp(left, *term), rest, first)


def _too_deep() -> InputError:
    return InputError(f"an expression is nested too deep; the limit is {MAX_DEPTH} levels")
