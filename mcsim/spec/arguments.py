"""Lists and KEY=VALUE pairs, as they are typed on a command line."""

import re
from collections.abc import Iterable

from mcsim.errors import InputError

_PIECE = re.compile(r"""`[^`]*`|"[^"]*"|'[^']*'|\d[eE]\+|.""", re.S)


def pairs(texts: Iterable[str]) -> dict[str, str]:
    """KEY=VALUE texts as a mapping."""
    found = {}
    for text in texts:
        key, *_ = split(text, "=") or [""]  # a term may hold a comparison: I(x == 1)=Treated
        rest = text.strip().removeprefix(key).strip()
        if not (rest.startswith("=") and (value := rest[1:].strip())):
            raise InputError(f"expected KEY=VALUE, such as cov=hc1, not '{text}'")
        if key in found:
            raise InputError(f"'{key}' is given twice")
        found[key] = value
    return found


def listed(given: str | Iterable[str]) -> list[str]:
    """The names in a text or several, each of which may list some with commas."""
    return [part for text in ([given] if isinstance(given, str) else given) for part in split(text)]


def split(text: str, separator: str = ",") -> list[str]:
    """The parts of `text` between separators that are outside brackets and quotes."""
    parts, depth = [""], 0
    for piece in _PIECE.findall(text):
        depth += (piece in "([{") - (piece in ")]}")
        if piece == separator and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    return [part.strip() for part in parts if part.strip()]
