"""Choosing the rows that a table or figure shows, and ordering them."""

import contextlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.findings import Findings
from mcsim.metrics.summary import Row
from mcsim.report.text import Labels, Text, percent
from mcsim.spec.layout import Exhibit
from mcsim.spec.place import Place
from mcsim.study.cells import shown
from mcsim.study.study import Experiment

Key = tuple[object, ...]


@dataclass
class Chosen:
    """Rows of one experiment. `order` ranks the values of each dimension that they have."""

    findings: Findings
    experiment: Experiment
    rows: list[Row]
    order: dict[str, dict[object, int]]
    labels: Labels
    place: Place
    left_out: int = 0  # panels past a figure's limit

    def varying(self, *besides: Iterable[str]) -> list[str]:
        taken = {key for keys in besides for key in keys}
        return [key for key, values in self.order.items() if len(values) > 1 and key not in taken]

    @property
    def grid(self) -> list[str]:
        """The keys of the grid that vary."""
        return [key for key in self.varying() if key in self.experiment.spec.grid]

    def is_numeric(self, key: str) -> bool:
        return all(type(value) in (int, float) for value in self.order[key] if value is not None)

    def context(self, *besides: Iterable[str]) -> Text:
        """What is the same throughout and not shown otherwise, as in ` for β₁, n = 100`."""
        hidden = {key for keys in besides for key in keys}
        fixed = {
            key: next(iter(self.order[key]))
            for key in ("parameter", *self.order)
            if len(self.order[key]) == 1 and key not in hidden and None not in self.order[key]
        }
        if fixed.get("parameter") == "p_value" and "rejection" in self.order["metric"]:
            del fixed["parameter"]
        return (" for ", self.labels.pairs(fixed, fixed.values())) if fixed else ""

    def require(self, what: str, keys: Sequence[str] | None) -> list[str]:
        for key in keys or ():
            if key not in self.order:
                cause = f"'{key}' is not a grid key, estimator, parameter or metric"
                raise (self.place / what).error(f"{cause}. {suggestion(key, self.order)}")
        return list(keys or ())

    def group(self, keys: Sequence[str], rows: Iterable[Row] | None = None) -> dict[Key, list[Row]]:
        groups: dict[Key, list[Row]] = {}
        for row in self.rows if rows is None else rows:
            groups.setdefault(tuple(row.get(key) for key in keys), []).append(row)
        ranked = sorted(
            groups, key=lambda values: [self.order[k][v] for k, v in zip(keys, values, strict=True)]
        )
        return {values: groups[values] for values in ranked}

    def truth(self, row: Row) -> float:
        """The true value behind `row`, or NaN if it is not one number."""
        target = self.experiment.spec.truth.get(row.parameter)
        if target and target.value is not None and not target.fitted:
            with contextlib.suppress(InputError):
                return row.cell.number(target.value)
        return math.nan


def labels_of(
    findings: Findings, experiment: str | None, own: dict[str, str] | None = None
) -> Labels:
    """The study's labels, under which a target of `experiment` says if it is trimmed."""
    name, shares = findings.study.experiment(experiment).name, dict[str, set[float]]()
    for row in findings.rows:
        if row.trim and row.cell.experiment == name:
            shares.setdefault(row.parameter, set()).add(row.trim)
    trimmed = {
        target: f"{percent(min(own))} trimmed" if len(own) == 1 else "trimmed"
        for target, own in shares.items()
    }
    return Labels(findings.study.spec.keys.labels | (own or {}), trimmed)


def axis(experiment: Experiment, key: str) -> list[object]:
    """A grid key's values as the spec lists them, whichever cells `only` has left out."""
    values, written = experiment.axis(key), experiment.spec.grid[key]
    if all(value in written for value in values):
        return sorted(values, key=written.index)
    return values


def choose(findings: Findings, spec: Exhibit, place: Place) -> Chosen:
    experiment, cells = findings.study.select(spec, place)
    inside = set(cells)
    everything = [row for row in findings.rows if row.cell.experiment == experiment.name]
    rows = [row for row in everything if row.cell in inside]
    # A result that stands for a whole line of the grid has None for that key.
    axes = {key: [*axis(experiment, key), None] for key in experiment.spec.grid}
    for key, wanted in (
        ("estimator", spec.estimators),
        ("parameter", spec.parameters),
        ("metric", spec.metrics),
    ):
        known = list(dict.fromkeys(row.get(key) for row in everything))
        if key == "estimator":
            known = list(experiment.labels)
        for j, name in enumerate(wanted or ()):
            if name not in known:
                cause = f"'{name}' is not among the experiment's {key}s. {suggestion(name, known)}"
                raise (place / f"{key}s" / j).error(cause)
        axes[key] = list(wanted or known)
        if kept := set(wanted or ()):
            rows = [row for row in rows if row.get(key) in kept]
    for key, how in spec.order.items():
        with place / "order" / key:
            axes[key] = _reordered(key, axes, how)
    if not rows:
        raise place.error("no result fits this choice of cells, estimators, parameters and metrics")
    order = {}
    for key, values in axes.items():
        present = {row.get(key) for row in rows}
        order[key] = {value: rank for rank, value in enumerate(v for v in values if v in present)}
    labels = labels_of(findings, experiment.name, spec.labels)
    return Chosen(findings, experiment, rows, order, labels, place)


def _reordered(key: str, axes: dict[str, list[Any]], how: str | list[Any]) -> list[Any]:
    """Listed values come first, and the others follow as they were."""
    if key not in axes:
        raise InputError(f"'{key}' is not a key of the grid. {suggestion(key, axes)}")
    values = [value for value in axes[key] if value is not None]
    if isinstance(how, str):
        ranked = sorted(values, key=lambda v: (isinstance(v, str), v), reverse=how == "descending")
        return [*ranked, None]
    for value in how:
        if value not in values:
            hint = suggestion(shown(value), map(shown, values))
            raise InputError(f"'{key}' never has the value {shown(value)}. {hint}")
    return list(dict.fromkeys([*how, *values, None]))
