"""Refusing targets and metrics that cannot give what the spec asks for."""

import numpy as np

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.language.expression import parse
from mcsim.metrics.measure import is_metric, is_paired, metric_of, require_metric
from mcsim.metrics.replications import Replications
from mcsim.metrics.terms import same_term
from mcsim.metrics.truths import settings, varies
from mcsim.study.study import Experiment, Study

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
    reported = dict.fromkeys(name for names in reported_by.values() for name in names)
    labels, parameters, metrics = ({key[j] for key in found} for j in range(3))
    for name, target in spec.truth.items():
        wanted = target.estimate or [name]
        absent = [own for own in wanted if not any(same_term(own, other) for other in reported)]
        cause = (
            f"no estimator reports '{absent[0]}'. {suggestion(absent[0], reported)}"
            if absent
            else ""
        )
        if name not in parameters:
            if len(absent) < len(wanted) or target.fitted:
                cause = (
                    f"none of the metrics applies to '{name}': {_NEEDS}. Give it its own `metrics`"
                )
            replications.lack(cause, place / "truth" / name)
        elif absent and len(wanted) > 1:
            replications.remark(str((place / "truth" / name / "estimate").error(cause)))
    exempt: set[str] = set()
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
    spec = experiment.spec
    for name, target in spec.truth.items():
        place = experiment.place / "truth" / name
        for cell in experiment.cells:
            with place / "value":
                drawn = {*cell.deferred, *(spec.design.variables if spec.design else ())}
                if target.value and not target.fitted:
                    if varying := drawn.intersection(parse(str(target.value)).names):
                        raise InputError(
                            f"a truth is one number a cell, but '{min(varying)}' is drawn with "
                            "each sample. Have the estimator report its error, whose truth is 0"
                        )
                    cell.number(target.value)
                own = np.zeros(1) if varies(cell, target.value) else None
                truth = settings(target, cell, place, own).get("truth", 0.0)
                if not np.isfinite(truth):
                    raise InputError(f"the truth of '{name}' is not finite in {cell}")
