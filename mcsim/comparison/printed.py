"""A number as a paper prints it: with stars, a per cent sign, and further numbers in brackets."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from mcsim.errors import InputError
from mcsim.files.numbers import NO_NUMBER, decimal_marks, is_number, plain_number

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−–", "0123456789-+--")
_MARKS = re.compile(r"[*∗⋆★†‡§¶]+|\^[a-z]\b|[ᵃᵇᶜᵈᵉ]")
_POWER = re.compile(r"\s*[×x·]\s*10(?:\^\(?([-−–+]?\d+)\)?|([⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|([-−–]\d+))")
_BRACKETED = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]|±([^(\[]*)")
_GAPS = NO_NUMBER | {"---", "...", "…", "·"}
_LARGEST_EXPONENT = 150


class Cell(NamedTuple):
    """The numbers in one cell of a table, as they are typed. A row of errors has no `number`."""

    number: str
    brackets: tuple[str, ...] = ()
    percent: bool = False


@dataclass
class PrintedValue:
    """One value of a file, and what the file says of it.

    Attributes:
        keys: Its columns in comparison.csv.
        wanted: The keys of summary.csv that pick out our result, with their values.
        scale: What the file says that it was multiplied by.
        bracket: The metric that a label says the number in brackets is.
        captions: The text above and below its table; None in a long file.
        unknown: A label above it that means nothing in the study, for messages.
    """

    line: int
    keys: dict[str, str]
    wanted: dict[str, Any]
    cell: Cell
    note: str = ""
    scale: float | None = None
    mcse: str | None = None
    bracket: str | None = None
    captions: tuple[str, ...] | None = None
    unknown: str = ""


def is_gap(text: str) -> bool:
    """Whether a cell is empty, or has a dash or the like in place of a value."""
    return text.strip().lower() in _GAPS


def read_cell(text: str) -> Cell | None:
    """The numbers in `text`, or None if it holds anything else."""
    text = _POWER.sub(_exponent, _MARKS.sub("", text))
    percent = "%" in text
    text = text.replace("%", "")
    brackets = tuple("".join(groups).strip() for groups in _BRACKETED.findall(text))
    number = re.sub(r"^([-−–+]) ", r"\1", _BRACKETED.sub(" ", text).strip()).replace("·", ".")
    if number and not is_number(number):
        return None
    if not (number or brackets) or not all(map(_is_bracketed_number, brackets)):
        return None
    return Cell(number, brackets, percent)


def decimal_mark(values: Iterable[PrintedValue]) -> str:
    """The decimal mark that the values use."""
    lines = {value.cell.number: value.line for value in values}
    marks = decimal_marks(lines)
    if "." in marks and "," in marks:
        cause = f"'{marks[',']}' has a decimal comma, but '{marks['.']}' a point"
        raise InputError(f"{cause}. Use one throughout.", line=lines[marks[","]])
    if "," in marks:
        return ","
    if "." not in marks and "," in marks.get("?", ""):
        readings = " or ".join(str(plain_number(marks["?"], mark)) for mark in ",.")
        cause = f"'{marks['?']}' may mean {readings}. Say which with `decimal: comma` or `point`."
        raise InputError(cause, line=lines[marks["?"]])
    return "."


def plain(number: str, mark: str, line: int) -> str:
    """`number` in Python's spelling, with its printed digits."""
    text = plain_number(number, mark)
    if text is not None and len(text) < _LARGEST_EXPONENT:
        exponent = text.lower().partition("e")[2] or "0"
        if "inf" not in text.lower() and abs(int(exponent)) <= _LARGEST_EXPONENT:
            return text
    raise InputError(f"the value '{number[:60]}' is not a number", line=line)


def decimals(number: str) -> int:
    return -int(Decimal(number).as_tuple().exponent)


def padded(number: str, digits: int | None) -> str:
    """`number` with zeros added, up to `digits` decimals."""
    if digits is None or decimals(number) >= digits:
        return number
    return f"{Decimal(number):.{digits}f}"


def _exponent(power: re.Match[str]) -> str:
    return "e" + "".join(power.groups("")).translate(_RAISED)


def _is_bracketed_number(text: str) -> bool:
    """A number, an interval or a dash."""
    parts = re.split(r"\s*[;⁏]\s*|,\s+|,(?=[-−–]?\d*\.)", text)
    return is_gap(text) or all(map(is_number, parts))
