"""The parts of a printed table: its captions, the labels of its columns, panels and values."""

import re
from dataclasses import dataclass

from mcsim.comparison.labels import CAPTION, are_headings
from mcsim.comparison.printed import is_gap, read_cell
from mcsim.comparison.vocabulary import Vocabulary
from mcsim.files.text import Row

HEAD, PANEL, BODY = "head", "panel", "body"

_RULE = re.compile(r":?[-=─━_]{3,}:?|")


@dataclass
class Line:
    """A `PANEL` has its heading as its one cell."""

    kind: str
    number: int
    cells: list[str]


@dataclass
class Sheet:
    """`titles` stand above the table and `notes` below it."""

    titles: list[str]
    lines: list[Line]
    notes: list[str]

    @property
    def body(self) -> list[Line]:
        return [line for line in self.lines if line.kind == BODY]

    @property
    def heads(self) -> list[Line]:
        """The rows of labels above the first values."""
        first = self.body[0].number
        return [line for line in self.lines if line.kind == HEAD and line.number <= first]


def take_apart(rows: list[Row], words: Vocabulary) -> Sheet | None:
    """None if no row has values. Numbers in brackets join the value that they belong to."""
    lines: list[Line] = []
    width = max((len(cells) for _, cells in rows), default=0)
    for number, written in rows:
        cells = [" ".join(cell.split()) for cell in written]
        cells += [""] * (width - len(written))
        filled = [cell for cell in cells if cell]
        if all(map(_RULE.fullmatch, cells)) or filled[:2] == ["(1)", "(2)"]:
            continue
        kind = _kind(cells, lines, words)
        at_top = all(line.kind == PANEL for line in lines)
        if at_top and len(written) < width - 1 and cells[0] and not words.key(cells[0]):
            kind = PANEL  # a title with a comma in it
        lines.append(
            Line(kind, number, [" ".join(dict.fromkeys(filled))] if kind == PANEL else cells)
        )
    places = [j for j, line in enumerate(lines) if line.kind == BODY]
    if not places:
        return None
    first = next(j for j, line in enumerate(lines) if line.kind != PANEL)
    titles, notes = (
        [" ".join(filter(None, line.cells)) for line in part]
        for part in (lines[:first], lines[places[-1] + 1 :])
    )
    sheet = Sheet(titles, lines[first : places[-1] + 1], notes)
    _join_bracket_rows(sheet)
    _join_bracket_columns(sheet)
    return sheet


def holds_values(cells: list[str]) -> bool:
    """Whether most of the cells that are filled are numbers."""
    filled = [cell for cell in cells if not is_gap(cell)]
    return 2 * sum(read_cell(cell) is not None for cell in filled) > len(filled)


def _kind(cells: list[str], above: list[Line], words: Vocabulary) -> str:
    filled = [cell for cell in cells if cell]
    numbers = [cell for cell in filled if read_cell(cell)]
    started = any(line.kind == BODY for line in reversed(above))
    if CAPTION.match(filled[0]):
        return PANEL if not numbers or len(filled) == 1 else BODY
    if not numbers:
        if started and len(filled) > 1 and is_gap(filled[-1]):
            return BODY
        headed = any(line.kind == HEAD for line in above)
        alone = len(set(filled)) == 1 and (cells[0] or started or (headed and _whole(cells)))
        return PANEL if alone or _left_of_values(cells, above) else HEAD
    if not started:
        labelled = any(words.meanings(cell) and not words.key(cell) for cell in filled)
        first = all(line.kind == PANEL for line in above)
        return HEAD if are_headings(numbers, words, labelled, first) else BODY
    heads = (line for line in above if line.kind == HEAD)
    return HEAD if any(cells[1:] == line.cells[1:] for line in heads) else BODY


def _whole(cells: list[str]) -> bool:
    return len(cells) > 2 and all(cells[1:])


def _left_of_values(cells: list[str], above: list[Line]) -> bool:
    """Whether a row within the table has labels only where other rows have them."""
    last = next((line.cells for line in reversed(above) if line.kind == BODY), None)
    return last is not None and not any(
        cell and read_cell(other) for cell, other in zip(cells, last, strict=True)
    )


def _only_brackets(cells: list[str]) -> bool:
    numbers = [cell for cell in map(read_cell, cells) if cell]
    return bool(numbers) and not any(cell.number for cell in numbers)


def _joined(first: str, second: str) -> str:
    """`second` in brackets after `first`, be they numbers or labels."""
    if not first or is_gap(second) or second == first:
        return first or second
    return f"{first} {second}" if second[0] in "([±" else f"{first} ({second})"


def _join_bracket_rows(sheet: Sheet) -> None:
    lines: list[Line] = []
    for line in sheet.lines:
        if line.kind == BODY and lines and lines[-1].kind == BODY and _only_brackets(line.cells):
            lines[-1].cells = list(map(_joined, lines[-1].cells, line.cells))
        else:
            lines.append(line)
    sheet.lines = lines


def _join_bracket_columns(sheet: Sheet) -> None:
    body = sheet.body
    for j in reversed(range(1, len(body[0].cells))):
        if _only_brackets([line.cells[j] for line in body]):
            for line in sheet.lines:
                if line.kind != PANEL:
                    line.cells[j - 1 : j + 1] = [_joined(*line.cells[j - 1 : j + 1])]
