"""Comparing results with the values that a paper prints."""

import math
import statistics
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.files.table import read_table
from mcsim.language.evaluate import condition
from mcsim.language.expression import parse
from mcsim.language.scope import Scope
from mcsim.metrics.claims import BAND
from mcsim.metrics.summary import Row
from mcsim.spec.place import Place
from mcsim.spec.published import PublishedSpec
from mcsim.spec.reader import scalar
from mcsim.study.cells import shown
from mcsim.study.study import Study

MAX_BYTES = 20_000_000

_OWN = ("experiment", "estimator", "parameter", "metric")


@dataclass(frozen=True)
class Compared:
    """A printed value beside ours. `spread` is z's denominator, and `floor` what it would be
    with endless replications of ours: the paper's own error and its rounding.
    """

    keys: dict[str, str]
    printed: str
    row: Row
    spread: float
    floor: float
    notes: tuple[str, ...]

    @property
    def note(self) -> str:
        return " ".join(self.notes)

    @property
    def z(self) -> float:
        return (float(self.printed) - self.row.value) / self.spread

    @property
    def verdict(self) -> str:
        return "match" if abs(self.z) <= BAND else "differs"


@dataclass(frozen=True)
class Comparison:
    """One file of printed values. `name` is empty for the main one.

    A comparison with an experiment of `ours` is shown, but is no part of a replication's count.
    """

    name: str
    cells: list[Compared]
    ours: bool

    @property
    def matches(self) -> int:
        return sum(cell.verdict == "match" for cell in self.cells)

    @property
    def by_chance(self) -> float:
        """How many cells would differ if the paper and we were both right."""
        simulated = sum(cell.row.n_ok + cell.row.n_failed > 0 for cell in self.cells)
        return simulated * math.erfc(BAND / math.sqrt(2))

    @property
    def band(self) -> tuple[float, float]:
        """The median half-width of the band, and its median ratio to the narrowest possible."""
        sound = [cell for cell in self.cells if math.isfinite(cell.spread)]
        if not sound:
            return math.nan, math.nan
        widths = [(BAND * cell.spread, cell.spread / cell.floor) for cell in sound]
        half_width, ratio = map(statistics.median, zip(*widths, strict=True))
        return half_width, ratio


def compare(study: Study, rows: list[Row]) -> list[Comparison]:
    comparisons: list[Comparison] = []
    for j, spec in enumerate(study.spec.keys.published):
        place, path = study.spec.place / "published" / j, study.spec.path(spec.file)
        name = spec.name or (str(j + 1) if j else "")
        if any(name.lower() == earlier.name.lower() for earlier in comparisons):
            raise (place / "name").error(f"the name '{name}' is taken")
        with place / "experiment":
            chosen = (
                [study.experiment(spec.experiment)]
                if spec.experiment
                else study.experiments.values()
            )
        names = {e.name for e in chosen if spec.experiment or not e.spec.ours}
        candidates = [row for row in rows if row.cell.experiment in names]
        comparisons.append(
            Comparison(
                name,
                _compare(study, spec, place, path, candidates),
                all(e.spec.ours for e in chosen),
            )
        )
    return comparisons


def _compare(
    study: Study, spec: PublishedSpec, place: Place, path: Path, rows: list[Row]
) -> list[Compared]:
    ours = [*_OWN, *dict.fromkeys(key for row in rows for key in row.cell.coordinates)]
    records = _records(path, ours)
    if spec.where is not None:
        with place / "where":
            wanted_rows = parse(spec.where).require(records[0][1])
            records = [
                r
                for r in records
                if condition(wanted_rows, Scope({k: _key(v) for k, v in r[1].items()}))
            ]
            if not records:
                raise InputError("no row of the file meets this condition")
    columns = [key for key in records[0][1] if key not in ("value", "note")]
    for key, named, valid in [
        ("columns", spec.columns, columns),
        ("columns", spec.columns.values(), ours),
        ("keys", spec.keys, ours),
    ]:
        for name in (name for name in named if name not in valid):
            raise (place / key).error(f"there is no column '{name}'. {suggestion(name, valid)}")
    shared = {spec.columns.get(c, c): c for c in columns if spec.columns.get(c, c) in ours}
    index: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        if all(_key(row.get(key)) == _key(value) for key, value in spec.keys.items()):
            index.setdefault(tuple(_key(row.get(key)) for key in shared), []).append(row)
    compared, lines = [], dict[tuple[Any, ...], int]()
    for line, record in records:
        keys = {column: record[column] for column in columns}
        if (first := lines.setdefault(tuple(map(_key, keys.values())), line)) != line:
            raise InputError(f"this cell is given twice (first on line {first})", path, line)
        wanted = {key: record[column] for key, column in shared.items()}
        found = index.get(tuple(map(_key, wanted.values())), [])
        if len(found) != 1:
            raise InputError(_mismatch(wanted, found or rows, bool(found), ours), path, line)
        row, unit = found[0], _unit(record["value"], path, line)
        paper = spec.replications or study.asked(row.cell, full=True)
        floor = row.mcse**2 * row.n_ok / paper + unit**2 / 12
        notes = _notes(spec, place, record, row)
        compared.append(
            Compared(
                keys, record["value"], row, math.sqrt(row.mcse**2 + floor), math.sqrt(floor), notes
            )
        )
    return compared


def _records(path: Path, ours: list[str]) -> list[tuple[int, dict[str, str]]]:
    """The rows that have a value, with headers in our spelling where only the case differs."""
    table = read_table(path, as_text=True, limit=MAX_BYTES)
    spelling = {name.lower(): name for name in (*ours, "value", "note")}
    table.columns = [
        c if c in ours or spelling.get(c.lower()) in table.columns else spelling.get(c.lower(), c)
        for c in table.columns
    ]
    if "value" not in table.columns:
        raise InputError(
            f"there is no column 'value'. {suggestion('value', table.columns)}", path, 1
        )
    records = [
        (int(line), r)
        for line, r in zip(table.index, table.to_dict("records"), strict=True)
        if r["value"]
    ]
    if not records:
        raise InputError("there are no printed values in this file", path)
    return records


def _key(value: Any) -> Any:
    """A key's value in a form in which 0.10, "0.1" and 1e-1 are the same."""
    return scalar(value) if isinstance(value, str) else value


def _unit(printed: str, path: Path, line: int) -> float:
    try:
        exponent = Decimal(printed).as_tuple().exponent
    except InvalidOperation:
        exponent = "n"
    if not isinstance(exponent, int) or abs(exponent) > 150:
        raise InputError(f"the value '{printed}' is not a number", path, line)
    return 10.0**exponent


def _mismatch(wanted: dict[str, str], rows: list[Row], several: bool, ours: list[str]) -> str:
    if several:
        key = next(key for key in ours if len({row.get(key) for row in rows}) > 1)
        return f"this row fits several results; give the file a column '{key}', or the spec `keys`"
    for key, value in wanted.items():
        if _key(value) not in {_key(row.get(key)) for row in rows}:
            known = dict.fromkeys(shown(row.get(key)) for row in rows)
            return f"no result has {key} = '{value}'. {suggestion(value, known)}"
    return "no result has " + ", ".join(f"{key} = {value}" for key, value in wanted.items())


def _notes(spec: PublishedSpec, place: Place, record: dict[str, str], row: Row) -> tuple[str, ...]:
    notes = [record.get("note", "")]
    values = {key: row.get(key) for key in _OWN} | {key: _key(text) for key, text in record.items()}
    for j, note in enumerate(spec.notes):
        with place / "notes" / j / "where":
            scope = row.cell.scope(**values)
            notes += [note.text] * bool(condition(parse(note.where).require(scope.values), scope))
    notes += ["A few extreme fits decide our value."] * row.fragile
    percent = row.metric in ("coverage", "rejection") and float(record["value"]) > 1
    notes += ["The printed value looks like a percentage; give it as a share."] * percent
    notes += ["Every fit failed."] * (row.n_failed > 0 and not row.n_ok)
    return tuple(filter(None, notes))
