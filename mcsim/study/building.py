"""From a spec's design to the `Design` of one cell."""

import hashlib
import json
from typing import Any

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.language.maths import CONSTANTS
from mcsim.language.step import Step
from mcsim.language.user import UserFunction
from mcsim.spec.design import DesignSpec
from mcsim.spec.place import Place
from mcsim.study.cells import Cell
from mcsim.study.design import DESIGNS, Design
from mcsim.study.stages import arrange, hold, read_steps
from mcsim.study.trial import allow_burn_in

MAX_ROWS, MAX_VALUES = 10_000_000, 200_000_000


def build_design(spec: DesignSpec, place: Place, cell: Cell, seed: int) -> Design:
    with place / "function":
        function = _find_function(spec.function, cell)
    if spec.size is None and function is None and cell.data is None:
        raise place.error("the design needs a 'size', the number of rows to draw")
    with place / "size":
        size, units = _size(spec, cell)
    steps, needed = read_steps(spec, place, cell)
    with place / "size":
        width = sum(max(1, len(step.names)) for step in steps)
        rows = size or (units * cell.data.rows // cell.data.units if cell.data else 0)
        if rows * (total := width + (len(cell.data.named) if cell.data else 0)) > MAX_VALUES:
            raise InputError(
                f"{rows:,} rows of {total:,} variables are past the limit of {MAX_VALUES:,} values"
            )
    stages = arrange(steps, cell.data.names if cell.data else ())
    if spec.fixed or (size and not function):
        with place / "fixed":
            stages = hold(stages, spec.fixed, _steady(spec, cell, size, steps))
    used = {name for step in steps for name in step.expression.names}
    used |= function.parameters.keys() if function else set()
    design = Design(
        stream=_stream(spec, cell, seed, size, units, steps[:needed]),
        size=size,
        chunk=1 if function or size is None else _chunk(size, width, steps, cell),
        values={name: value for name, value in cell.values.items() if name in used},
        function=function,
        stages=tuple(stages),
        file=place.file,
        line=place.line,
        cell=str(cell),
        data=cell.data,
        units=units,
    )
    return allow_burn_in(design)


def _size(spec: DesignSpec, cell: Cell) -> tuple[int | None, int]:
    """The rows of a sample, if they are always as many, and the units drawn from a data file."""
    asked = None if spec.size is None else cell.count(spec.size, "the sample size", MAX_ROWS)
    if (data := cell.data) is None:
        return asked, 0
    units = asked or data.units
    if data.resample is None and units != data.rows:
        raise InputError(
            f"the data have {data.rows:,} rows, not {units:,}. Leave 'size' out, or draw that "
            "many with `resample: rows`"
        )
    if units > data.units and not data.replace:
        raise InputError(
            f"{units:,} {data.resample} cannot be drawn from {data.units:,} without replacement"
        )
    if (rows := units * data.rows // data.units) > MAX_ROWS:
        raise InputError(f"a sample would have {rows:,} rows; the limit is {MAX_ROWS:,}")
    return (rows if data.rows_a_unit else None), units


def _steady(spec: DesignSpec, cell: Cell, size: int | None, steps: list[Step]) -> set[str]:
    """The names that are the same in every sample before any variable is."""
    if size is None:
        raise InputError("a variable can be fixed only if every sample has the same 'size'")
    steady = {*CONSTANTS, *cell.values}
    if cell.data and cell.data.resample is None:
        return steady.union(cell.data.names)
    if cell.data:
        drawn = set(cell.data.names)
        for name in drawn.intersection(spec.fixed).difference(*(step.defines for step in steps)):
            raise InputError(
                f"'{name}' is resampled with its rows; without 'resample' all are held"
            )
        return steady - drawn
    return steady


def _stream(
    spec: DesignSpec, cell: Cell, seed: int, size: int | None, units: int, steps: list[Step]
) -> str:
    """What seeds the cell's samples. Changing this rule would change every stored sample."""
    drawn = [(step.names, step.expression.text) for step in steps]
    coordinates = {k: v if isinstance(v, str) else float(v) for k, v in cell.coordinates.items()}
    identity: list[Any] = [seed, spec.function, size, drawn, coordinates]
    if spec.fixed:
        identity.append(sorted(spec.fixed))
    if cell.data:
        identity.append([cell.data.resample, cell.data.replace, cell.data.units, units])
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:32]


def _chunk(size: int, width: int, steps: list[Step], cell: Cell) -> int:
    """Replications drawn from one stream. Changing this rule would change every stored sample."""
    recursive = any(name in step.expression.names for step in steps for name in step.defines)
    most, rows = (256, 2**19) if recursive else (64, 2**15 if size <= 4096 else 2**17)
    if any(step.blocks for step in steps):
        rows = min(rows, 2**21 // width)
    if cell.data:
        size = size if cell.data.replace else max(size, cell.data.units)
        rows = min(rows, 2**17)
    return min(most, 1 << max(0, (rows // size).bit_length() - 1))


def _find_function(name: str | None, cell: Cell) -> UserFunction | None:
    if name is None:
        return None
    if name not in DESIGNS:
        raise InputError(f"unknown design '{name}'. {suggestion(name, DESIGNS)}")
    for key, parameter in DESIGNS[name].parameters.items():
        if parameter.default is parameter.empty and key not in (*cell.values, "rng", "size"):
            hint = suggestion(key, cell.values)
            raise InputError(f"the design '{name}' takes '{key}', which the cell lacks. {hint}")
    return DESIGNS[name]
