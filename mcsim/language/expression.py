"""Parsing an expression, and checking it against what the language allows."""

import ast
import functools
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.language.functions import (
    BUILT_IN,
    RANDOM,
    READERS,
    callee,
    check_call,
    function_of,
    signature,
)
from mcsim.language.maths import CONSTANTS
from mcsim.language.reading import FAULTS, SPELLING
from mcsim.language.series import SERIES
from mcsim.language.syntax import shorten, syntax_tree
from mcsim.language.user import FUNCTIONS, UserFunction

MAX_LENGTH = 4000

_ALLOWED = (
    *(ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.Call, ast.keyword),
    *(ast.Name, ast.Constant, ast.List, ast.Subscript, ast.Load, ast.And, ast.Or, ast.Not),
    *(ast.Add, ast.Sub, ast.Mult, ast.Div, ast.FloorDiv, ast.Mod, ast.Pow, ast.UAdd, ast.USub),
    *(ast.Eq, ast.NotEq, ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.In, ast.NotIn, ast.MatMult),
)


@dataclass(frozen=True, eq=False)
class Expression:
    """A checked expression.

    Attributes:
        text: The expression in a standard spelling, whatever spaces the user typed.
        names: The values that it refers to, in order.
        calls: The functions that it calls.
        built_in: Those of them that are the language's own.
        user: Those of them that come from plugins.
        reads: The labels of the estimators whose fits it reads, in order.
    """

    text: str
    tree: ast.expr
    names: tuple[str, ...]
    calls: frozenset[str]
    built_in: frozenset[str]
    user: dict[str, UserFunction]
    reads: tuple[str, ...]

    @property
    def draws(self) -> bool:
        return bool(self.built_in & RANDOM) or any(f.draws for f in self.user.values())

    @property
    def needs_sample(self) -> bool:
        return self.draws or bool(self.built_in & SERIES.keys())

    def function(self, node: ast.AST) -> str | None:
        """The built-in function that `node`, a part of this expression, calls, if it calls one."""
        if not isinstance(node, ast.Call) or callee(node) in self.calls - self.built_in:
            return None
        return function_of(node)

    def require(self, known: Collection[str]) -> "Expression":
        """The expression itself, if it uses only the names in `known`."""
        for name in self.names:
            if name not in known and name not in CONSTANTS:
                hint = f"Call it as {name}(...)." if name in BUILT_IN else suggestion(name, known)
                raise InputError(f"unknown name '{name}' in '{shorten(self.text)}'. {hint}")
        return self


def parse(source: str | float, special: frozenset[str] = frozenset()) -> Expression:
    """Parse `source`. `special` names functions that its scope will supply as `calls`."""
    return _parse(str(source).strip(), special, reading())


def reading() -> tuple[Any, ...]:
    """What a text's meaning depends on besides the text: users' functions, and the spelling."""
    return SPELLING in FAULTS.get(), *FUNCTIONS, *FUNCTIONS.values()


def parse_value(value: Any) -> Expression:
    """Parse a spec's value. The words in a YAML list are expressions too."""
    return parse(_listed(value))


def arguments(call: ast.Call) -> dict[str, ast.expr]:
    """The arguments that `call` gives, by their parameters' names."""
    keywords = {str(word.arg): word.value for word in call.keywords}
    return dict(signature(callee(call)).bind(*call.args, **keywords).arguments)


def operands(node: ast.AST) -> Iterator[ast.AST]:
    """The children of `node`, but for the name of a function that it calls."""
    function = node.func if isinstance(node, ast.Call) else None
    return (child for child in ast.iter_child_nodes(node) if child is not function)


def parts(node: ast.AST) -> Iterator[ast.AST]:
    """Every node but the names of called functions."""
    yield node
    for child in operands(node):
        yield from parts(child)


@functools.lru_cache(maxsize=4096)
def _parse(text: str, special: frozenset[str], how: tuple[Any, ...]) -> Expression:
    if len(text) > MAX_LENGTH:
        raise InputError(f"an expression has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    if re.match(r"~\s*[^\s(]", text):
        raise InputError(
            f"'{shorten(text)}' is not a formula here, and ~ would mean 'not'. "
            "Leave it out, or write not"
        )
    taken = special | FUNCTIONS.keys()
    tree = syntax_tree(text, READERS.keys() - taken, faulty=how[0])
    names: dict[str, None] = {}
    reads: dict[str, None] = {}
    calls = set()
    for node in parts(tree):
        _check_node(node, text)
        if isinstance(node, ast.Name):
            names[node.id] = None
        elif isinstance(node, ast.Call):
            calls.add(name := check_call(node, special))
            if name in READERS and name not in taken:
                reads[str(ast.literal_eval(node.args[0]))] = None
    user = {name: FUNCTIONS[name] for name in sorted(calls - special) if name in FUNCTIONS}
    built_in = frozenset(calls - taken)
    return Expression(
        ast.unparse(tree), tree, tuple(names), frozenset(calls), built_in, user, tuple(reads)
    )


def _listed(value: Any) -> str:
    return f"[{', '.join(map(_listed, value))}]" if isinstance(value, list) else str(value)


def _check_node(node: ast.AST, text: str) -> None:
    if isinstance(node, ast.Tuple):
        raise InputError(
            f"unexpected comma in '{shorten(text)}'. Write numbers with a decimal point and no "
            "thousands separator, and lists in [square brackets]"
        )
    value: Any = node.value if isinstance(node, ast.Constant) else 0
    if not isinstance(node, _ALLOWED) or not isinstance(value, int | float | str):
        kind = type(node).__name__.lower()
        raise InputError(f"'{shorten(text)}' uses something that expressions do not have ({kind})")
    if isinstance(value, int) and abs(value) > 1e308:
        raise InputError(f"a number in '{shorten(text)}' is too large")
