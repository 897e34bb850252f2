"""The rows of a spreadsheet's workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from mcsim.errors import InputError
from mcsim.files.archives import MAX_UNPACKED, Opened, choose
from mcsim.files.formats import EXCEL, library, reading
from mcsim.files.numbers import UNSAVED, is_number
from mcsim.files.rows import SAMPLE
from mcsim.files.text import Row

_Cells = Iterator[list[tuple[Any, str]]]
"""A sheet's rows from the first, as each cell's value and number format."""


def sheet_rows(file: Opened, path: Path, as_shown: bool, decimal: str | None) -> list[Row]:
    """The cells of the chosen sheet, or of the only sheet with a table of numbers, as text.

    With `as_shown`, a number keeps the trailing zeros that its format displays. Cells that are
    stored as numbers are written with the `decimal` mark, to be read back like the others.
    """
    with reading(file.format, path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        opener = _excel if file.format == EXCEL else _other
        visible, cells = opener(file, path)
        names = list(visible)
        if file.sheet is None:
            names = [name for name in names if visible[name] and _has_numbers(cells(name))]
        sheet = choose(names or list(visible)[:1], file.sheet, "sheet", path)
        texts = [[_text(*cell, as_shown, decimal or ".") for cell in row] for row in cells(sheet)]
        if file.format == EXCEL:
            for (row, column), formula in _unsaved_formulas(file.content, sheet).items():
                texts[row][column] = UNSAVED + formula
    width = max(map(len, texts), default=0)
    return [
        (line, row + [""] * (width - len(row))) for line, row in enumerate(texts, 1) if any(row)
    ]


def _excel(file: Opened, path: Path) -> tuple[dict[str, bool], Callable[[str], _Cells]]:
    """Whether each sheet is visible, and a function that gives a sheet's cells."""
    parts = zipfile.ZipFile(io.BytesIO(file.content)).infolist()
    if sum(part.file_size for part in parts) > MAX_UNPACKED:
        raise InputError(f"unpacked, it is larger than the limit of {MAX_UNPACKED:,} bytes", path)
    book = _load(file.content, values=True)

    def cells(name: str) -> _Cells:
        for row in _rows(book[name]):
            yield [(cell.value, cell.number_format or "") for cell in row]

    return {page.title: page.sheet_state == "visible" for page in book.worksheets}, cells


def _other(file: Opened, path: Path) -> tuple[dict[str, bool], Callable[[str], _Cells]]:
    """As `_excel`, for .xls, .xlsb and .ods."""
    calamine = library("python_calamine", "spreadsheet (.xls, .xlsb or .ods)", path)
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(file.content))

    def cells(name: str) -> _Cells:
        for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False):
            yield [(_whole(value), "") for value in row]

    shown = calamine.SheetVisibleEnum.Visible
    return {sheet.name: sheet.visible == shown for sheet in book.sheets_metadata}, cells


def _load(content: bytes, values: bool) -> Any:
    import openpyxl  # it is slow to import

    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)


def _rows(page: Any) -> Any:
    page.reset_dimensions()  # some writers declare a wrong size
    return page.iter_rows()


def _unsaved_formulas(content: bytes, sheet: str) -> dict[tuple[int, int], str]:
    """The formulas that no spreadsheet has worked out, by row and column from 0.

    A script that writes a formula stores no value, or stores 0 and asks for a recalculation.
    """
    archive = zipfile.ZipFile(io.BytesIO(content))
    pages = (name for name in archive.namelist() if "worksheets/" in name)
    if not any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in pages):
        return {}
    formulas, stored = {}, {}
    both = (_rows(_load(content, values)[sheet]) for values in (False, True))
    for row, (written, computed) in enumerate(zip(*both, strict=True)):
        for column, (cell, result) in enumerate(zip(written, computed, strict=True)):
            if cell.data_type == "f":
                formulas[row, column] = str(getattr(cell.value, "text", cell.value))
                stored[row, column] = "" if result.data_type == "str" else result.value
    books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    stale = any(b'fullCalcOnLoad="1"' in archive.read(name) for name in books)
    if stale and set(stored.values()) <= {0, None}:
        return formulas
    return {place: formula for place, formula in formulas.items() if stored[place] is None}


def _has_numbers(cells: _Cells) -> bool:
    filled = (row for row in cells if any(value not in (None, "") for value, _ in row))
    return sum(any(is_number(str(value)) for value, _ in row) for row in islice(filled, SAMPLE)) > 1


def _whole(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value


def _text(value: Any, number_format: str, as_shown: bool, decimal: str) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if not isinstance(value, int | float):
        return str(value)
    text = _shown(value, number_format) if as_shown else repr(value)
    # A fourth decimal keeps a stored 1.234 from ever being taken for grouped thousands.
    if not as_shown and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text):
        text += "0"
    return text.replace(".", decimal)


def _shown(value: float, number_format: str) -> str:
    text = f"{value:.15g}"
    if not (form := re.fullmatch(r"[#,]*0(?:\.(0+))?(%?)(?:[_;].*)?", number_format)):
        return text
    digits = len(form[1] or "")
    if form[2]:
        digits += 2
    padded = f"{value:.{digits}f}"
    return padded if float(padded) == float(text) else text
