"""Laying chosen results out as a table."""

import itertools
import math
import statistics
from dataclasses import dataclass, replace
from typing import Any

from mcsim.comparison import CANNOT_TELL, DIFFERS, Compared
from mcsim.metrics.summary import Row
from mcsim.report import captions
from mcsim.report.selection import Chosen, Key
from mcsim.report.table import Entry, Footing, Heading, Line, Table
from mcsim.report.text import Text, fixed, format_error, listed
from mcsim.spec.layout import TableSpec

_MOST_COLUMNS = 200
_UNITS = ["parameter", "metric"]  # values that share these share their number of decimals

Printed = dict[Any, Compared]


def lay_out(chosen: Chosen, spec: TableSpec, printed: Printed) -> Table:
    panels, rows, columns = _dimensions(chosen, spec)
    across = list(chosen.group(columns))
    if len(across) > _MOST_COLUMNS:
        raise chosen.place.error(
            f"this table has {len(across)} columns; the limit is {_MOST_COLUMNS}"
        )
    for key in spec.hide:
        if key not in rows:
            raise (chosen.place / "hide").error(f"'{key}' is not among the table's rows")
    stubs = [key for key in rows if key not in spec.hide]
    cells = _Cells(chosen, spec, printed, _scales(chosen, printed))
    body: list[Line | Heading] = []
    for panel, members in chosen.group(panels).items():
        if panels:
            body.append(Heading(chosen.labels.pairs(panels, panel)))
        body += cells.lines(members, rows, stubs, columns, across)
    title = spec.title or captions.title(chosen)
    table = Table(_header(chosen, stubs, columns, across), body, len(stubs) or 1, title)
    table.note = captions.note(spec.note, *captions.explanations(chosen), *cells.legend(table))
    return table


def _dimensions(chosen: Chosen, spec: TableSpec) -> tuple[list[str], list[str], list[str]]:
    panels, rows, columns = (
        chosen.require(key, getattr(spec, key)) for key in ("panels", "rows", "columns")
    )
    given = [*panels, *rows, *columns]
    if twice := [key for key in given if given.count(key) > 1]:
        raise chosen.place.error(f"'{twice[0]}' can be in only one of panels, rows and columns")
    if spec.columns is None and "metric" not in given:
        columns = ["metric"]
    if spec.panels is None and spec.rows is None and "parameter" in chosen.varying(given):
        panels = ["parameter"]
    rows += chosen.varying(panels, rows, columns)
    if not spec.rows and "estimator" not in (*panels, *rows, *columns):
        rows.append("estimator")
    if any(row.trim for row in chosen.rows) and "parameter" not in (*panels, *rows, *columns):
        panels.append("parameter")  # whose label says so
    return panels, rows, columns


def _header(
    chosen: Chosen, stubs: list[str], columns: list[str], across: list[Key]
) -> list[list[tuple[Text, int]]]:
    header = []
    for depth, key in enumerate(columns, 1):
        runs = itertools.groupby(values[:depth] for values in across)
        header.append(
            [(chosen.labels.pairs([key], last[-1:]), len(list(run))) for last, run in runs]
        )
    header = header or [[("Value", 1)]]
    names = [(chosen.labels.key(key), 1) for key in stubs] or [("", 1)]
    blank: list[tuple[Text, int]] = [("", 1)] * len(names)
    left = [blank] * (len(header) - 1) + [names]
    return [[*labels, *row] for labels, row in zip(left, header, strict=True)]


def _scales(chosen: Chosen, printed: Printed) -> dict[str, float]:
    """The factor of each metric that the paper prints on one scale of its own."""
    found: dict[str, set[float]] = {}
    for row in chosen.rows:
        if row[:4] in printed:
            found.setdefault(row.metric, set()).add(printed[row[:4]].scale)
    return {metric: min(own) for metric, own in found.items() if len(own) == 1 and own != {1}}


@dataclass
class _Cells:
    chosen: Chosen
    spec: TableSpec
    printed: Printed
    scales: dict[str, float]

    def lines(
        self,
        members: list[Row],
        rows: list[str],
        stubs: list[str],
        columns: list[str],
        across: list[Key],
    ) -> list[Line]:
        """One panel's."""
        chosen, lines = self.chosen, list[Line]()
        digits = {key: self._digits(own) for key, own in chosen.group(_UNITS, members).items()}
        for own in chosen.group(rows, members).values():
            found = {key: row for key, (row,) in chosen.group(columns, own).items()}
            line: Line = [self._label(key, own) for key in stubs] or [""]
            for row in map(found.get, across):
                line.append(self._entry(row, digits[row.parameter, row.metric]) if row else "")
            lines.append(line)
        if self.spec.errors == "largest":
            return _with_largest_errors(lines, len(stubs) or 1)
        return lines

    def legend(self, table: Table) -> list[Text]:
        entries, rows = table.entries, self.chosen.rows
        worst = max(row.n_failed / (row.n_ok + row.n_failed or 1) for row in rows)
        lost = math.ceil(1000 * worst) / 10
        simulated = any(row.n_ok + row.n_failed for row in rows)
        exact = any(not row.n_ok + row.n_failed for row in rows)
        sentences = {
            "Monte Carlo errors are in parentheses.": any(
                e.error or e.exact_error for e in entries
            ),
            "Values without an error come from theory.": exact and simulated,
            "All values come from theory.": exact and not simulated,
            "The paper's values are in brackets.": any(entry.printed for entry in entries),
            "≠ marks one that differs from ours.": any(entry.differs for entry in entries),
            "? marks one of which we cannot tell.": any(entry.doubtful for entry in entries),
            "† A few extreme fits decide this value.": any(row.fragile for row in rows),
            f"‡ Failed fits are left out, at most {lost:g}% of them.": lost,
        }
        found: list[Text] = [sentence for sentence, applies in sentences.items() if applies]
        for scale in dict.fromkeys(self.scales.values()):
            names = [
                self.chosen.labels.value("metric", m) for m, s in self.scales.items() if s == scale
            ]
            found.insert(0, (f"Multiplied by {scale:,g}, as in the paper: ", listed(names), "."))
        return found

    def _label(self, key: str, rows: list[Row]) -> Text:
        label = self.chosen.labels.value(key, rows[0].get(key))
        if key == "parameter" and self.spec.show_truth:
            truths = {f"{self.chosen.truth(row):.6g}" for row in rows}
            if len(truths) == 1 and truths != {"nan"}:
                return label, " = ", truths.pop()
        return label

    def _digits(self, rows: list[Row]) -> int:
        """Enough decimals for the typical error to show two digits, or an exact value four."""
        if self.spec.digits is not None:
            return self.spec.digits
        errors = [row.mcse for row in rows if 1e-12 * abs(row.value) < row.mcse < math.inf]
        sizes = errors or [
            abs(row.value) / 100 for row in rows if 1e-12 < abs(row.value) < math.inf
        ]
        if not sizes:
            return 3
        size = statistics.median_low(sizes)
        if rows[0].metric in ("coverage", "rejection"):
            size = 0.01 if size >= 0.0005 else max(size, 0.001)
        digits = max(0, 1 - math.floor(math.log10(size * self.scales.get(rows[0].metric, 1))))
        precise = errors and any(abs(row.value) > 20 * size for row in rows)
        return digits - 1 if digits > 4 and precise else digits

    def _entry(self, row: Row, digits: int) -> Entry:
        scale, marks = self.scales.get(row.metric, 1), {"†": row.fragile, "‡": row.n_failed}
        if self.spec.digits is None and row.fragile and row.mcse >= 10:
            digits = 0  # a runaway value has no decimals to believe
        entry = Entry(fixed(scale * row.value, digits), mark="".join(filter(marks.get, marks)))
        if row.n_ok > 1 and math.isfinite(row.value):
            error = format_error(scale * row.mcse, digits)
            entry = replace(entry, error=error, exact_error=error)
            if 0 < scale * row.mcse < 0.5 * 10.0**-digits and digits <= 9:
                entry = replace(entry, error=f"<{10.0**-digits:.{digits}f}")
        if (compared := self.printed.get(row[:4])) is None:
            return entry
        return replace(
            entry,
            printed=compared.printed if compared.scale == scale else compared.unscaled,
            differs=compared.outcome == DIFFERS,
            doubtful=compared.outcome == CANNOT_TELL,
        )


def _with_largest_errors(lines: list[Line], stubs: int) -> list[Line]:
    """The lines without their errors, and below them each column's largest."""
    footing = Footing(["Largest error", *[""] * (stubs - 1)])
    for column in list(zip(*lines, strict=True))[stubs:]:
        known = [c for c in column if isinstance(c, Entry) and c.error not in ("", "n/a")]
        worst = max(known, key=lambda entry: float(entry.exact_error), default=None)
        footing.append(f"({worst.error})" if worst else "")
    bare: list[Line] = [
        [replace(c, error="") if isinstance(c, Entry) else c for c in line] for line in lines
    ]
    return [*bare, footing] if any(footing[stubs:]) else bare
