"""Every metric of every target in every cell."""

import functools
from typing import NamedTuple

from mcsim.errors import InputError
from mcsim.metrics.checks import check_all_found
from mcsim.metrics.definitions import METRICS
from mcsim.metrics.failures import Failure, find_failures
from mcsim.metrics.lookup import Lookup, NoResult
from mcsim.metrics.measure import is_fragile, is_paired, measure, metric_names
from mcsim.metrics.replications import Replications
from mcsim.study.cells import Cell
from mcsim.study.study import Experiment


class Row(NamedTuple):
    """A line of summary.csv. A `fragile` value is decided by a few extreme fits."""

    cell: Cell
    estimator: str
    parameter: str
    metric: str
    value: float
    mcse: float
    n_ok: int
    n_failed: int
    fragile: bool = False

    def get(self, key: str) -> object:
        """The value of a grid key, or of estimator, parameter or metric."""
        if key in self.cell.coordinates:
            return self.cell.coordinates[key]
        return self.cell.experiment if key == "experiment" else getattr(self, key, None)


def summarise(replications: Replications) -> tuple[list[Row], list[Failure]]:
    """The rows in the order of cells, estimators, targets and metrics; derived ones last."""
    rows, failures, lookup = [], list[Failure](), Lookup(replications)
    for experiment in replications.study.experiments.values():
        own, reported = [], dict[str, list[str]]()
        for cell in experiment.cells:
            for label in replications.labels(cell):
                own += simulated_rows(replications, cell, label)
                failures += find_failures(replications, cell, label)
                names = replications.fits(cell, label).names("estimate", "extra")
                reported[label] = list(dict.fromkeys([*reported.get(label, ()), *names]))
            own += [
                Row(cell, *key, value, 0.0, 0, 0)
                for key, value in replications.theory(cell).items()
            ]
        own = _without_phantoms(own)
        check_all_found(experiment, {row[1:4] for row in own}, reported)
        rows += own + _derived(experiment, own, lookup)
    return rows, failures


def simulated_rows(
    replications: Replications, cell: Cell, label: str, only: str | None = None
) -> list[Row]:
    """One estimator's rows in one cell, for the spec's metrics or `only` one."""
    experiment, rows = replications.study.experiments[cell.experiment], []
    spec, reference = experiment.spec, experiment.reference
    for parameter in replications.targets(cell, label):
        if (draws := replications.draws(cell, label, parameter)) is None:
            continue
        default = ["bias", "rmse", "mad"] if draws.truth is not None else ["mean", "sd"]
        own = spec.truth[parameter].metrics if parameter in spec.truth else None
        fragile = functools.cache(functools.partial(is_fragile, draws))
        for metric in (
            [only] if only else own or spec.metrics or (["rejection"] if draws.p_value else default)
        ):
            if is_paired(metric) and label == reference:
                continue
            other = replications.draws(cell, reference, parameter) if is_paired(metric) else None
            if result := measure(metric, draws, other):
                numbers = result.value, result.mcse, result.n_ok, result.n_failed
                averages = not is_paired(metric) and METRICS[metric].averages
                rows.append(Row(cell, label, parameter, metric, *numbers, averages and fragile()))
    return rows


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


def _derived(experiment: Experiment, rows: list[Row], lookup: Lookup) -> list[Row]:
    found: list[Row] = []
    pairs = list(dict.fromkeys((row.estimator, row.parameter) for row in rows))
    for name, spec in experiment.spec.derived.items():
        with experiment.place / "derived" / name:
            if name in metric_names():
                raise InputError(f"'{name}' is a metric already; choose another name")
            labels = [experiment.require_label(label) for label in spec.estimators or ()]
            chosen = dict.fromkeys(
                (label, parameter)
                for own_label, own_parameter in pairs
                for label in labels or [own_label]
                for parameter in spec.parameters or [own_parameter]
            )
            before, lack = len(found), InputError("no cell meets 'where'")
            for cell in (cell for cell in experiment.cells if cell.meets(spec.where)):
                for key in chosen:
                    try:
                        result = lookup.uncertain(
                            functools.partial(lookup.derived, name, cell, *key)
                        )
                        found.append(Row(cell, key[0], key[1], name, *result))
                    except NoResult as error:
                        lack = error
            if len(found) == before:
                raise lack
    return found
