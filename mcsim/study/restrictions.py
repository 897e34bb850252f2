"""Restrictions on coefficients as they are written: `x = 0`, `x = w = 1`, `x + w = 1, z = 0`."""

import re
from collections.abc import Iterable

from mcsim.errors import InputError
from mcsim.language.expression import Expression, parse

_TOKEN = re.compile(r"""`[^`]*`|"[^"]*"|'[^']*'|[()\[\]]|[<>!=]?=|[,;<>]|\band\b""")
_CONTRAST = re.compile(r"(?<!`)(C\([^()]*\)|\w+)\[T\.[^\]]*\](?!`)")


def parse_restrictions(written: Iterable[str]) -> tuple[Expression, ...]:
    """For each equation, its left side less its right. A side alone equals 0."""
    found = []
    for text in written:
        for sides in equations(text):
            right = sides[-1] if len(sides) > 1 else "0"
            for left in sides[:-1] or sides:
                found.append(parse(f"({_side(left)}) - ({_side(right)})", frozenset({"C"})))
    if not found:
        raise InputError("a test needs a restriction, such as x = 0")
    for expression in found:
        if expression.draws:
            raise InputError("a restriction names terms, as in x = 0 or x + w = 1")
    return tuple(found)


def equations(text: str) -> list[list[str]]:
    """The sides of each equation in `text`."""
    found: list[list[str]] = [[]]
    depth = start = 0
    for token in _TOKEN.finditer(text):
        if token[0] in "([":
            depth += 1
        elif token[0] in ")]":
            depth -= 1
        elif depth == 0 and token[0] in ("=", "==", ",", ";", "and"):
            found[-1].append(text[start : token.start()].strip())
            start = token.end()
            if token[0] not in ("=", "=="):
                found.append([])
        elif depth == 0 and token[0][0] in "<>!":
            raise InputError(f"'{text}' is no equation; write a restriction like x = 0")
    found[-1].append(text[start:].strip())
    if not all(side for sides in found for side in sides):
        raise InputError(f"cannot read '{text}'; write a restriction like x = 0")
    return found


def _side(text: str) -> str:
    """Contrasts and interactions are no expressions, and so are quoted as names."""
    if "`" not in text and re.fullmatch(r"[^\s:+*/-]+(:[^\s:+*/-]+)+", text):
        return f"`{text}`"
    return _CONTRAST.sub(r"`\g<0>`", text)
