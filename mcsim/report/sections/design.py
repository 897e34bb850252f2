"""How an experiment's samples are drawn, and what varies between its scenarios."""

from collections.abc import Iterator
from typing import Any

from mcsim.language.expression import parse_value
from mcsim.report.exhibits import is_apart
from mcsim.report.pdf import Document
from mcsim.report.prose import Prose
from mcsim.report.sections.expressions import Writer, number
from mcsim.report.sections.sampling import after_equations, before_equations
from mcsim.report.selection import axis
from mcsim.report.table import Line, Table
from mcsim.report.tally import fit_counts
from mcsim.report.text import (
    Labels,
    Symbol,
    Text,
    capitalised,
    joined,
    listed,
    plain,
    sentence,
    signed,
    symbol,
)
from mcsim.report.verdict import replications
from mcsim.study.cells import shown
from mcsim.study.declarations import Declared
from mcsim.study.study import Experiment

_MOST_LISTED = 16


def title(prose: Prose, experiment: Experiment) -> str:
    own = prose(experiment.spec.title, experiment.place / "title", experiment.name, lenient=True)
    return own or experiment.name


def define_symbols(document: Document, prose: Prose, apart: Experiment | None = None) -> None:
    """The spec's definitions: those of the study proper, or those that only `apart` needs.

    Those of metrics stand with the measures.
    """
    study, terms = prose.findings.study, list[tuple[Text, Text]]()
    metrics = {row.metric for row in prose.findings.rows}
    for name in study.spec.keys.definitions:
        users = [each for each in study.experiments.values() if _defines(each, name)]
        only_ours = users and all(is_apart(study, each.name) for each in users)
        if name not in metrics and apart is (users[0] if only_ours else None):
            text, formula = prose.meaning("definitions", name)
            meaning = capitalised(sentence(text)), (" ", formula, ".") if formula else ""
            terms.append((Labels(study.spec.keys.labels).key(name), meaning))
    document.terms(terms)


def _defines(experiment: Experiment, name: str) -> bool:
    cell, design = experiment.cells[0], experiment.spec.design
    drawn = design is not None and name in Declared.of(design.variables)
    return drawn or name in cell.values or name in cell.deferred


def describe_design(document: Document, prose: Prose, experiment: Experiment) -> None:
    spec, labels = experiment.spec, Labels(prose.findings.study.spec.keys.labels)
    place, writer = experiment.place / "description", Writer(prose.findings, experiment)
    description = prose(spec.description, place, experiment.name, lenient=True)
    document.paragraph(description, sticky=True)
    equations, earlier = _equations(prose, experiment), _most_alike(prose, experiment)
    if earlier is None:
        document.sentence(*before_equations(writer), sticky=bool(equations))
        document.equations(equations)
        document.sentence(joined(after_equations(writer), " "))
    else:
        own = [line for line in equations if line not in _equations(prose, earlier)]
        end = ", but with" if own else "."
        document.sentence(f"The design is that of “{title(prose, earlier)}”{end}", sticky=bool(own))
        document.equations(own)
    numbers = {k: v for k, v in spec.constants.items() if isinstance(v, int | float)}
    if numbers:
        pairs = ((labels.key(name), " = ", number(value)) for name, value in numbers.items())
        document.sentence("Throughout, ", listed(pairs), ".")
    document.sentence(*_scenarios(prose, experiment, labels))
    experiments = list(prose.findings.study.experiments.values())
    before = experiments[: experiments.index(experiment)]
    for key, values in spec.grid.items():
        shown_before = (other.spec.grid.get(key, []) for other in before)
        if not any(all(value in theirs for value in values) for theirs in shown_before):
            _cases(document, writer, key, values, labels)


def _most_alike(prose: Prose, experiment: Experiment) -> Experiment | None:
    """The earlier experiment with the same `design` that shares the most equations."""
    experiments = list(prose.findings.study.experiments.values())
    equations = set(_equations(prose, experiment))
    shared = {
        other: len(equations.intersection(_equations(prose, other)))
        for other in experiments[: experiments.index(experiment)]
        if other.spec.design == experiment.spec.design and other.spec.estimators
    }
    if not experiment.spec.estimators or not any(shared.values()):
        return None
    return max(shared, key=shared.__getitem__)


def _equations(prose: Prose, experiment: Experiment) -> list[str]:
    spec, lines = experiment.spec, []
    defined = prose.findings.study.spec.keys.definitions
    values = {k: v for k, v in spec.constants.items() if not isinstance(v, int | float)}
    if spec.design and spec.estimators:
        values |= spec.design.variables
    for key, value in values.items():
        line = Writer(prose.findings, experiment).equation(key, value)
        if line and not (key in defined and parse_value(value).user):  # words say more than code
            lines.append(line)
    return lines


def _scenarios(prose: Prose, experiment: Experiment, labels: Labels) -> Iterator[Text]:
    spec, fits = experiment.spec, fit_counts(prose.findings)
    counts = [count for (cell, _), count in fits.items() if cell.experiment == experiment.name]
    switches = [k for k in spec.grid if all(isinstance(v, bool) for v in axis(experiment, k))]
    others = [_values(experiment, key, labels) for key in spec.grid if key not in switches]
    axes: list[Text] = [(", with ", listed(others))] if others else []
    axes += [(", ", _switch(experiment, key, labels)) for key in switches]
    if len(experiment.cells) > 1:
        yield f"There are {len(experiment.cells):,} scenarios", *axes
        if spec.only:
            yield ", where ", Writer(prose.findings, experiment).value(spec.only, as_condition=True)
        yield f". Each has {replications(counts)}." if counts else "."
    elif counts or axes:
        yield "There is one scenario", *axes
        yield f", of {replications(counts)}." if counts else "."


def _switch(experiment: Experiment, key: str, labels: Labels) -> Text:
    states = axis(experiment, key)
    return labels.pair(key, states[0]) if len(states) == 1 else (labels.key(key), " or not")


def _values(experiment: Experiment, key: str, labels: Labels) -> Text:
    values = [labels.value(key, value) for value in axis(experiment, key)]
    if len(values) == 1:
        return labels.key(key), " = ", values[0]
    if len(values) > _MOST_LISTED:
        values = [*values[:3], "…", values[-1]]
    members = joined(values)
    if all(isinstance(value, str) for value in values):  # as one string, 10000 gets no comma
        members = ", ".join(signed(plain(value)) for value in values)
    return labels.key(key), " ∈ {", members, "}"


def _cases(document: Document, writer: Writer, key: str, values: list[Any], labels: Labels) -> None:
    """Named cases as a table if they hold plain numbers, and otherwise one after another."""
    cases = [{"name": j, **value} for j, value in enumerate(values, 1) if isinstance(value, dict)]
    names = list(dict.fromkeys(name for case in cases for name in case if name != "name"))
    if not names:
        return
    if all(isinstance(case.get(name, 0), int | float) for case in cases for name in names):
        body: list[Line] = [
            [labels.value(key, c["name"]), *(shown(c.get(n, "")) for n in names)] for c in cases
        ]
        document.table(Table.simple([labels.key(key), *map(labels.key, names)], body))
        return
    terms = []
    for case in cases:
        parts = (_assignment(name, case[name], writer) for name in names if name in case)
        terms.append((labels.value(key, case["name"]), joined(parts)))
    document.terms(terms)


def _assignment(name: str, value: Any, writer: Writer) -> Text:
    cells = writer.experiment.cells
    is_word = isinstance(value, str) and any(cell.values.get(name) == value for cell in cells)
    if is_word and "~" in value:
        return symbol(name), ": ", writer.formula(value)
    if not is_word and (line := writer.equation(name, value)):
        return Symbol(f"{name} = {value}", name, maths=line.replace(" & ", " ", 1))
    return symbol(name), " = ", shown(value)
