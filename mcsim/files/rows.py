"""Finding the table among a file's rows: a title above it, empty rows, notes below it."""

import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa

from mcsim.errors import InputError
from mcsim.files.numbers import is_number
from mcsim.files.text import Row
from mcsim.notices import notify

SAMPLE = 100  # rows that decide the layout
_BATCH = 5_000  # rows held as Python strings at once


def find_table(rows: Iterable[Row], path: Path, header: int | None, short: int = 0) -> pd.DataFrame:
    """The table's cells as strings, indexed by line number.

    Args:
        header: The line of the column names, if the user gave it.
        short: How many cells a row may leave off its end.
    """
    filled = (row for row in rows if row[0] >= (header or 0) and any(map(str.strip, row[1])))
    sample = list(itertools.islice(filled, SAMPLE))
    if not sample:
        raise InputError(
            f"there is nothing from line {header} on" if header else "it is empty", path
        )
    start = 0 if header else _header_position([cells for _, cells in sample])
    line, cells = sample[start]
    names = [" ".join(cell.split()) for cell in cells]
    if not header and all(is_number(name) for name in names if name):
        cause = f"expected column names, not numbers such as '{max(names)}'"
        raise InputError(
            f"{cause}. Add a row of names, or give its line with --header.", path, line
        )
    below = [row for _, row in sample[start + 1 :]]
    if below and all(
        len(row) == len(names) + 1 and row[0] == str(j) for j, row in enumerate(below, 1)
    ):
        names.insert(0, "")  # R's write.table gives the row numbers no cell in the header
    if start:
        notify(f"{path.name}: took line {line} for the column names and skipped what is above.")
    rest = sample[start + 1 :]
    if below and all(re.fullmatch(r"\s*(:?[-=]{3,}:?)?\s*", cell) for cell in below[0]):
        rest = rest[1:]  # a rule under the names, as in Markdown
    body = _body(itertools.chain(rest, filled), names, short, path)
    lines: list[int] = []
    pieces: list[list[pa.Array]] = [[] for _ in names]
    while batch := list(itertools.islice(body, _BATCH)):
        lines += (number for number, _ in batch)
        for piece, column in zip(pieces, zip(*(row for _, row in batch), strict=True), strict=True):
            piece.append(pa.array(column, pa.large_string()))
    if not lines:
        raise InputError("there are column names but no rows below them", path, line)
    columns = [pd.Series(pa.chunked_array(piece), dtype="string[pyarrow]") for piece in pieces]
    used = [j for j, name in enumerate(names) if name or columns[j].str.strip().ne("").any()]
    frame = pd.concat([columns[j] for j in used], axis=1)
    frame.columns = distinct([names[j] or f"column_{j + 1}" for j in used], path, line)
    return frame.set_axis(pd.Index(lines))


def distinct(names: list[str], path: Path | None, line: int | None = None) -> list[str]:
    """`names`, once it is clear that none repeats."""
    seen = set()
    for name in names:
        if name in seen:
            fix = "Rename one" + (", or give the names' line with --header." if line else ".")
            raise InputError(f"two columns are named '{name}'. {fix}", path, line)
        seen.add(name)
    return names


def _header_position(rows: list[list[str]]) -> int:
    """The first row that is as full as the table's rows are; titles and notes are sparser."""
    counts = [sum(1 for cell in row if cell.strip()) for row in rows]
    usual = max(sorted(counts)[len(counts) * 3 // 4], min(2, max(counts)))
    position = next(j for j, count in enumerate(counts) if count >= usual)
    numeric = [any(is_number(cell.strip()) for cell in row) for row in rows]
    # R and pandas leave the columns of row labels unnamed, so the names may be fewer than the
    # cells of a row. The first rows of data may be sparse too, as those of a lag are.
    for above in range(position):
        data_follows = numeric[above + 1] or not any(numeric)
        if data_follows and _labels_unnamed(rows[above], _width(rows[position])):
            return above
    if numeric[position] and False in numeric[:position]:
        above = max(j for j in range(position) if not numeric[j])
        if counts[above] >= max(2, usual / 2) or (
            above == position - 1 and not rows[above][0].strip()
        ):
            return above
    if rows[position][0].startswith("# ") and numeric[position + 1 : position + 2] == [False]:
        return position + 1 + _header_position(rows[position + 1 :])
    return position


def _width(row: list[str]) -> int:
    return max(j for j, cell in enumerate(row, 1) if cell.strip())


def _labels_unnamed(row: list[str], width: int) -> bool:
    """Whether a row is empty at the left, and full from there to the table's width."""
    filled = [bool(cell.strip()) for cell in row[:width]]
    return len(filled) == width and filled == sorted(filled) and filled[0] < filled[-1]


def _body(rows: Iterator[Row], names: list[str], short: int, path: Path) -> Iterator[Row]:
    """Rows cut or padded to the header's width, without the notes that may follow the last."""
    width = len(names)
    named = max(j for j, name in enumerate(names) if name) + 1
    notes: list[Row] = []
    previous = 0

    def fitted(line: int, cells: list[str]) -> Row:
        if len(cells) < named - short or any(map(str.strip, cells[width:])):
            fix = (
                "Put quotes round a value that holds the separator, or name every column."
                if len(cells) > width
                else "Give a missing value an empty cell, with its separator."
            )
            shown = " | ".join(cells)[:60]
            cause = f"this row has {len(cells)} cell(s) under {named} column names ('{shown}')"
            raise InputError(f"{cause}. {fix}", path, line)
        return line, cells[:width] + [""] * (width - len(cells))

    for row in rows:
        line, cells = row
        if named > 1 and (len(cells) == 1 or not cells[1]) and not any(cells[1:]):
            apart = len(cells) == 1 or bool(notes) or 0 < previous < line - 1
            if apart and not is_number(cells[0].strip()):
                notes.append(row)
                continue
        if notes:
            yield from (fitted(*note) for note in notes if not note[1][0].startswith("#"))
            notes.clear()
        previous = line
        yield row if len(cells) == width else fitted(line, cells)
    if notes:
        line, cells = notes[0]
        notify(
            f"{path.name}: skipped the text below the table, from line {line} ('{cells[0]:.40}')."
        )
