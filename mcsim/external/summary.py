"""What `mcsim.summarize` returns, and the folder that it writes."""

import os
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from mcsim.errors import InputError
from mcsim.external.groups import Groups
from mcsim.external.study import NO_ESTIMATE, Request, external_findings
from mcsim.findings import Findings
from mcsim.report.defaults import default_figures
from mcsim.report.exhibits import plan_tables
from mcsim.report.printing import written
from mcsim.report.records import Records
from mcsim.report.text import counted
from mcsim.report.write import document_files, write_files
from mcsim.spec.layout import FigureSpec, TableSpec
from mcsim.store.manifest import FOLDER

_PLOTTED = ("bias", "sd", "rmse", "coverage")
_MOST_PLOTTED = 6
_MOST_ACROSS = 12
_FIGURES = ("metrics", "distributions", "zip")


class Summary:
    """Metrics by group. It prints as its table."""

    def __init__(self, groups: Groups, request: Request, notices: list[str]):
        findings, self._origins = external_findings(groups, request)
        self._findings = replace(findings, notices=list(notices))
        self._groups, self._path = groups, request.path
        findings.study.spec.keys.tables = [_table(findings)]

    @property
    def summary(self) -> pd.DataFrame:
        """The rows of summary.csv, with `n_ok` and `n_failed` added."""
        records = self._records()
        return pd.DataFrame(records.rows, columns=records.columns)

    @property
    def failures(self) -> pd.DataFrame:
        """The `by` columns, `reason` and `count`."""
        records = self._failures()
        return pd.DataFrame(records.rows, columns=records.columns)

    @property
    def failed(self) -> str:
        """A sentence on the failed fits; empty if there are none."""
        counts = Counter[str]()
        for *_, reason, count in self._failures().rows:
            counts[reason] += count
        if not counts:
            return ""
        listed = ", ".join(f"{count:,} with {reason}" for reason, count in counts.items())
        return f"Of {counted(self._findings.fits, 'fit')}, these count as failed: {listed}."

    def save(self, out: str | os.PathLike[str]) -> None:
        """Write summary.csv, failures.csv if fits failed, tables/, figures/ and report.pdf."""
        out = Path(out)
        if (out / FOLDER).exists():
            raise InputError("a study's results are in this folder; choose another with --out", out)
        own = ["summary.csv", "failures.csv", "tables/summary.csv"]
        if self._path and self._path.resolve() in [(out / name).resolve() for name in own]:
            raise InputError("the output would replace this file; choose another --out", self._path)
        self._findings.study.spec.keys.figures = _figures(self._findings)
        files = document_files(self._findings)
        columns, rows = self._records()
        files["summary.csv"] = Records(columns[:-2], [row[:-2] for row in rows]).csv()
        if self.failed:
            files["failures.csv"] = self._failures().csv()
        write_files(out, files)
        figures = [f"figures/{name}.{kind}" for name in _FIGURES for kind in ("pdf", "png")]
        for name in {*own, *figures} - files.keys():
            (out / name).unlink(missing_ok=True)  # left by an earlier summary

    def __repr__(self) -> str:
        return self._written("text").rstrip()

    def _repr_html_(self) -> str:
        return self._written("html")

    def _written(self, form: str) -> str:
        return written([table for _, table in plan_tables(self._findings)], form)

    def _records(self) -> Records:
        ranks = {place: j for j, place in enumerate(self._origins)}
        rows = [
            [*self._origins[row[:2]], row.metric, row.value, row.mcse, row.n_ok, row.n_failed]
            for row in sorted(self._findings.rows, key=lambda row: ranks[row[:2]])
        ]
        return Records([*self._groups.by, "metric", "value", "mcse", "n_ok", "n_failed"], rows)

    def _failures(self) -> Records:
        rows = []
        for key, numbers in self._groups.numbers.items():
            ok = np.isfinite(numbers["estimate"])
            lacking = {NO_ESTIMATE: ~ok}
            if "se" in numbers:
                lacking["no standard error"] = ok & ~np.isfinite(numbers["se"])
            if "lower" in numbers:
                lacking["no interval"] = ok & ~(numbers["lower"] <= numbers["upper"])
            if "truth" in numbers and len(set(numbers["truth"][np.isfinite(numbers["truth"])])) > 1:
                lacking["no truth"] = ok & ~np.isfinite(numbers["truth"])
            rows += [[*key, why, int(mask.sum())] for why, mask in lacking.items() if mask.any()]
        return Records([*self._groups.by, "reason", "count"], rows)


def _table(findings: Findings) -> TableSpec:
    """A panel of metrics for each setting, and a column for each method or first setting."""
    experiment = findings.study.experiment(None)
    keys = list(experiment.spec.grid)
    if len(experiment.labels) > 1:
        keys.insert(0, "estimator")
    if keys and len({row.get(keys[0]) for row in findings.rows}) > _MOST_ACROSS:
        return TableSpec(name="summary", panels=["metric", *keys[1:]], rows=keys[:1], columns=[])
    return TableSpec(name="summary", panels=keys[1:], rows=["metric"], columns=keys[:1])


def _figures(findings: Findings) -> list[FigureSpec]:
    """The chief metrics by group, the sampling distributions, and a zip plot if possible."""
    metrics = list(dict.fromkeys(row.metric for row in findings.rows))
    if len(metrics) > _MOST_PLOTTED:
        metrics = [name for name in _PLOTTED if name in metrics] or metrics[: len(_PLOTTED)]
    chief = replace(findings, rows=[row for row in findings.rows if row.metric in metrics])
    specs = [spec for spec in default_figures(chief, "") if spec.kind != "distribution"]
    groups = {row[:3] for row in findings.rows}
    if not specs and len(groups) > 1:
        specs = [FigureSpec(kind="dot", metrics=metrics)]
    specs = [spec.model_copy(update={"name": "metrics"}) for spec in specs[:1]]
    specs.append(FigureSpec(name="distributions", kind="distribution"))
    draws = (findings.replications.draws(*group) for group in groups)
    if any(own and own.truth is not None and own.has_intervals for own in draws):
        specs.append(FigureSpec(name="zip", kind="zip"))
    return specs
