"""Splitting text into rows, by whichever separator it uses."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from mcsim.errors import InputError
from mcsim.files.numbers import is_number
from mcsim.files.rows import SAMPLE
from mcsim.files.text import Row

_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def split_rows(text: str, path: Path, separator: str | None) -> tuple[Iterator[Row], str]:
    """The rows of `text` and its separator: the one given, declared (`sep=;`) or detected."""
    text = text.replace("\0", "").rstrip("\x1a")  # padding, and DOS's end-of-file mark
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE):
        text, separator = text[declared.end() - 1 :], separator or declared[1]
    separator = _NAMED.get(separator, separator) if separator else _detect(text)
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(f"the separator must be one character, tab or space, not '{separator}'")
    return _rows(text, separator, path), separator


def _rows(text: str, separator: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(_lines(text, separator), **_dialect(separator), strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        cause = "a quoted value is not closed, or goes on after its closing quote"
        fix = 'A quote inside a quoted value is typed twice ("").'
        raise InputError(f"{cause}. {fix}", path, line) from None


def _lines(text: str, separator: str) -> Iterator[str]:
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))
    return (line.strip() for line in lines) if separator == " " else lines


def _dialect(separator: str) -> dict:
    return {"delimiter": separator, "skipinitialspace": True}


def _detect(text: str) -> str:
    """The separator that splits most rows, and into the most numbers."""
    lines = list(itertools.islice(filter(None, _lines(text, " ")), SAMPLE))
    if lines and not re.search(r"[,;\t|]", lines[0]) and all(map(is_number, lines[1:])):
        return "\t"  # one column, whose commas are decimal marks
    best, best_score = ",", (0, 0)
    for separator in "\t;|, ":
        reader = csv.reader(_lines(text, separator), **_dialect(separator))
        try:
            rows = list(itertools.islice(filter(None, reader), SAMPLE))
        except csv.Error:
            continue
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if 2 * widths.total() < max(len(rows), 1):
            continue
        numbers = sum(is_number(cell.strip(" \u00a0")) for row in rows for cell in row)
        if separator in "\t;|" and numbers and max(widths.values()) == len(rows):
            return separator  # it parts every row alike, so any commas are within the values
        score = (numbers, max(widths.values()))
        # Spaces also turn up inside values, so they are the last resort.
        needed = numbers and not best_score[0] and best_score[1] < len(rows)
        if score > best_score and (separator != " " or needed):
            best, best_score = separator, score
    return best
