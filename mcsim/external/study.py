"""Groups of estimates as a study without a design, whose fits are already there.

A setting is a cell, a method is an estimator, and the estimates are those of one target.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from estimators.core.errors import suggestion
from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.external.groups import Groups, Key
from mcsim.findings import Findings
from mcsim.metrics.replications import Replications
from mcsim.metrics.summary import summarise
from mcsim.runner.columns import Fits
from mcsim.spec.load import Spec
from mcsim.spec.place import Place
from mcsim.spec.schema import EstimatorSpec, StudySpec
from mcsim.spec.targets import TargetSpec
from mcsim.store.manifest import Entry, Manifest
from mcsim.study.cells import RESERVED, Cell, shown
from mcsim.study.study import Experiment, Study

NO_ESTIMATE = "no estimate"


@dataclass(frozen=True)
class Request:
    """What the user asked for. `estimate` and `truth` are their sources, as they were typed."""

    estimate: str
    truth: str
    metrics: list[str]
    level: float
    null: float
    reference: object
    path: Path | None


@dataclass(frozen=True)
class ExternalFindings(Findings):
    """The methods of a setting may have different numbers of estimates."""

    @property
    def fits(self) -> int:
        entries = self.replications.entries
        return sum(
            self.replications.fits(c, label).count for c in entries for label in entries[c].fits
        )


class _Replications(Replications):
    def lack(self, cause: str, place: Place) -> None:
        """There is no spec that could be at fault: a metric that does not apply is left out."""


def external_findings(
    groups: Groups, request: Request
) -> tuple[Findings, dict[tuple[Cell, str], Key]]:
    """The findings, and the group of each cell's estimator in the file's order."""
    grid = [_grid_key(name, groups.by) for name in groups.settings]
    cells: dict[Key, Cell] = {}
    origins = {}
    for key in groups.numbers:
        setting, method = groups.split(key)
        if setting not in cells:
            coordinates = dict(zip(grid, setting, strict=True))
            cells[setting] = Cell("", coordinates, dict(coordinates))
        origins[cells[setting], _label(groups, method)] = key
    members: dict[Cell, dict[str, dict[str, Array]]] = {}
    for (cell, label), key in origins.items():
        members.setdefault(cell, {})[label] = groups.numbers[key]
    target = TargetSpec(metrics=request.metrics, null=_number(request.null), p_value=False)
    target.value = _truth(members, request.truth)
    study = _study(groups, request, grid, list(members), target)
    stored: dict[str, Fits] = {}
    entries = []
    for cell, own in members.items():
        keys = {label: f"{len(stored) + j:x}" for j, label in enumerate(own)}
        same_truth = _constant_truth(own.values()) is not None
        stored |= {keys[label]: _fits(own[label], request, same_truth) for label in own}
        count = max(stored[key].count for key in keys.values())
        about = {"experiment": "", "coordinates": cell.coordinates, "stream": "", "oracles": []}
        entries.append(Entry.model_validate(about | {"replications": count, "fits": keys}))
    manifest = Manifest.model_construct(name=study.spec.name, versions={}, cells=entries)
    replications = _Replications(study, entries, lambda key, _: stored[key], final=True)
    rows, failures = summarise(replications)
    return ExternalFindings(study, manifest, replications, rows, failures, [], []), origins


def _study(
    groups: Groups, request: Request, grid: list[str], cells: list[Cell], target: TargetSpec
) -> Study:
    methods = dict.fromkeys(groups.split(key)[1] for key in groups.numbers)
    keys = StudySpec(
        title="Summary of simulated estimates",
        source=request.path.name if request.path else "",
        labels={key: name for key, name in zip(grid, groups.settings, strict=True) if key != name},
        grid={key: list(dict.fromkeys(cell.coordinates[key] for cell in cells)) for key in grid},
        level=request.level,
        test_level=round(1 - request.level, 15),
    )
    keys.estimators = {_label(groups, method): EstimatorSpec() for method in methods}
    keys.truth = {request.estimate: target}
    if request.reference is not None:
        named = {shown(method): method for method in methods}
        if shown(request.reference) not in named:
            hint = suggestion(request.reference, named)
            column = groups.by[groups.method or 0]
            raise InputError(f"'{column}' is never '{request.reference}'. {hint}")
        keys.reference = _label(groups, named[shown(request.reference)])
    place = Place(str(request.path or "the data"), {})
    spec = Spec(keys, place, "", "summary", Path())
    return Study(spec, 0, False, None, {"": Experiment("", keys.resolved()[""], place, cells)}, {})


def _grid_key(name: str, by: list[str]) -> str:
    """A column's name, unless a grid cannot have it."""
    if name.isidentifier() and name not in RESERVED:
        return name
    return f"by_column_{by.index(name) + 1}"


def _label(groups: Groups, method: Any) -> str:
    """A word speaks for itself, and a number needs its column's name."""
    if groups.method is None:
        return "the estimates"
    return method if isinstance(method, str) else f"{groups.by[groups.method]} = {shown(method)}"


def _truth(members: dict[Cell, dict[str, dict[str, Array]]], source: str) -> str | None:
    """The target's value: a number, or a name that a cell has if all its rows agree."""
    everything = [numbers for own in members.values() for numbers in own.values()]
    if "truth" not in everything[0]:
        return None
    if (value := _constant_truth(everything)) is not None:
        return _number(value)
    name = source.replace("`", "")
    for cell, own in members.items():
        if (value := _constant_truth(own.values())) is not None:
            cell.values[name] = value
    return f"`{name}`"


def _constant_truth(groups: Any) -> float | None:
    truths = np.concatenate([numbers.get("truth", ()) for numbers in groups])
    known = truths[np.isfinite(truths)]
    return float(known[0]) if len(known) and (known == known[0]).all() else None


def _fits(numbers: dict[str, Array], request: Request, same_truth: bool) -> Fits:
    failed = ~np.isfinite(numbers["estimate"])
    fits = Fits(len(failed), failures=dict.fromkeys(np.flatnonzero(failed).tolist(), NO_ESTIMATE))
    for kind, values in numbers.items():
        if kind == "df":
            fits.columns[kind] = values
        elif kind != "truth" or not same_truth:
            fits.columns[f"{kind}:{request.estimate}"] = np.where(failed, np.nan, values)
    if "lower" in numbers:
        fits.columns["level"] = np.full(fits.count, request.level)
    return fits


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")
