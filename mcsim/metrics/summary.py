"""Every metric of every target in every cell."""

import functools
import math
from typing import Any, NamedTuple

from mcsim.errors import InputError
from mcsim.metrics.checks import check_reported
from mcsim.metrics.draws import Draws
from mcsim.metrics.failures import Failure, find_failures
from mcsim.metrics.lookup import Lookup
from mcsim.metrics.measure import is_paired, measure
from mcsim.metrics.replications import NoResult, NotReported, Replications
from mcsim.status import counted
from mcsim.study.cells import Cell
from mcsim.study.study import Experiment


class Row(NamedTuple):
    """A line of summary.csv.

    Attributes:
        fragile: Whether a few extreme fits decide the value.
        trim: The share of estimates that was dropped from each tail.
        across: Grid keys that a derived value runs along, as a crossing does. The row stands for
            all their values, and `cell` is the first of those cells.
    """

    cell: Cell
    estimator: str
    parameter: str
    metric: str
    value: float
    mcse: float
    n_ok: int
    n_failed: int
    fragile: bool = False
    trim: float = 0.0
    across: tuple[str, ...] = ()

    @property
    def coordinates(self) -> dict[str, Any]:
        return {key: v for key, v in self.cell.coordinates.items() if key not in self.across}

    def get(self, key: str) -> object:
        """The value of a grid key, or of experiment, estimator, parameter or metric."""
        if key in ("estimator", "parameter", "metric"):
            return getattr(self, key)
        if key == "experiment":
            return self.cell.experiment
        return None if key in self.across else self.cell.coordinates.get(key)


def summarise(replications: Replications) -> tuple[list[Row], list[Failure]]:
    """The rows in the order of cells, estimators, targets and metrics; derived ones last."""
    rows, failures, lookup = [], list[Failure](), Lookup(replications)
    for experiment in replications.study.experiments.values():
        own, reported = [], dict[str, list[str]]()
        for cell in counted("computing metrics", experiment.cells):
            for label in replications.labels(cell):
                own += simulated_rows(replications, cell, label)
                failures += find_failures(replications, cell, label)
                names = replications.fits(cell, label).names("estimate", "extra")
                reported[label] = list(dict.fromkeys([*reported.get(label, ()), *names]))
            for key, value in replications.theory(cell).items():
                own.append(Row(cell, *key, value, 0.0, 0, 0))
        own = _without_phantoms(own)
        check_reported(replications, experiment, {row[1:4] for row in own}, reported)
        rows += own
        for name in experiment.spec.derived:
            with experiment.place / "derived" / name:
                rows += _derived(name, experiment, own, lookup)
    return rows, failures


def simulated_rows(
    replications: Replications, cell: Cell, label: str, only: str | None = None
) -> list[Row]:
    """One estimator's rows in one cell, for the spec's metrics or `only` one."""
    experiment, rows = replications.study.experiments[cell.experiment], []
    for parameter in replications.targets(cell, label):
        if (draws := replications.draws(cell, label, parameter)) is None:
            continue
        metrics = [only] if only else _metrics(experiment, parameter, draws)
        reference = None
        if label != experiment.reference and any(map(is_paired, metrics)):
            reference = replications.draws(cell, experiment.reference, parameter)
        # A bootstrap's level is checked before the run.
        if "rejection" in metrics and "bootstrap" not in replications.options(cell, label):
            _remark_on_test(replications, label, draws)
        for metric in metrics:
            if result := measure(metric, draws, reference):
                numbers = result.value, result.mcse, result.n_ok, result.n_failed
                marks = result.fragile, result.trim
                rows.append(Row(cell, label, parameter, metric, *numbers, *marks))
    return rows


def _metrics(experiment: Experiment, parameter: str, draws: Draws) -> list[str]:
    target = experiment.spec.truth.get(parameter)
    if target and target.metrics:
        return target.metrics
    if target and target.wald and "rejection" not in (experiment.spec.metrics or ()):
        return ["rejection"]
    if experiment.spec.metrics:
        return experiment.spec.metrics
    if draws.p_value:
        return ["rejection"]
    return ["mean", "sd"] if draws.truth is None else ["bias", "rmse", "mad"]


def _remark_on_test(replications: Replications, label: str, draws: Draws) -> None:
    if draws.p_value and draws.alternative != "two-sided":
        replications.remark(
            f"'{label}' gives its own p-value, which 'alternative' does not change."
        )
    if draws.lower is None or draws.p_value or math.isclose(draws.rejection_level, draws.level):
        return
    instead = "cannot be made" if draws.se is None else "uses its standard error instead"
    replications.remark(
        f"'{label}' has its own intervals at the level {draws.level:g}, but the test needs them at "
        f"{draws.rejection_level:g}, and so {instead}."
    )


def _without_phantoms(rows: list[Row]) -> list[Row]:
    """Where all of an estimator's fits failed, keep just the rows that it has elsewhere."""
    real = {(row.estimator, row.parameter, row.metric) for row in rows if row.n_ok}
    working = {label for label, _, _ in real}
    failed = {(row.cell, row.estimator) for row in rows if row.n_failed}
    failed -= {(row.cell, row.estimator) for row in rows if row.n_ok}
    return [
        row
        for row in rows
        if (row.cell, row.estimator) not in failed
        or row.estimator not in working
        or row.parameter == "all"
        or (row.estimator, row.parameter, row.metric) in real
    ]


def _derived(name: str, experiment: Experiment, rows: list[Row], lookup: Lookup) -> list[Row]:
    spec, found = experiment.spec.derived[name], []
    labels = [experiment.require_label(label) for label in spec.estimators or ()]
    pairs = dict.fromkeys((row.estimator, row.parameter) for row in rows)
    chosen = dict.fromkeys(
        (label, parameter)
        for own_label, own_parameter in pairs
        for label in labels or [own_label]
        for parameter in spec.parameters or [own_parameter]
    )
    cells = [cell for cell in experiment.cells if cell.meets(spec.where)]
    if not cells:
        raise InputError("no cell meets 'where'")
    lack: NoResult = NotReported("there are no results to derive it from")
    lookup.crossed.clear()
    for cell in counted(f"deriving {name}", cells):
        for key in chosen:
            try:
                result = lookup.uncertain(functools.partial(lookup.derived, name, cell, *key))
                found.append(Row(cell, key[0], key[1], name, *result))
            except NoResult as error:
                lack = error
    if not found:
        if not isinstance(lack, NotReported):
            raise lack
        lookup.replications.lack(lack.cause, experiment.place / "derived" / name)
    for along in experiment.spec.grid:
        if along in lookup.crossed:
            found = _collapsed(found, along)
    return found


def _collapsed(rows: list[Row], key: str) -> list[Row]:
    """One row for each line of cells along `key`, if the value is the same all along."""
    lines: dict[tuple[Any, ...], Row] = {}
    for row in rows:
        one = row._replace(across=(*row.across, key))
        first = lines.setdefault((row.estimator, row.parameter, *one.coordinates.values()), one)
        if first.value != row.value and not (math.isnan(first.value) and math.isnan(row.value)):
            return rows
    return list(lines.values())
