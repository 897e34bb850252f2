"""Reading a file of printed values."""

from pathlib import Path

from mcsim.comparison.long_table import long_values
from mcsim.comparison.printed import PrintedValue, decimal_mark, plain
from mcsim.comparison.vocabulary import Vocabulary
from mcsim.errors import InputError
from mcsim.files.table import read_table
from mcsim.spec.place import Place
from mcsim.spec.published import PublishedSpec

MAX_BYTES = 20_000_000


def read_values(
    path: Path, words: Vocabulary, spec: PublishedSpec, place: Place
) -> tuple[list[PrintedValue], list[str]]:
    """The file's values, and the text above and below its table."""
    table = read_table(
        path,
        as_text=True,
        limit=MAX_BYTES,
        encoding=spec.encoding,
        decimal=spec.decimal,
        sheet=spec.sheet,
    )
    if (values := long_values(table, words, spec, place)) is None:
        raise InputError("there is no column 'value'", path, 1)
    if not values:
        raise InputError("there are no printed values in this file")
    mark = decimal_mark(values)
    for value in values:
        value.cell = value.cell._replace(number=plain(value.cell.number, mark, value.line))
        if value.cell.percent:
            value.scale = 100.0
    return values, []
