"""How a table sits on a page: how tall its lines are, and where it may break."""

import itertools
import math
from dataclasses import replace

from mcsim.report.table import Entry, Footing, Heading, Line, Table
from mcsim.report.text import Text, plain

_PAGE_WIDTH = 112  # digits
_UNBROKEN, _LARGEST_BLOCK = 24, 36  # lines of type


def is_stacked(table: Table) -> bool:
    """Whether errors go below their values, for lack of room beside them."""
    if not any(entry.error for entry in table.entries):
        return False
    columns = zip(*(line for line in table.body if isinstance(line, list)), strict=True)
    return sum(max(map(_digits, column)) + 2.5 for column in columns) > _PAGE_WIDTH


def _digits(cell: Text | Entry) -> float:
    """How many digits' room it takes with its error beside it."""
    if not isinstance(cell, Entry):
        return min(len(plain(cell)), 25)
    number = max(len(cell.value), len(cell.printed) + 2 * cell.differs)
    return number + (0.85 * len(cell.error) + 1.5 if cell.error else 0)


def shares(table: Table) -> list[float]:
    """For each column of prose its share of the width, by how much it has to say; else 0."""
    found = [0.0] * table.width
    for j in table.prose:
        texts = (line[j] for line in table.body if isinstance(line, list))
        found[j] = math.sqrt(1 + sum(len(plain(t)) for t in texts if not isinstance(t, Entry)))
    return found


def line_height(table: Table) -> int:
    """The lines of type that a row takes."""
    height = 2 if is_stacked(table) else 1
    return height + 1 if any(entry.printed for entry in table.entries) else height


def is_long(table: Table) -> bool:
    """Whether it may break over pages at all."""
    if not table.prose:
        return len(table.body) * line_height(table) > _UNBROKEN
    texts = (cell for line in table.body if isinstance(line, list) for cell in line)
    letters = sum(len(plain(text)) for text in texts if not isinstance(text, Entry))
    return len(table.body) + letters / _PAGE_WIDTH > _UNBROKEN / 2


def blocks(table: Table) -> list[Heading | list[Line]]:
    """The headings, and the runs of rows that stay on one page. Each run shows all its labels."""
    if table.prose:
        return [line if isinstance(line, Heading) else [line] for line in table.lines()]
    most = _LARGEST_BLOCK // line_height(table)
    found: list[Heading | list[Line]] = []
    for _, run in itertools.groupby(table.body, key=lambda line: isinstance(line, Heading)):
        members = list(run)
        found += [line for line in members if isinstance(line, Heading)]
        for block in _split([line for line in members if isinstance(line, list)], table, most, 0):
            thinned = replace(table, body=list(block)).lines()
            found.append([line for line in thinned if isinstance(line, list)])
    return found


def _split(lines: list[Line], table: Table, most: int, depth: int) -> list[list[Line]]:
    """Too many rows are divided by their first label, then by their second, and so on."""
    if len(lines) <= most:
        return [lines] if lines else []
    if depth >= table.stubs - 1:
        return [lines[start : start + 3] for start in range(0, len(lines), 3)]
    runs: list[list[Line]] = []
    for line in lines:
        if runs and (isinstance(line, Footing) or line[depth] == runs[-1][0][depth]):
            runs[-1].append(line)
        else:
            runs.append([line])
    return [block for run in runs for block in _split(run, table, most, depth + 1)]
