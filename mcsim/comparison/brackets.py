"""Turning the cells of a file into plain numbers, those in brackets among them."""

from dataclasses import replace

from mcsim.comparison.printed import Cell, PrintedValue, decimal_mark, is_gap, plain
from mcsim.comparison.vocabulary import Vocabulary
from mcsim.notices import notify
from mcsim.spec.place import Place
from mcsim.spec.published import PublishedSpec

_MARKS = {"point": ".", "comma": ","}


def plain_values(
    values: list[PrintedValue], words: Vocabulary, spec: PublishedSpec, place: Place
) -> list[PrintedValue]:
    """The values in Python's spelling, each followed by those that its brackets hold."""
    for name in spec.brackets or ():
        if name not in ("mcse", "skip", *words.values["metric"]):
            cause = f"brackets hold one of the study's metrics, mcse or skip, not '{name}'"
            raise (place / "brackets").error(cause)
    mark = _MARKS[spec.decimal] if spec.decimal else decimal_mark(values)
    found, unexplained = [], []
    for value in values:
        cell = value.cell
        value.cell = Cell(plain(cell.number, mark, value.line))
        if cell.percent:
            value.scale = 100.0
        found.append(value)
        names = spec.brackets or list(filter(None, [value.bracket]))
        for name, text in zip(names, cell.brackets, strict=False):
            if name == "skip" or is_gap(text):
                continue
            number = plain(text, mark, value.line)
            if name == "mcse":
                value.mcse = number
            else:
                found.append(_in_brackets(value, name, number, words))
        if not spec.brackets and len(cell.brackets) > len(names):
            unexplained.append(f"({cell.brackets[-1]}) on line {value.line}")
    if unexplained:
        notify(
            f"{spec.file}: numbers in brackets, such as {unexplained[0]}, are not compared. Say "
            "what they are under `published`: `brackets: sd` or another metric, `mcse` or `skip`."
        )
    _align_keys(found, words)
    return found


def _in_brackets(value: PrintedValue, metric: str, number: str, words: Vocabulary) -> PrintedValue:
    column = next((name for name in value.keys if words.key(name) == "metric"), "metric")
    return replace(
        value,
        keys=value.keys | {column: metric},
        wanted=value.wanted | {"metric": metric},
        cell=Cell(number),
        mcse=None,
    )


def _align_keys(values: list[PrintedValue], words: Vocabulary) -> None:
    """Give every value the same key columns: a long file's own, or a wide one's in our order."""
    columns = list(dict.fromkeys(key for value in values for key in value.keys))
    if values[0].captions is not None:
        columns = [key for key in columns if key not in words.keys] + [
            key for key in words.keys if key in columns
        ]
    for value in values:
        value.keys = {key: value.keys.get(key, "") for key in columns}
