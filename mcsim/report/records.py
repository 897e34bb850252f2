"""The results as records, for the CSV files and for DataFrames."""

import math
from typing import Any, NamedTuple

from mcsim.comparison import Comparison
from mcsim.findings import Findings
from mcsim.report.formats import csv_text
from mcsim.report.prose import Prose
from mcsim.report.sections.claims import evidence, statement
from mcsim.report.text import Labels, plain
from mcsim.study.cells import Cell, shown
from mcsim.study.study import Study


class Records(NamedTuple):
    columns: list[str]
    rows: list[list[Any]]

    def csv(self) -> str:
        """Numbers in full precision; what is missing is left empty."""
        return csv_text([self.columns, *([_field(value) for value in row] for row in self.rows)])


def summary(findings: Findings) -> Records:
    keys = cell_columns(findings.study)
    own = ["estimator", "parameter", "metric", "value", "mcse", "n_ok", "n_failed"]
    return Records([*keys, *own], [[*map(row.get, keys), *row[1:8]] for row in findings.rows])


def failures(findings: Findings) -> Records:
    keys = cell_columns(findings.study)
    own = ["estimator", "kind", "reason", "count", "first_replication"]
    return Records([*keys, *own], [[*cell_values(t.cell, keys), *t[1:]] for t in findings.failures])


def comparison(compared: Comparison) -> Records:
    own = ["published", "value", "mcse", "z", "verdict", "note", "informative"]
    rows = [
        [
            *cell.keys.values(),
            cell.unscaled,
            cell.row.value,
            cell.row.mcse,
            cell.z,
            cell.verdict,
            cell.note,
            cell.informative,
        ]
        for cell in compared.cells
    ]
    return Records([*compared.cells[0].keys, *own], rows)


def claims(findings: Findings) -> Records:
    prose, rows = Prose(findings), []
    for j, claim in enumerate(findings.claims):
        text, detail = statement(prose, j), plain(evidence(prose, j, Labels({})))
        rows.append([text, claim.spec.source, claim.verdict, detail, claim.spec.ours])
    return Records(["claim", "source", "verdict", "detail", "ours"], rows)


def cell_columns(study: Study) -> list[str]:
    grid = dict.fromkeys(
        key for experiment in study.experiments.values() for key in experiment.spec.grid
    )
    return ["experiment", *grid] if study.spec.keys.experiments else list(grid)


def cell_values(cell: Cell, columns: list[str]) -> list[Any]:
    return [
        cell.experiment if key == "experiment" else cell.coordinates.get(key) for key in columns
    ]


def _field(value: Any) -> str:
    return "" if value is None or (isinstance(value, float) and math.isnan(value)) else shown(value)
