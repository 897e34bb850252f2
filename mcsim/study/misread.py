"""Where the release that stored format 1 read a spec otherwise than it is written."""

import ast
import contextlib
import functools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.language.blocks import each
from mcsim.language.evaluate import evaluate
from mcsim.language.expression import Expression, parse, parts
from mcsim.language.formula import parse_formula
from mcsim.language.reading import MISSING, ROUNDING, SPELLING, earlier_reading
from mcsim.language.scope import Scope
from mcsim.language.syntax import shorten
from mcsim.spec.load import written_values
from mcsim.spec.place import Place
from mcsim.study.accidents import missing_rows
from mcsim.study.building import build_design
from mcsim.study.cells import Cell, expand
from mcsim.study.design import Design
from mcsim.study.study import Experiment, Study

_SIMULATED = {"grid", "only", "constants", "design", "estimators"}
_FAULTS = {
    MISSING: "treated a missing value as a number in a condition",
    ROUNDING: "made no allowance for rounding in a condition",
}
_ROWS_TRIED = 2_000_000  # for each experiment, shared among its cells

_Written = list[tuple[Place, Expression, ast.expr]]


def misreadings(study: Study) -> list[str]:
    """A sentence for each line whose stored results are those of another reading.

    Spelling and conditions on a cell are checked in full. Conditions on a sample are tried both
    ways on its first replications.
    """
    found: dict[int, str] = {}
    for place, text in _simulated(study):
        now = _expressions(text)
        with earlier_reading(SPELLING):
            before = _expressions(text)
        for (new, _), (old, _) in zip(now, before, strict=False):
            if new.text != old.text:
                found.setdefault(place.line, f"read {shorten(new.text)} as {shorten(old.text)}")
    for experiment in study.experiments.values():
        for line, fault in _conditions(study, experiment, _written(study, experiment)):
            found.setdefault(line, _FAULTS[fault])
    return [
        f"Line {line} of the spec: the release that stored these results {what}, so they may be "
        "wrong. `mcsim run` computes them again."
        for line, what in sorted(found.items())
    ]


def misread_samples(study: Study) -> set[str]:
    """The experiments with a misreading that no storage key shows: in their samples or fits."""
    found = set()
    for name, experiment in study.experiments.items():
        written = [
            entry
            for entry in _written(study, experiment)
            if _key(entry[0]) != "only" and entry[0].path[-1] != "when"
        ]
        if any(_conditions(study, experiment, written)):
            found.add(name)
    return found


def _simulated(study: Study) -> Iterator[tuple[Place, str]]:
    for place, text in written_values(study.spec):
        if _key(place) in _SIMULATED and place.path[-1] != "name":
            yield place, text


def _written(study: Study, experiment: Experiment) -> _Written:
    own = (pair for pair in _simulated(study) if _belongs(pair[0], experiment))
    return [(place, *found) for place, text in own for found in _expressions(text)]


def _conditions(
    study: Study, experiment: Experiment, written: _Written
) -> Iterator[tuple[int, str]]:
    if not any(_has_condition(expression) for _, expression, _ in written):
        return
    spec, cells = experiment.spec, []
    for reading in (contextlib.nullcontext(), earlier_reading(MISSING, ROUNDING)):
        with contextlib.suppress(InputError), reading:
            cells += expand(experiment.name, spec, experiment.place, study.full)
    cells = list({tuple(cell.coordinates.values()): cell for cell in cells}.values())
    of_sample: _Written = []
    for entry in written:
        place, expression, tree = entry
        for cell in cells if _has_condition(expression) else ():
            scope = cell.scope()
            if expression.needs_sample or not set(expression.names) <= scope.values.keys():
                of_sample.append(entry)
                break
            if fault := _fault(functools.partial(evaluate, expression, scope, tree)):
                yield place.line, fault
                break
    rows = _ROWS_TRIED / max(len(cells), 1)
    if not of_sample or spec.design is None or not spec.estimators:
        return
    for cell in cells:
        with contextlib.suppress(InputError):
            design = build_design(spec.design, experiment.place / "design", cell, study.seed)
            yield from _in_samples(design, cell, written, rows)


def _in_samples(
    design: Design, cell: Cell, written: _Written, rows: float
) -> Iterator[tuple[int, str]]:
    most = max(1, int(rows // (design.size or rows)))
    samples = design.draw(0, most)
    for fault in _FAULTS:
        with earlier_reading(fault):
            before = replace(design).draw(0, most)  # a copy, which shares no held variables
        for step in design.steps:
            pairs = [(samples.scope.values[n], before.scope.values[n]) for n in step.names]
            same = all(_same(*pair, samples.keep) for pair in pairs)
            if not same or (not pairs and not _same(samples.keep, before.keep)):
                yield step.line, fault
                return
    values = cell.values | dict(samples.scope.values)
    fitted = [entry for entry in written if _key(entry[0]) == "estimators" and not entry[1].draws]
    for label in dict.fromkeys(_label(place) for place, _, _ in fitted):
        own = [entry for entry in fitted if _label(entry[0]) == label]
        yield from _in_estimator(own, Scope(values, samples.shape, rows=samples.keep))


def _in_estimator(written: _Written, scope: Scope) -> Iterator[tuple[int, str]]:
    """Only the rows that the estimator was fitted to can have been misread."""

    def value(expression: Expression, tree: ast.expr) -> Any:
        return evaluate(expression, replace(scope), tree)

    rows = scope.spread(True if scope.rows is None else scope.rows)
    for place, expression, tree in sorted(written, key=lambda e: e[0].path[-1] != "subset"):
        compute = functools.partial(value, expression, tree)
        with contextlib.suppress(InputError):
            if place.path[-1] == "subset":
                if fault := _fault(_as_subset(compute), rows):
                    yield place.line, fault
                rows = rows & _as_subset(compute)()
            elif place.path[-1] == "formula":
                with earlier_reading(MISSING):
                    absent = missing_rows(compute())
                rows = rows if absent is None else rows & ~absent
    for place, expression, tree in written:
        compute = functools.partial(value, expression, tree)
        if place.path[-1] not in ("subset", "when") and (fault := _fault(compute, rows)):
            yield place.line, fault


def _label(place: Place) -> Any:
    return place.path[3 if place.path[0] == "experiments" else 1]


def _as_subset(compute: Callable[[], Any]) -> Callable[[], Any]:
    """A row is left out whether its condition is false or missing."""
    return lambda: np.nan_to_num(np.asarray(compute(), float)) != 0


def _fault(compute: Callable[[], Any], rows: Any = None) -> str | None:
    """The fault under which `compute` gives something else on `rows`, if there is one."""
    with contextlib.suppress(InputError):
        now = compute()
        for fault in _FAULTS:
            with earlier_reading(fault):
                if not np.all(each(functools.partial(_same, rows=rows), now, compute())):
                    return fault
    return None


def _same(a: Any, b: Any, rows: Any = None) -> bool:
    equal = np.asarray(a == b)
    if all(np.asarray(side).dtype.kind == "f" for side in (a, b)):
        equal = equal | (np.isnan(a) & np.isnan(b))
    return bool(np.all(equal if rows is None else equal | ~rows))


def _expressions(text: str) -> list[tuple[Expression, ast.expr]]:
    """The expressions in a value of the spec, be it one or a formula."""
    with contextlib.suppress(InputError):
        return [(expression := parse(text), expression.tree)]
    with contextlib.suppress(InputError):
        formula = parse_formula(text)
        outcome = [(formula.outcome, formula.outcome.tree)] if formula.outcome else []
        return outcome + [(factor.expression, factor.tree) for factor in formula.factors]
    return []


def _has_condition(expression: Expression) -> bool:
    kinds = ast.Compare | ast.BoolOp | ast.IfExp | ast.Not
    logical = any(isinstance(node, kinds) for node in parts(expression.tree))
    return logical or "where" in expression.built_in


def _key(place: Place) -> Any:
    """The key of an experiment that `place` is under."""
    path = place.path[2:] if place.path[:1] == ("experiments",) else place.path
    return path[0] if path else None


def _belongs(place: Place, experiment: Experiment) -> bool:
    own = (experiment.place / _key(place)).path
    return place.path[: len(own)] == own
