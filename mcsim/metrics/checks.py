"""Refusing targets and metrics that cannot give what the spec asks for."""

import numpy as np

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.metrics.measure import is_metric, is_paired, metric_of, require_metric
from mcsim.metrics.replications import Replications
from mcsim.metrics.truths import settings, varies
from mcsim.study.reading import feeders
from mcsim.study.study import Experiment, Study
from mcsim.study.terms import block_terms, find_term

_NEEDS = "bias and coverage need a truth, and coverage and rejection need standard errors"


def check_metrics(study: Study) -> None:
    """Refuse the faults in `metrics`, `truth` and `derived` that show without any results."""
    for experiment in study.experiments.values():
        _check_names(experiment)
        if experiment.spec.estimators:
            _check_targets(experiment)


def check_reported(
    replications: Replications,
    experiment: Experiment,
    found: set[tuple[str, str, str]],
    reported_by: dict[str, list[str]],
) -> None:
    """Every target, estimator and metric should be in some (estimator, target, metric) `found`."""
    spec, place = experiment.spec, experiment.place
    if not spec.estimators:
        return
    reported = tuple(dict.fromkeys(name for names in reported_by.values() for name in names))
    labels, parameters, metrics = ({key[j] for key in found} for j in range(3))
    for name, target in spec.truth.items():
        wanted, own = target.estimate or [name], place / "truth" / name
        absent = [term for term in wanted if find_term(term, reported) is None]
        if name in parameters:
            if absent and len(wanted) > 1:
                replications.remark(str((own / "estimate").error(_unknown(absent[0], reported))))
        elif absent == wanted and (target.wald or target.margin):
            needs = "all its terms, with their covariance" if target.wald else "that variable"
            cause = f"no estimator reports '{name}': none has {needs}. They report"
            replications.lack(f"{cause} {', '.join(reported[:12])}", own)
        elif absent == wanted and not target.fitted:
            replications.lack(_unknown(absent[0], reported), own)
        else:
            cause = f"none of the metrics applies to '{name}': {_NEEDS}. Give it its own `metrics`"
            replications.lack(cause, own)
    exempt = feeders(spec)
    if any(map(is_paired, metrics)):
        exempt.add(experiment.reference)
    for label in sorted(reported_by.keys() - labels - exempt):
        cause = (
            f"'{label}' would have no results: no target and metric fits what it reports "
            f"({', '.join(reported_by[label][:12])})"
        )
        replications.lack(cause, place / "estimators" / label)
    if spec.truth and all(target.metrics for target in spec.truth.values()):
        return
    for j, metric in enumerate(spec.metrics or ()):
        if metric not in metrics:
            why = "it needs two estimators with the same target" if is_paired(metric) else _NEEDS
            replications.lack(f"'{metric}' applies to no target: {why}", place / "metrics" / j)


def _unknown(name: str, reported: tuple[str, ...]) -> str:
    hint = suggestion(name, reported)
    if name.endswith("r_squared"):
        hint = f"An entry can read it: `compute: {{{name}: estimate(LABEL, {name})}}`."
    if columns := block_terms(name, reported):
        hint = f"A target is one column of the block, such as '{columns[0]}'."
    return f"no estimator reports '{name}'. {hint}"


def _check_names(experiment: Experiment) -> None:
    spec, place = experiment.spec, experiment.place
    lists = [(spec.metrics, place / "metrics")]
    lists += [(t.metrics, place / "truth" / name / "metrics") for name, t in spec.truth.items()]
    if spec.target_mcse and spec.target_mcse.metric:
        lists.append(([spec.target_mcse.metric], place / "target_mcse" / "metric"))
    listed = set()
    for names, where in lists:
        for j, name in enumerate(names or ()):
            with where / j:
                listed.add(require_metric(name))
    for name in spec.derived:
        with place / "derived" / name:
            if name in listed or (is_metric(name) and not metric_of(name).yields):
                raise InputError(f"'{name}' is a metric already; choose another name")


def _check_targets(experiment: Experiment) -> None:
    for name, target in experiment.spec.truth.items():
        place = experiment.place / "truth" / name
        for cell in experiment.cells:
            with place / "value":
                own = np.zeros(1) if varies(cell, target.value) else None
                truth = settings(target, cell, place, own).get("truth", 0.0)
                if not np.isfinite(truth):
                    raise InputError(f"the truth of '{name}' is not finite in {cell}")
