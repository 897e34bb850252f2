"""The targets that are worked out with the fits, because they need the sample or a covariance."""

import math

from mcsim.errors import InputError
from mcsim.language.expression import Expression, parse
from mcsim.language.maths import CONSTANTS
from mcsim.notices import notify
from mcsim.spec.place import Place
from mcsim.spec.schema import ExperimentSpec
from mcsim.spec.targets import TargetSpec
from mcsim.study.cells import Cell
from mcsim.study.estimator import Estimator, Known
from mcsim.study.model import Margin, Model
from mcsim.study.restrictions import parse_restrictions
from mcsim.study.terms import find_term


def add_target(
    estimator: Estimator, label: str, name: str, target: TargetSpec, known: Known, place: Place
) -> None:
    estimator.lines[f"target {name}"] = place.line
    if len(kinds := [key for key in ("fitted", "wald", "margin") if getattr(target, key)]) > 1:
        raise place.error(f"a target has '{kinds[0]}' or '{kinds[1]}', not both")
    with place:
        if target.fitted and target.value:
            _add_fitted(estimator, label, name, target, known)
            return
    with place / "value":
        if target.value is not None and uses_sample(value := parse(target.value), known):
            estimator.truths[name] = _of_sample(value, known)
    with place / "wald":
        if target.wald:
            estimator.tests[name] = parse_restrictions(target.wald)
    with place / "margin":
        if target.margin and isinstance(estimator, Model) and estimator.formula:
            if known.variables is not None:
                parse(f"`{target.margin.partition('[')[0]}`").require(known.variables)
            estimator.margins[name] = Margin(target.margin, target.at == "means")


def uses_sample(expression: Expression, known: Known) -> bool:
    unknown = set(expression.names) - known.values.keys() - CONSTANTS.keys()
    drawn = set(expression.names).intersection(known.variables or ())
    return expression.needs_sample or bool(unknown or drawn or expression.reads)


def check_bootstrap(estimator: Estimator, label: str, spec: ExperimentSpec, cell: Cell) -> None:
    """Say where a target would not get the test or interval that the bootstrap is set up for."""
    if (plan := estimator.bootstrap) is None:
        return
    for name, target in spec.truth.items():
        derived = target.wald or target.margin
        if derived and plan.interval != "normal" and label in (target.estimators or [label]):
            whose = "the estimator's own" if plan.studentised else "the resamples'"
            notify(
                f"For '{label}', the target '{name}' uses {whose} covariance, and not the "
                f"bootstrap's {plan.interval} interval. An entry with `compute` can have that."
            )
    tested = {
        name: target
        for name, target in spec.truth.items()
        if label in (target.estimators or [label])
        and not (target.wald or target.margin)
        and any(metric.startswith("rejection") for metric in target.metrics or spec.metrics or ())
    }
    for name, target in tested.items():
        terms = tuple(target.estimate or [name])
        if plan.null and find_term(plan.null[0], terms) and name not in estimator.truths:
            term, imposed = plan.null
            if not math.isclose(null := cell.number(target.null), imposed):
                notify(
                    f"The bootstrap of '{label}' imposes {term} = {imposed:g}, but `rejection` "
                    f"tests {term} = {null:g}. Give the target the `null` that is imposed."
                )
        tails = 1 if target.alternative == "two-sided" else 2
        level = 1 - tails * spec.test_level
        by_interval = plan.interval != "normal" and not any("p_value" in term for term in terms)
        if by_interval and not math.isclose(plan.level, level):
            notify(
                f"The bootstrap of '{label}' gives intervals at the level {plan.level:g}, so "
                f"the test of '{name}' uses its standard errors. For the bootstrap's own test, "
                f"set the study's `level` to {level:g}."
            )


def _add_fitted(
    estimator: Estimator, label: str, name: str, target: TargetSpec, known: Known
) -> None:
    if not isinstance(estimator, Model) and not target.estimators:
        return
    if not isinstance(estimator, Model) or estimator.formula is None:
        raise InputError(f"'{label}' has no formula, and so no fitted values")
    estimate = _of_sample(parse(str(target.fitted)), known, "fitted")
    estimator.fitted[name] = estimate, _of_sample(parse(str(target.value)), known)


def _of_sample(expression: Expression, known: Known, *more: str) -> Expression:
    if expression.reads:
        raise InputError(
            f"a target cannot read the fit of '{expression.reads[0]}'; an entry with `compute` can"
        )
    return known.check(expression, *more)
