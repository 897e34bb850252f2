"""A run's results as DataFrames."""

import functools
import html
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from mcsim.findings import Findings
from mcsim.metrics.replications import Replications
from mcsim.metrics.terms import columns_of
from mcsim.report import records
from mcsim.report.exhibits import plan_tables
from mcsim.report.formats import to_html
from mcsim.report.verdict import verdict
from mcsim.spec.reader import scalar
from mcsim.study.cells import Cell

if TYPE_CHECKING:
    import pandas as pd


class Results:
    """What `mcsim.run` and `mcsim.load` give. In a notebook it shows the study's tables.

    Attributes:
        folder: Where the run's files are.
        notices: What the report says that a reader should know.
    """

    def __init__(self, findings: Findings, folder: Path):
        self._findings, self.folder, self.notices = findings, folder, list(findings.notices)

    @functools.cached_property
    def summary(self) -> "pd.DataFrame":
        """The content of summary.csv."""
        return _frame(*records.summary(self._findings))

    @functools.cached_property
    def comparison(self) -> "pd.DataFrame | None":
        """The content of comparison.csv, or None if the spec has no printed values."""
        for compared in self._findings.comparisons:
            columns, rows = records.comparison(compared)
            printed = len(compared.cells[0].keys) + 1  # these are text, as their file has them
            for row in rows:
                row[:printed] = [scalar(v) if isinstance(v, str) else v for v in row[:printed]]
            return _frame(columns, rows)
        return None

    @functools.cached_property
    def claims(self) -> "pd.DataFrame":
        """The content of claims.csv."""
        return _frame(*records.claims(self._findings))

    @functools.cached_property
    def failures(self) -> "pd.DataFrame":
        """The content of failures.csv."""
        return _frame(*records.failures(self._findings))

    @functools.cached_property
    def estimates(self) -> "pd.DataFrame":
        """Grid columns, estimator, replication, parameter, estimate, se and failure.

        `truth` follows if a target has its own in each sample. A grid key that has the name of
        one of the other columns gets `grid_` before it.
        """
        return _estimates(self._findings)

    def __repr__(self) -> str:
        return f"<Results in {self.folder}: {' '.join(verdict(self._findings)[:2])}>"

    def _repr_html_(self) -> str:
        sentences = [" ".join(verdict(self._findings)), *self.notices]
        tables = [to_html(table) for _, table in plan_tables(self._findings)]
        return "\n".join([*(f"<p>{html.escape(text)}</p>" for text in sentences), *tables])


class _Series(NamedTuple):
    """One parameter's numbers in a cell. Each is an array, or one number for all replications."""

    parameter: str
    estimate: Any
    se: Any
    truth: Any = np.nan


def _frame(columns: list[str], rows: list[list[Any]]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows, columns=columns)


def _estimates(findings: Findings) -> "pd.DataFrame":
    import pandas as pd

    stored, keys = findings.replications, records.cell_columns(findings.study)
    labels, counts, series, failures = [], [], [], []
    for cell, entry in stored.entries.items():
        for label in entry.fits:
            for one in _series(stored, cell, label):
                labels.append([*records.cell_values(cell, keys), label, one.parameter])
                counts.append(entry.replications)
                series.append(one)
                failures.append(stored.fits(cell, label).failures)
    if not series:
        return pd.DataFrame()

    def stacked(values: Iterator[Any]) -> Any:
        return np.concatenate([np.broadcast_to(*pair) for pair in zip(values, counts, strict=True)])

    reasons = np.full(sum(counts), np.nan, object)
    for start, own in zip(np.cumsum([0, *counts]), failures, strict=False):
        reasons[start + np.array(list(own), int)] = list(own.values())
    grid = _grid_columns(keys)
    frame = _frame([*grid, "estimator", "parameter"], labels)
    frame = frame.take(np.repeat(np.arange(len(counts)), counts)).reset_index(drop=True)
    frame.insert(len(grid) + 1, "replication", stacked(np.arange(1, n + 1) for n in counts))
    frame["estimate"] = stacked(one.estimate for one in series)
    frame["se"] = stacked(one.se for one in series)
    frame["failure"] = pd.Series(reasons, dtype=object)
    if any(np.ndim(one.truth) for one in series):
        name = "sample_truth" if "truth" in grid else "truth"
        frame[name] = stacked(one.truth for one in series)
    return frame


def _grid_columns(keys: list[str]) -> list[str]:
    columns = []
    for key in keys:
        if key in ("replication", "estimate", "se", "failure"):
            while key in keys:
                key = f"grid_{key}"
        columns.append(key)
    return columns


def _series(stored: Replications, cell: Cell, label: str) -> list[_Series]:
    fits = stored.fits(cell, label)
    found = [
        _Series(name, fits.columns[f"{kind}:{name}"], fits.columns.get(f"{error}:{name}", np.nan))
        for kind, error in (("estimate", "se"), ("extra", "extra_se"))
        for name in fits.names(kind)
    ]
    declared, taken = stored.study.experiments[cell.experiment].spec.truth, set()
    # A truth of the sample goes first, should two targets have the same estimate.
    for name in sorted(declared, key=lambda name: f"truth:{name}" not in fits.columns):
        target = declared[name]
        if target.fitted or name not in stored.targets(cell, label):
            continue
        if (draws := stored.draws(cell, label, name)) is None or draws.truth is None:
            continue
        reported = [columns_of(fits, n, target).get("estimate") for n in target.estimate or [name]]
        matching = (j for own in reported for j, one in enumerate(found) if one.estimate is own)
        if (j := next(matching, None)) is None:
            continue
        if j not in taken:
            found[j] = found[j]._replace(truth=draws.truth)
            taken.add(j)
        elif np.ndim(draws.truth):
            found.append(found[j]._replace(parameter=name, truth=draws.truth))
    return found or [_Series("all", np.nan, np.nan)]
