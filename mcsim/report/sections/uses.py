"""An experiment's estimators, each as a kind of estimator and the way in which it is set up."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from mcsim.language.expression import parse
from mcsim.report.prose import Prose
from mcsim.report.sections.expressions import Writer
from mcsim.report.sections.formulas import (
    THEORY,
    Formula,
    computed_formula,
    given_formula,
    known_method,
    method_formula,
)
from mcsim.report.sections.options import phrases
from mcsim.report.text import Labels, Text
from mcsim.study.study import Experiment


@dataclass
class Use:
    """An estimator: its label, the phrases that say how it is set up, and the spec's own words."""

    label: str
    phrases: list[Text]
    remark: Text = ""
    options: frozenset[str] = field(default=frozenset(), compare=False)
    experiments: list[str] = field(default_factory=list, compare=False)


def uses_in(prose: Prose, experiment: Experiment) -> Iterator[tuple[Formula, Use]]:
    for label in experiment.labels:
        if label in experiment.spec.estimators and experiment.spec.design is not None:
            yield from _fitted(prose, experiment, label)
        elif label in prose.findings.study.spec.keys.methods:
            yield given_formula(prose, label), Use(label, [])
        elif label in experiment.spec.theory:
            yield THEORY, Use(label, _theory(prose, experiment, label))


def _fitted(prose: Prose, experiment: Experiment, label: str) -> Iterator[tuple[Formula, Use]]:
    """One use for each method and formula that the grid gives the estimator."""
    spec, given = experiment.spec.estimators[label], given_formula(prose, label)
    options, writer = spec.model_extra or {}, Writer(prose.findings, experiment)
    if spec.method is None and isinstance(options.get("compute"), dict):
        formula = computed_formula(prose, writer, label, options["compute"])
        yield formula, Use(label, phrases(writer, spec, None, None))
        return
    variants = _variants(experiment, spec.method or label, spec.formula)
    by_scenario = len(variants) > 1 and len({name for name, _ in variants}) == 1
    if by_scenario:
        variants = [(variants[0][0], None)]
    for name, terms in variants:
        use = Use(label, phrases(writer, spec, known_method(name), terms))
        if by_scenario:
            use.phrases.insert(0, f"the scenario's “{spec.formula}”, as the design lists it")
        use.options = frozenset(spec.model_fields_set - {"method"})
        if len(variants) > 1:
            use.phrases.append("in the scenarios that name this model")
        formula = method_formula(prose, name, options, is_label(prose, name))
        if not given.equations:
            use.remark = given.text
            yield formula, use
        elif formula.evaluates:
            yield from ((given, Use(label, [])), (formula, use))
        else:
            yield given, use


def _theory(prose: Prose, experiment: Experiment, label: str) -> list[Text]:
    """Its formulas, unless a plugin's functions are among them."""
    found, writer = list[Text](), Writer(prose.findings, experiment)
    labels = Labels(prose.findings.study.spec.keys.labels)
    for parameter, metrics in experiment.spec.theory[label].items():
        for metric, source in metrics.items():
            if parse(source).user:
                return []
            what = labels.pairs(["metric", "parameter"], [metric, parameter])
            found.append((what, ": ", writer.value(source)))
    return found


def is_label(prose: Prose, name: str) -> bool:
    return any(name in each.labels for each in prose.findings.study.experiments.values())


def _variants(
    experiment: Experiment, method: str, formula: str | None
) -> list[tuple[str, str | None]]:
    """The method and the formula may each be the name of a word in the grid."""

    def word(values: dict[str, Any], text: str | None) -> Any:
        return values[text] if text and isinstance(values.get(text), str) else text

    pairs = ((word(cell.values, method), word(cell.values, formula)) for cell in experiment.cells)
    return list(dict.fromkeys(pairs))
