"""What `mcsim.summarize` returns, and the folder that it writes."""

import math
import os
from pathlib import Path

import numpy as np
import pandas as pd

from mcsim.data.exhibit import written
from mcsim.data.groups import Groups, Key
from mcsim.data.plots import plan_figures
from mcsim.errors import InputError
from mcsim.metrics.definitions import METRICS
from mcsim.metrics.draws import Measured
from mcsim.metrics.measure import is_fragile
from mcsim.report.records import Records
from mcsim.report.table import Entry, Heading, Line, Table
from mcsim.report.text import Labels, Text, counted, fixed
from mcsim.store.manifest import FOLDER

_LABELS = Labels({})


class Summary:
    """Metrics by group. It prints as its table."""

    def __init__(
        self,
        groups: Groups,
        results: dict[Key, dict[str, Measured]],
        estimate: str,
        path: Path | None,
        reference: object,
    ):
        self._groups, self._results = groups, results
        self._estimate, self._path, self._reference = estimate, path, reference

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
        counts: dict[str, int] = {}
        for *_, reason, count in self._failures().rows:
            counts[reason] = counts.get(reason, 0) + count
        total = counted(sum(len(draws.estimate) for draws in self._groups.draws.values()), "fit")
        listed = ", ".join(f"{count:,} with {reason}" for reason, count in counts.items())
        return f"Of {total}, these count as failed: {listed}." if counts else ""

    def save(self, out: str | os.PathLike[str]) -> None:
        """Write summary.csv, failures.csv if fits failed, tables/, figures/ and report.pdf."""
        from mcsim.report.pdf import Document
        from mcsim.report.write import exhibit_files, write_files

        out = Path(out)
        if (out / FOLDER).exists():
            raise InputError("a study's results are in this folder; choose another with --out", out)
        if self._path and self._path.resolve() in [
            (out / name).resolve() for name in ("summary.csv", "failures.csv")
        ]:
            raise InputError("the output would replace this file; choose another --out", self._path)
        table, figures = self._table(), plan_figures(self._groups, self._results, self._estimate)
        table.number = "Table 1"
        files = exhibit_files([table, *figures])
        document = Document("Summary of simulated estimates", self._path.name if self._path else "")
        document.table(table)
        for figure in figures:
            if isinstance(pdf := files[f"figures/{figure.name}.pdf"], bytes):
                document.figure(figure, pdf)
        columns, rows = self._records()
        files["summary.csv"] = Records(columns[:-2], [row[:-2] for row in rows]).csv()
        files["report.pdf"] = document.render()
        if self.failed:
            files["failures.csv"] = self._failures().csv()
        write_files(out, files)
        for name in {
            "failures.csv",
            "figures/zip.pdf",
            "figures/zip.png",
            "figures/metrics.pdf",
            "figures/metrics.png",
        } - files.keys():
            (out / name).unlink(missing_ok=True)  # left by an earlier summary

    def __repr__(self) -> str:
        return written([self._table()], "text").rstrip()

    def _repr_html_(self) -> str:
        return written([self._table()], "html")

    def _records(self) -> Records:
        rows = [
            [*key, name, result.value, result.mcse, result.n_ok, result.n_failed]
            for key, own in self._results.items()
            for name, result in own.items()
        ]
        return Records([*self._groups.by, "metric", "value", "mcse", "n_ok", "n_failed"], rows)

    def _failures(self) -> Records:
        rows = []
        for key, draws in self._groups.draws.items():
            ok = np.isfinite(draws.estimate)
            lacking = {"no estimate": ~ok}
            if draws.se is not None:
                lacking["no standard error"] = ok & ~np.isfinite(draws.se)
            if draws.lower is not None and draws.upper is not None:
                lacking["no interval"] = ok & ~(draws.lower <= draws.upper)
            rows += [
                [*key, reason, int(mask.sum())] for reason, mask in lacking.items() if mask.any()
            ]
        return Records([*self._groups.by, "reason", "count"], rows)

    def _table(self) -> Table:
        """A column for each method, and a panel of metrics for each setting."""
        groups, panels = self._groups, dict[Key, dict[object, Key]]()
        for key in groups.draws:
            setting, method = groups.split(key)
            panels.setdefault(setting, {})[method] = key
        methods = list(dict.fromkeys(method for own in panels.values() for method in own))
        body: list[Line | Heading] = []
        for setting, own in panels.items():
            body += [Heading(_LABELS.pairs(groups.settings, setting))] * bool(setting)
            body += self._panel([own.get(method) for method in methods])
        header: list[tuple[Text, int]] = [
            ("Metric", 1),
            *((groups.label(m) or "Value", 1) for m in methods),
        ]
        table = Table(
            [header], body, title=f"Metrics of {self._estimate}", name="summary", thin=False
        )
        first, entries = next(iter(groups.draws.values())), table.entries
        kind = (
            "as given"
            if first.lower is not None
            else "normal"
            if first.df is None
            else "from the t distribution"
        )
        tests = f"{100 * first.level:g}% intervals are {kind}; the tests are of {first.null:g}."
        sentences = {
            "Monte Carlo errors are in parentheses.": True,
            tests: first.has_intervals,
            f"Ratios and differences are against {self._reference}.": self._reference is not None,
            "† A few extreme fits decide this value.": any("†" in entry.mark for entry in entries),
            f"‡ Failed fits are left out. {self.failed}": any(
                "‡" in entry.mark for entry in entries
            ),
        }
        table.note = " ".join(text for text, applies in sentences.items() if applies)
        return table

    def _panel(self, keys: list[Key | None]) -> list[Line]:
        results = [{} if key is None else self._results[key] for key in keys]
        draws = [None if key is None else self._groups.draws[key] for key in keys]
        fragile = [bool(own and is_fragile(own)) for own in draws]
        lines: list[Line] = []
        for name in dict.fromkeys(name for own in results for name in own):
            errors = [
                own[name].mcse
                for own in results
                if name in own and 1e-12 < own[name].mcse < math.inf
            ]
            digits = max(0, 1 - math.floor(math.log10(min(errors, default=0.01))))
            line: Line = [_LABELS.value("metric", name)]
            for own, shaky in zip(results, fragile, strict=True):
                if (result := own.get(name)) is None:
                    line.append("")
                    continue
                mark = "†" * (shaky and name in METRICS and METRICS[name].averages) + "‡" * bool(
                    result.n_failed
                )
                error = fixed(result.mcse, digits) if result.n_ok > 1 else ""
                line.append(Entry(fixed(result.value, digits), error, mark=mark))
            lines.append(line)
        if any(own and own.truth is not None for own in draws):
            lines.append(["Truth", *(f"{own.truth:g}" if own else "" for own in draws)])
        lines.append(
            ["Estimates", *(f"{np.isfinite(own.estimate).sum():,}" if own else "" for own in draws)]
        )
        lines.append(
            ["Failed", *(f"{(~np.isfinite(own.estimate)).sum():,}" if own else "" for own in draws)]
        )
        return lines
