"""An experiment's design, written out for the report."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from mcsim.errors import InputError
from mcsim.findings import Findings
from mcsim.language.expression import parse, parse_value
from mcsim.report.notation import equation, inline, quoted
from mcsim.report.pdf import Document
from mcsim.report.table import Line, Table
from mcsim.report.text import Labels, Text, counted, joined, plain, symbol
from mcsim.report.verdict import replications
from mcsim.spec.design import DesignSpec
from mcsim.study.cells import shown, targets
from mcsim.study.study import Experiment


def describe_design(document: Document, findings: Findings, experiment: Experiment) -> None:
    spec, labels = experiment.spec, Labels(findings.study.spec.keys.labels)
    entries = findings.evidence.entries
    counts = [entries[cell].replications for cell in experiment.cells if cell in entries]
    axes = [(labels.key(key), " ∈ {", _listed(experiment, key, labels), "}") for key in spec.grid]
    if axes:
        document.sentence(
            counted(len(experiment.cells), "cell"),
            f" of {replications(counts)}" if counts else "",
            (": ", joined(axes, "; ")),
            (", where ", inline(spec.only, as_condition=True)) if spec.only else "",
            ".",
        )
    elif counts:
        document.sentence(f"One cell of {replications(counts)}.")
    for key, values in spec.grid.items():
        _cases(document, key, values, labels)
    numbers = {k: v for k, v in spec.constants.items() if isinstance(v, int | float)}
    if numbers:
        pairs = ((symbol(name), " = ", shown(value)) for name, value in numbers.items())
        document.sentence("Throughout, ", joined(pairs), ".")
    twin = _earlier(findings, experiment, lambda e: (e.spec.design, _equations(e)))
    if twin and _equations(experiment):
        document.sentence(f"The design is that of “{twin}”.")
    else:
        document.equations(_equations(experiment))
        if spec.design and counts:
            document.sentence(*_sampling(spec.design))
    if counts:
        if twin := _earlier(findings, experiment, lambda e: e.spec.estimators):
            document.sentence(f"The estimators are those of “{twin}”.")
        else:
            document.table(_estimators(findings, experiment, labels))
        document.sentence(*_truths(experiment, labels))


def _equations(experiment: Experiment) -> list[str]:
    spec = experiment.spec
    written = {k: v for k, v in spec.constants.items() if not isinstance(v, int | float)}
    written |= spec.design.variables if spec.design and spec.estimators else {}
    return list(filter(None, (_definition(tuple(targets(k)), v) for k, v in written.items())))


def _earlier(findings: Findings, experiment: Experiment, part: Callable[[Experiment], Any]) -> str:
    """The title of an earlier experiment with the same `part`, or nothing."""
    first = next(e for e in findings.study.experiments.values() if part(e) == part(experiment))
    return "" if first is experiment else first.spec.title or first.name


def _sampling(design: DesignSpec) -> Iterator[Text]:
    if design.function:
        yield f"The function {design.function} draws the sample. "
    if design.size:
        yield "Each sample has ", inline(design.size), " rows"
        yield (", kept if ", inline(design.keep, as_condition=True)) if design.keep else ""
        yield ". "
    if sum(parse(source).draws for source in design.variables.values()) > 1:
        yield "Each distribution shown is a fresh draw."


def _truths(experiment: Experiment, labels: Labels) -> Iterator[Text]:
    """What each target is compared with, unless its name says so."""
    values: list[Text] = []
    for name, target in experiment.spec.truth.items():
        if target.value and target.fitted:
            yield "For “", labels.value("parameter", name), "”, ", inline(target.fitted)
            yield " is compared row by row with ", inline(target.value), ". "
        elif target.value and target.value != name:
            values.append((inline(target.value), " for ", labels.value("parameter", name)))
    if values:
        yield "The truth is ", joined(values, "; "), "."


def _listed(experiment: Experiment, key: str, labels: Labels) -> Text:
    values = [labels.value(key, value) for value in experiment.axis(key)]
    return joined(values if len(values) <= 16 else [*values[:3], "...", values[-1]])


def _definition(names: tuple[str, ...], value: Any) -> str | None:
    with contextlib.suppress(InputError):
        return equation(names, parse_value(value))
    return None


def _cases(document: Document, key: str, values: list[Any], labels: Labels) -> None:
    """Named cases as a table if they hold plain numbers, and otherwise as equations."""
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
    lines = []
    for case in cases:
        parts = filter(None, (_definition((name,), case[name]) for name in names if name in case))
        label = quoted(f"{labels.given.get(str(case['name']), case['name'])}:")
        lines.append(
            f"{label} quad & " + ", quad ".join(part.replace(" & ", " ", 1) for part in parts)
        )
    document.equations(lines)


def _estimators(findings: Findings, experiment: Experiment, labels: Labels) -> Table:
    entries = (e for e in findings.manifest.cells if e.experiment == experiment.name)
    oracles = {label for entry in entries for label in entry.oracles}
    body: list[list[Any]] = []
    for label, spec in experiment.spec.estimators.items():
        options = (spec.model_extra or {}) | {"subset": spec.subset, "when": spec.when}
        listed = [f"{key}: {shown(value)}" for key, value in options.items() if value is not None]
        oracle = " (oracle)" * (label in oracles)
        body.append(
            [
                labels.value("estimator", label),
                (spec.method or label) + oracle,
                spec.formula or "",
                ", ".join(listed),
            ]
        )
    note = "An oracle is told something that a real researcher cannot know."
    longest = max(len(plain(tuple(line))) for line in body)
    columns: list[Text] = ["Estimator", "Method", "Formula", "Options"]
    if not any(line[-1] for line in body):
        columns, body = columns[:-1], [line[:-1] for line in body]
    prose = (len(columns) - 1,) * (longest > 85)
    return Table.simple(columns, body, stubs=len(columns), prose=prose, note=note * bool(oracles))
