"""Turning columns of text into numbers, and saying why where that cannot be done."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mcsim.errors import InputError
from mcsim.files.codes import MissingCodes
from mcsim.files.numbers import NO_NUMBER, UNSAVED, decimal_marks, is_number, plain_number

_PLAIN = r"^-?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?$"
_GROUPED = r"^-?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_MARK_NAMES = {".": "point", ",": "comma"}


def convert(
    cells: pd.DataFrame,
    path: Path | None,
    as_text: bool,
    decimal: str | None,
    codes: MissingCodes,
    words: Sequence[str],
    usual: str | None = ".",
) -> pd.DataFrame:
    """Columns of strings as numbers, truth values or, like those in `words`, trimmed text.

    A column's own cells decide its decimal mark, or else the other columns' and `usual`. A column
    that is mostly numbers but cannot be read stays text, and `attrs["unread"]` holds the cause
    and line under its name: it is an error only for someone who uses the column.
    """
    columns = {name: _Column(name, cells[name], codes) for name in cells}
    ready = {name: columns.pop(name).words() for name in dict.fromkeys(words)}
    seen = {mark for column in columns.values() if column.numeric for mark in column.marks} - {"?"}
    shared = decimal or (seen.pop() if len(seen) == 1 else None)
    unread = {}
    for name, column in columns.items():
        try:
            column.require_saved()
            mark = decimal or column.decimal(shared, usual)
            ready[name] = column.printed(mark) if as_text else column.values(mark)
        except InputError as error:
            if as_text:
                raise InputError(error.cause, path, error.line) from None
            ready[name], unread[name] = column.words(), (error.cause, error.line)
    frame = pd.DataFrame({name: ready[name] for name in cells}, index=cells.index)
    frame.attrs = {"unread": unread, "text": list(words)}
    return frame


def tidy(text: str) -> str:
    """`text` with composed accents, single spaces and no padding."""
    return " ".join(unicodedata.normalize("NFC", text).replace("\u200b", "").split())


@dataclass
class _Column:
    """Plainly written numbers are converted in bulk; only the other cells are looked at."""

    name: str
    cells: pd.Series
    codes: MissingCodes
    plain: pd.Series = field(init=False)
    others: pd.Series = field(init=False)

    def __post_init__(self) -> None:
        self.cells = cells = self.codes.blank_text(self.cells.fillna("").str.strip())
        self.plain = cells.str.match(_PLAIN).astype(bool)
        self.others = cells[~self.plain].value_counts(sort=False).drop("", errors="ignore")

    @cached_property
    def strays(self) -> list[str]:
        """The distinct cells that are not numbers, amounts (5%, $5) or signs of a missing one."""
        return [
            cell
            for cell in self.others.index.tolist()
            if cell.lower() not in NO_NUMBER and not is_number(cell.strip("%$€£¥()- "))
        ]

    @cached_property
    def numeric(self) -> bool:
        """Whether numbers are at least as common as words."""
        gaps = [cell for cell in self.others.index.tolist() if cell.lower() in NO_NUMBER]
        numbers = self.plain.sum() + self.others.drop(self.strays + gaps).sum()
        return bool(numbers >= self.others[self.strays].sum() and (numbers or not gaps))

    @cached_property
    def marks(self) -> dict[str, str]:
        examples = []
        for cells in map(self._marked, ".,"):
            grouped = cells.str.match(_GROUPED).astype(bool)
            examples += [*cells[grouped].iloc[:1], *cells[~grouped].iloc[:1]]
        return decimal_marks([*examples, *self.others.index.tolist()])

    def require_saved(self) -> None:
        for cell in self.others.index.tolist():
            if cell.startswith(UNSAVED):
                fix = "Open the workbook in a spreadsheet and save it again."
                raise self._error(cell, f"is a formula whose value was not saved. {fix}")

    def decimal(self, shared: str | None, usual: str | None) -> str:
        if not self.numeric:
            return shared or "."
        marks = self.marks
        if "." in marks and "," in marks:
            first, second = sorted(".,", key=lambda mark: self._position(marks[mark]))
            cause = f"has a decimal {_MARK_NAMES[second]}, but '{marks[first]}' above it has a"
            raise self._error(marks[second], f"{cause} {_MARK_NAMES[first]}. Use one throughout.")
        if own := marks.keys() - {"?"}:
            return own.pop()
        if "?" not in marks:
            return shared or "."
        if len(signs := {shared, usual if usual and usual in marks["?"] else None} - {None}) == 1:
            return str(signs.pop())
        readings = " or ".join(sorted(str(plain_number(marks["?"], mark)) for mark in ".,"))
        fix = "Say which with --decimal point or --decimal comma, or save it without grouping."
        raise self._error(marks["?"], f"may mean {readings}. {fix}")

    def values(self, mark: str) -> pd.Series:
        if not self.numeric:
            words = self.words()
            truth = {word: word.lower() == "true" for word in words.dropna().unique()}
            if {word.lower() for word in truth} <= {"true", "false"}:
                return words.map(truth).astype("boolean")
            return words
        for cell in self._unusual(mark):
            if cell.lower() not in NO_NUMBER and plain_number(cell, mark) is None:
                under = f" with a decimal {_MARK_NAMES[mark]}" if is_number(cell) else ""
                fix = "Correct it, name it with --missing, or read the column as words with --text."
                raise self._error(cell, f"is not a number{under}. {fix}")
        text = self.printed(mark, NO_NUMBER)
        strings = pa.array(text.mask(text == ""))
        try:
            numbers = pc.cast(strings, pa.int64())
        except pa.ArrowInvalid:
            numbers = pc.cast(strings, pa.float64())
        values = pd.Series(np.array(numbers.to_numpy(zero_copy_only=False)), self.cells.index)
        whole = text.str.len().max() > 15 and text.str.match(r"^\d*$").all()
        if whole and values.nunique() < text[text != ""].nunique():
            return self.words()  # identifiers, which floats would merge
        return self.codes.blank_numbers(values)

    def printed(self, mark: str, gaps: frozenset[str] = NO_NUMBER - {"null", "none"}) -> pd.Series:
        spelled = {
            cell: ""
            if self.numeric and cell.lower() in gaps
            else plain_number(cell, mark) or tidy(cell)
            for cell in self._unusual(mark)
        }
        cells = self._replaced(spelled)
        return cells.mask(self.plain, cells.str.replace(",", ".")) if mark == "," else cells

    def words(self) -> pd.Series:
        words = self._replaced({cell: tidy(cell) for cell in self.others.index})
        return self.codes.blank_labels(words.astype(object).where(words != "", None))

    def _unusual(self, mark: str) -> list[str]:
        """The distinct cells that are not plain numbers with this decimal mark."""
        foreign = self._marked("," if mark == "." else ".")
        return [*self.others.index.tolist(), *foreign.unique().tolist()]

    def _marked(self, mark: str) -> pd.Series:
        return self.cells[self.plain & self.cells.str.contains(mark, regex=False)]

    def _replaced(self, spelled: dict[str, str]) -> pd.Series:
        if not (changes := {old: new for old, new in spelled.items() if old != new}):
            return self.cells
        return self.cells.map(changes).astype(self.cells.dtype).fillna(self.cells)

    def _position(self, cell: str) -> int:
        return int((self.cells == cell).to_numpy(bool).argmax())

    def _error(self, cell: str, cause: str) -> InputError:
        line = int(self.cells.index[self._position(cell)])
        shown = cell.removeprefix(UNSAVED)[:60]
        return InputError(f"'{shown}' in column '{self.name}' {cause}", line=line)
