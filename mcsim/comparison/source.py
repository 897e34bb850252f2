"""Reading a file of printed values, in long form or as the paper prints them."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from mcsim.comparison.long_table import long_values
from mcsim.comparison.pasted import pasted_rows
from mcsim.comparison.printed import PrintedValue, read_cell
from mcsim.comparison.sheet import take_apart
from mcsim.comparison.tuples import without_tuples
from mcsim.comparison.vocabulary import Vocabulary
from mcsim.comparison.wide_table import wide_values
from mcsim.errors import InputError
from mcsim.files.archives import open_file
from mcsim.files.delimited import split_rows
from mcsim.files.formats import EXCEL, SPREADSHEET, TEXT
from mcsim.files.latex import is_latex, latex_tables, without_maths
from mcsim.files.rows import SAMPLE
from mcsim.files.table import decimal_mark, read_table
from mcsim.files.text import Row, decode
from mcsim.files.workbook import sheet_rows
from mcsim.spec.place import Place
from mcsim.spec.published import PublishedSpec

MAX_BYTES = 20_000_000
MAX_WIDE_CELLS = 100_000

_TITLE = re.compile(r"[\s\"|#*]*table\s+([A-Z]?\d[\w.]*?|[IVX]+)\b(?!\.\d)", re.IGNORECASE)


def read_values(
    path: Path, words: Vocabulary, spec: PublishedSpec, place: Place
) -> list[PrintedValue]:
    """The file's values, with their numbers as they are typed."""
    file, text = open_file(path, MAX_BYTES, spec.sheet), ""
    rows: list[Row] | None = None
    if file.format == TEXT:
        text = decode(file.content, path, spec.encoding)
        rows = None if is_latex(text) else _delimited_rows(text, path)
    elif file.format in (EXCEL, SPREADSHEET):
        rows = sheet_rows(file, path, True, decimal_mark(spec.decimal))
    typed = not text and rows is None
    if typed or _has_value_column(text, rows, spec):
        options = {"encoding": spec.encoding, "decimal": spec.decimal, "sheet": spec.sheet}
        table = read_table(path, as_text=True, limit=MAX_BYTES, **options)  # type: ignore[arg-type]
        if (values := long_values(table, words, spec, place)) is not None:
            return values
        if typed:
            rows = list(enumerate([list(table.columns), *table.to_numpy().tolist()]))
    return _wide(text, rows, words, spec)


def _has_value_column(text: str, rows: list[Row] | None, spec: PublishedSpec) -> bool:
    names = {"value", *(name.lower() for name, key in spec.columns.items() if key == "value")}
    if rows is not None:
        return any(cell.strip().lower() in names for _, cells in rows[:SAMPLE] for cell in cells)
    lines = [
        re.split(r"[\s,;]+", line.strip().lower().replace('"', "")) for line in text.split("\n")
    ]
    widths = {len(line) for line in lines[-SAMPLE:] if read_cell(line[-1])}
    headers = [line for line in lines[:SAMPLE] if names.intersection(line)]
    return not is_latex(text) and any(
        len(line) == 1 or ((len(line) in widths or "note" in line) and "true" not in line)
        for line in headers
    )


def _delimited_rows(text: str, path: Path) -> list[Row] | None:
    """The rows if a character parts the cells, and None if spaces do."""
    lines = [line for line in text.split("\n") if re.search(r"\d", line)][:SAMPLE]
    for separator in "\t|;,":
        try:
            sample = [cells for line in lines for cells in csv.reader([line], delimiter=separator)]
        except csv.Error:
            continue
        parted = [cells for cells in sample if len(cells) > 1 and any(map(read_cell, cells))]
        spaced = [c for c in parted if any(re.fullmatch(r"\d+\s+[-−]?\d+", cell) for cell in c)]
        if 2 * len(parted) >= max(len(lines) - 2, 1) and (separator != "," or not spaced):
            return list(split_rows(text, path, separator)[0])
    return None


def _wide(
    text: str, rows: list[Row] | None, words: Vocabulary, spec: PublishedSpec
) -> list[PrintedValue]:
    size = len(text.split()) if rows is None else sum(len(cells) for _, cells in rows)
    if size > MAX_WIDE_CELLS:
        cause = f"a wide table is limited to {MAX_WIDE_CELLS:,} cells"
        raise InputError(f"{cause}; give one value a row, under the heading 'value'")
    tables: list[tuple[str, list[PrintedValue]]] = []
    for own in _tables(text, rows, words):
        if sheet := take_apart(own, words):
            found = wide_values(sheet, words, spec, spans_known=rows is None)
            for value in found:
                value.captions = (*sheet.titles, *sheet.notes)
            titles = [match[1] for title in sheet.titles if (match := _TITLE.match(title))]
            tables.append((titles[0] if titles else str(len(tables) + 1), found))
    for name, found in tables if len(tables) > 1 else ():
        for value in found:
            value.keys = {"table": name} | value.keys
    return [value for _, found in tables for value in found]


def _tables(text: str, rows: list[Row] | None, words: Vocabulary) -> Iterator[list[Row]]:
    """The rows of each table. One starts at each line such as "Table 2"."""
    if rows is None and is_latex(text):
        yield from (without_tuples(own, words) for own in latex_tables(text))
        return
    lines = rows or [(number, [line]) for number, line in enumerate(text.split("\n"), 1)]
    lines = without_tuples([(n, list(map(without_maths, cells))) for n, cells in lines], words)
    starts = [
        j
        for j, (_, cells) in enumerate(lines)
        if _TITLE.match("".join(cells)) and not any(map(read_cell, cells[1:]))
    ]
    for start, stop in zip([0, *starts], [*starts, len(lines)], strict=True):
        if part := lines[start:stop]:
            yield (part if rows else pasted_rows([(n, cells[0]) for n, cells in part], words))
