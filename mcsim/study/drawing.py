"""Working out a design's stages, for one batch of samples or once for the whole cell."""

import contextlib
import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError, describe
from mcsim.language import logic
from mcsim.language.operators import as_truth
from mcsim.language.reading import MISSING, earlier_reading
from mcsim.language.recursion import recur_together
from mcsim.language.scope import Scope
from mcsim.study.accidents import unexplained
from mcsim.study.samples import Samples
from mcsim.study.stages import Stage

if TYPE_CHECKING:
    from mcsim.study.design import Design


@dataclass
class Held:
    """What the held stages give, with the rows that lags had lost after each, and accidents."""

    values: dict[Stage, dict[str, Any]]
    lost: dict[Stage, Array | None]
    faults: dict[str, Array]


@functools.lru_cache(maxsize=1)
def held_values(design: "Design") -> Held:
    held = Held({}, {}, {})
    if not (stages := [stage for stage in design.stages if stage.held]):
        return held
    if design.user_code:
        design.seed_globally(2, 0)
    values = design.values | (design.data.columns if design.data else {})
    scope = Scope(values, (1, design.size or 0), design.generator(2))
    for stage in stages:
        held.values[stage] = _work_out(design, stage, scope, held.faults)
        held.lost[stage] = scope.lost
        values |= held.values[stage]
        for column in held.values[stage].values():
            if isinstance(column, np.ndarray):
                column.flags.writeable = False  # it outlives the fits, so none may change it
    return held


def draw_samples(design: "Design", rng: Any, count: int, held: Held) -> Samples:
    columns, origin, variables = dict[str, Array](), None, design.variables
    if design.data:
        columns, origin = design.data.draw(rng, count, design.units)
    elif design.function:
        with _at(design, design.line):
            columns = _call(design, rng)
        variables = list(dict.fromkeys([*columns, *variables]))
    rows = next(iter(columns.values())).shape[-1] if columns else design.size or 0
    scope = Scope(values := design.values | columns, (count, rows), rng)
    faults, keep = dict(held.faults), None
    for stage in design.stages:
        if stage.held:
            values |= held.values[stage]
            if (lost := held.lost[stage]) is not None:
                scope.lost = lost if scope.lost is None else scope.lost | lost
        elif stage.defines:
            values |= _work_out(design, stage, scope, faults)
        else:
            keep = _condition(design, stage, scope, faults)
    accidents = {}
    for name, found in faults.items():
        hit: Any = scope.spread(found if keep is None else found & (keep != 0)).any(axis=1)
        if hit.any():
            accidents[name] = hit
    scope.rng = None
    kept = None if keep is None else scope.spread(logic.holds(keep))
    spare = design.data.columns if design.data else {}
    return Samples(scope, variables, kept, accidents, spare, origin)


def _work_out(
    design: "Design", stage: Stage, scope: Scope, faults: dict[str, Array]
) -> dict[str, Any]:
    """The stage's variables. Rows that are NaN by accident are added to `faults`."""
    first, scope.blanked = stage.steps[0], False
    # A name that a design function has given already is its column, and no lag of itself.
    series = stage.defines if stage.recursive and stage.defines[0] not in scope.values else []
    with _at(design, first.line):
        if series:
            others = (s for s in design.stages if s.recursive and s is not stage)
            values = recur_together(stage.steps, scope, [n for s in others for n in s.defines])
        else:
            values = first.define(scope)
    for step in stage.steps:
        found = unexplained(step, [values[name] for name in step.names], scope, series)
        if found is not None:
            faults[step.title] = found
    return values


def _condition(design: "Design", stage: Stage, scope: Scope, faults: dict[str, Array]) -> Any:
    step, scope.blanked = stage.steps[0], False
    with _at(design, step.line):
        keep = as_truth(step.value(scope), step.expression.tree)
    if (found := unexplained(step, keep, scope, [])) is not None:
        faults[step.title] = found
    return keep


def _call(design: "Design", rng: np.random.Generator) -> dict[str, Array]:
    assert design.function is not None
    offered = design.values | {"rng": rng} | ({"size": design.size} if design.size else {})
    arguments = {key: offered[key] for key in design.function.parameters if key in offered}
    try:
        result = design.function.function(**arguments)
    except Exception as error:
        raise InputError(f"the design raised {describe(error)}") from error
    if not hasattr(result, "keys") or not len(result.keys()):
        raise InputError("a design must return a dict of columns or a DataFrame")
    columns = {str(key): np.asarray(result[key]) for key in result}
    shapes = {column.shape for column in columns.values()}
    if len(shapes) > 1 or len(shape := shapes.pop()) != 1:
        found = ", ".join(f"{key} {column.shape}" for key, column in columns.items())
        raise InputError(f"a design's columns must be equally long vectors, but are {found}")
    if shape[0] != design.size and any(stage.held for stage in design.stages):
        raise InputError(f"beside fixed variables the design must return {design.size} rows")
    return {key: column[None] for key, column in columns.items()}


@contextlib.contextmanager
def _at(design: "Design", line: int) -> Iterator[None]:
    try:
        with earlier_reading(MISSING) if design.two_valued else contextlib.nullcontext():
            yield
    except InputError as error:
        cause = f"{error.cause} (in {design.cell})"
        raise InputError(cause, design.file, line) from error.__cause__
