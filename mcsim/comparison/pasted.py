"""Lines that were pasted from a PDF, as the rows of a table.

They are set flush right, since a label that repeats the one above it is often left out.
"""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from mcsim.comparison.items import Item, line_items
from mcsim.comparison.labels import CAPTION, are_headings
from mcsim.comparison.printed import is_gap
from mcsim.comparison.vocabulary import Vocabulary
from mcsim.errors import InputError
from mcsim.files.text import Row
from mcsim.notices import notify

_MOST_CHARACTERS = 2000
_FIX = "Part the cells with tabs, with an empty one wherever the table has no value or label."


class _Line(NamedTuple):
    number: int
    text: str
    items: list[Item]


def pasted_rows(text: list[tuple[int, str]], words: Vocabulary) -> list[Row]:
    """Rows of equal width. A caption or a panel's heading is a row of one cell."""
    lines: list[_Line] = []
    notes = False
    for number, line in text:
        if re.search(r"[^\W\d]" if notes else r"\w", line):
            notes |= bool(lines) and bool(re.match(r"\s*(notes?|source)\b", line, re.IGNORECASE))
            prose = notes or CAPTION.match(line.strip()) or len(line) > _MOST_CHARACTERS
            lines.append(
                _Line(number, " ".join(line.split()), [] if prose else line_items(line, words))
            )
    rows: list[Row] = []
    lowest: list[Item] = []
    for is_body, group in itertools.groupby(_kinds(lines, words), key=lambda pair: pair[0]):
        block = [line for _, line in group]
        if is_body:
            rows += _body(block, len(_over_values(lowest)))
        else:
            heads, lowest = _heads(block, lowest)
            rows += heads
    width = max((len(cells) for _, cells in rows), default=0)
    return [
        (number, [""] * (width - len(cells)) + cells if len(cells) > 1 else cells)
        for number, cells in rows
    ]


def _kinds(lines: list[_Line], words: Vocabulary) -> list[tuple[bool, _Line]]:
    """Each line, with whether it holds values. A heading may be numbers, as those of n are."""
    kinds: list[tuple[bool, _Line]] = []
    headings = []
    for line in lines:
        numbers = [item.text for item in line.items if item.piece.number]
        is_body = bool(line.items) and line.items[-1].piece.number
        if is_body:
            labelled = any(item.piece.meanings and not item.piece.key for item in line.items)
            if any(body for body, _ in reversed(kinds)):
                is_body = labelled or numbers not in headings
            elif are_headings(numbers, words, labelled, not any(own.items for _, own in kinds)):
                headings.append(numbers)
                is_body = False
        if numbers[:1] != ["(1)"]:
            kinds.append((is_body, line))
    if len(lines) > 6 and all(len(line.items) < 2 for line in lines):
        raise InputError(f"each line has one cell, so the table's rows are lost. {_FIX}")
    return kinds


def _body(block: list[_Line], width: int) -> Iterator[Row]:
    """A line of errors has none under a dash, and a lone whole number is the page's."""
    above: list[str] = []
    for line in block:
        cells = [item.text for item in line.items]
        if width > 1 and line.text.isdigit():
            continue
        if above and len(cells) < width and all(cell[0] in "([" for cell in cells):
            if len(cells) != sum(not is_gap(value) for value in above):
                notify(
                    f"The brackets on line {line.number} of the printed table are left out, "
                    "since it is not clear which values they belong to."
                )
                continue
            errors = iter(cells)
            cells = ["" if is_gap(value) else next(errors) for value in above]
        above = cells[-width:]
        yield line.number, ["", *cells]


def _heads(block: list[_Line], lowest: list[Item]) -> tuple[list[Row], list[Item]]:
    """The rows for lines that hold no values, and the lowest labels of the columns from here on."""
    heads = [line for line in block if _labels_columns(line, bool(lowest))]
    longest = max(reversed(heads), key=_size, default=None)
    cells: dict[int, list[str]] = {}
    if longest and len(_over_values(longest.items)) >= len(_over_values(lowest)):
        lowest = longest.items
        cells[longest.number] = ["", *(item.text for item in lowest)]
        heads = heads[: heads.index(longest)]
    below = [item.text for item in _over_values(lowest)]
    for line in reversed(heads):
        spanning = [item.text for item in _over_values(line.items)]
        stubs = [item.text for item in line.items[: len(line.items) - len(spanning)]]
        spread = _spread(spanning, below, line)
        cells[line.number] = ["", *stubs, *spread]
        below = spread if len(spanning) > 1 else below
    return [(line.number, cells.get(line.number, [line.text])) for line in block], lowest


def _size(line: _Line) -> tuple[int, int]:
    return len(_over_values(line.items)), len(line.items)


def _labels_columns(line: _Line, under_way: bool) -> bool:
    """Further down a table, only several values of one key do; anything else heads a panel."""
    known = [item.piece for item in line.items if item.piece.known]
    if re.match(r"panel\b", line.text, re.IGNORECASE) or 2 * len(known) < max(len(line.items), 1):
        return False
    kinds = [next(iter(p.meanings[0])) if p.meanings else p.number for p in known if not p.key]
    return not under_way or len(set(kinds)) < len(kinds)


def _over_values(items: list[Item]) -> list[Item]:
    """The labels that follow those of the columns at the left, which name keys."""
    start = 0
    for j, item in enumerate(items):
        if (item.piece.key and not item.piece.meanings) or (j == start and not item.piece.known):
            start = j + 1
    return items[start:]


def _spread(labels: list[str], below: list[str], line: _Line) -> list[str]:
    """Each label over its group of columns. A group ends where the labels below start again."""
    if len(labels) == len(below):
        return labels
    if len(labels) < 2:
        return (labels or [""]) * len(below)
    groups: list[list[str]] = [[]]
    for text, run in itertools.groupby(below):
        if text in groups[-1]:
            groups.append([])
        groups[-1] += run
    if len(groups) != len(labels):
        cause = f"cannot tell which of {len(below)} columns stand under each of {', '.join(labels)}"
        raise InputError(f"{cause}. {_FIX}", line=line.number)
    return [label for label, group in zip(labels, groups, strict=True) for _ in group]
