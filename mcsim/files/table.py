"""Reading a table from a file of any format."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.files.archives import open_file
from mcsim.files.codes import MissingCodes
from mcsim.files.columns import convert, tidy
from mcsim.files.delimited import split_rows
from mcsim.files.formats import EXCEL, SPREADSHEET, TEXT
from mcsim.files.rows import distinct, find_table
from mcsim.files.text import Row, decode
from mcsim.files.totals import without_totals
from mcsim.files.typed import read_typed
from mcsim.files.workbook import sheet_rows

_DECIMALS = {None: None, ".": ".", "point": ".", ",": ",", "comma": ","}


def read_table(
    path: Path,
    *,
    as_text: bool = False,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    sheet: str | None = None,
    missing: Sequence[str] = (),
    text: Sequence[str] = (),
    limit: int | None = None,
) -> pd.DataFrame:
    """The file's table, indexed by line number, or by row from 1 in a format that has no lines.

    Args:
        as_text: Give every cell as a trimmed string, "" if missing. Numbers get an ASCII minus
            and a decimal point, and keep their printed digits.
        encoding, separator, decimal, header: Each is detected unless it is given.
        sheet: Which of several tables: a sheet, a file in an archive or an R data frame.
        missing: Cells that stand for a missing value, such as "-99".
        text: Columns to keep as words, though they look like numbers.
        limit: The largest file to read, in bytes.

    Returns:
        A frame whose `attrs` have, by column: under "unread" the cause and line where a bad cell
        kept numbers as text, and under "labels" and "dates" what its numbers stand for.
    """
    path, decimal = Path(path), decimal_mark(decimal)
    file = open_file(path, limit, sheet)
    rows: Iterable[Row]
    if file.format == TEXT:
        rows, separator = split_rows(decode(file.content, path, encoding), path, separator)
    elif file.format in (EXCEL, SPREADSHEET):
        rows = sheet_rows(file, path, as_text, decimal)
    else:
        frame = read_typed(file, path, encoding)
        return tidy_frame(frame, path, as_text=as_text, decimal=decimal, missing=missing, text=text)
    # A printed value's note, in the last column, is often left off with its separator.
    cells = find_table(rows, path, header, short=int(as_text))
    if not as_text:
        cells = without_totals(cells, path)
    usual = None if separator == ";" else "."
    codes, words = MissingCodes(missing), _columns(text, cells, path)
    frame = convert(cells, path, as_text, decimal, codes, words, usual)
    codes.warn_of_unused(path)
    return frame.astype(object) if as_text else frame


def tidy_frame(
    frame: pd.DataFrame,
    path: Path | None = None,
    *,
    as_text: bool = False,
    decimal: str | None = None,
    missing: Sequence[str] = (),
    text: Sequence[str] = (),
) -> pd.DataFrame:
    """A frame whose columns already have types, in the form that `read_table` gives."""
    meanings = {key: frame.attrs.get(key, {}) for key in ("labels", "dates")}
    named = [name for name in frame.index.names if name is not None and name not in frame]
    frame = frame.reset_index(named) if named else frame.copy(deep=False)
    frame.attrs = {}
    frame.columns = distinct([tidy(str(name)) for name in frame.columns], path)
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    if frame.empty:
        raise InputError("the table has no rows", path)
    codes, words = MissingCodes(missing), _columns(text, frame, path)
    cells = pd.DataFrame(index=frame.index)
    for name, kind in frame.dtypes.items():
        if as_text or name in words or pd.api.types.is_string_dtype(kind):
            cells[name] = _as_text(frame[name], path)
    converted = convert(cells, path, as_text, decimal_mark(decimal), codes, words)
    if as_text:
        return converted.astype(object)
    for name, kind in frame.dtypes.items():
        if name in converted:
            frame[name] = converted[name]
        elif isinstance(kind, pd.CategoricalDtype):
            frame[name] = codes.blank_labels(frame[name])
        elif kind.kind in "iuf":
            frame[name] = codes.blank_numbers(frame[name])
    codes.warn_of_unused(path)
    frame.attrs = {"unread": converted.attrs["unread"], "text": words, **meanings}
    return frame


def find_column(name: str, columns: Iterable[str], path: Path | None = None) -> str:
    """The column called `name`, or else the only one that differs from it just in letter case."""
    name, columns = tidy(name), list(columns)
    if name in columns:
        return name
    if len(alike := [column for column in columns if column.casefold() == name.casefold()]) == 1:
        return alike[0]
    raise InputError(f"there is no column '{name}'. {suggestion(name, columns)}", path)


def decimal_mark(decimal: str | None) -> str | None:
    if decimal not in _DECIMALS:
        raise InputError(f"the decimal mark is 'point' or 'comma', not '{decimal}'")
    return _DECIMALS[decimal]


def _columns(names: Sequence[str], frame: pd.DataFrame, path: Path | None) -> list[str]:
    listed = [names] if isinstance(names, str) else names
    return [find_column(name, frame.columns, path) for name in listed]


def _as_text(column: pd.Series, path: Path | None) -> pd.Series:
    try:
        return column.astype("string[pyarrow]")
    except (ValueError, TypeError):
        raise InputError(f"column '{column.name}' holds neither numbers nor text", path) from None
