"""Numbers as they are typed: decimal commas, grouped thousands, typographic signs."""

import re
from collections.abc import Iterable

# Cells that mean "no value" among numbers, in lower case. `.a` to `.z` are Stata's.
NO_NUMBER = frozenset(
    {"", ".", "..", "-", "--", "−", "–", "—", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "null"}
    | {":", "...", "…", "#na"}
    | {"none", "#n/a", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"}
    | {f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"}
)

UNSAVED = "\ufffc"
"""Leads the text of a workbook's formula whose value was not saved."""

_ASCII = str.maketrans(
    dict.fromkeys("−–‐‑‒﹣", "-")
    | dict.fromkeys("\u00a0\u202f\u2009'’", " ")
    | {chr(code + 0xFEE0): chr(code) for code in b"0123456789+-.,eE"}  # full-width forms
)
_GRAMMAR = {
    mark: re.compile(
        rf"[+-]?(?:(?:(?:\d+|[1-9]\d{{0,2}}([{group} ])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:e[+-]?\d+)?|inf|infinity)",
        re.ASCII | re.IGNORECASE,
    )
    for mark, group in (".,", ",.")
}


def plain_number(cell: str, decimal: str) -> str | None:
    """`cell` in Python's spelling with its printed digits, or None if it is not a number."""
    cell = cell.translate(_ASCII)
    if not (match := _GRAMMAR[decimal].fullmatch(cell)):
        return None
    if grouping := match[1]:
        cell = cell.replace(grouping, "")
    return cell.replace(",", ".")


def is_number(cell: str) -> bool:
    """Whether `cell` is a number under either decimal mark."""
    cell = cell.translate(_ASCII)
    return any(grammar.fullmatch(cell) for grammar in _GRAMMAR.values())


def decimal_marks(cells: Iterable[str]) -> dict[str, str]:
    """The first cell that only "." can read, that only "," can, and ("?") that they read apart."""
    found: dict[str, str] = {}
    for cell in cells:
        point, comma = plain_number(cell, "."), plain_number(cell, ",")
        if point != comma:
            found.setdefault("." if comma is None else "," if point is None else "?", cell)
    return found
