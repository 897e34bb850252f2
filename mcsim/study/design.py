"""Drawing a cell's samples.

Replications are drawn in chunks, each from a stream of its own, so that an expression is
evaluated once for many samples. A chunk is always drawn whole and its size follows from the
design alone, so a replication's sample depends on nothing but the seed, the design, the cell
and its index.
"""

import hashlib
import json
import random
import zlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from estimators.core.errors import suggestion
from estimators.core.fit import Array
from mcsim.errors import InputError, describe
from mcsim.language.evaluate import condition, evaluate, is_text
from mcsim.language.expression import Expression, parse
from mcsim.language.recursion import recur
from mcsim.language.scope import Scope
from mcsim.language.user import UserFunction
from mcsim.spec.place import Place
from mcsim.study.cells import Cell, targets

if TYPE_CHECKING:  # workers need no schema, and start faster without it
    from mcsim.spec.design import DesignSpec

MAX_ROWS, MAX_VALUES = 10_000_000, 200_000_000
DESIGNS: dict[str, UserFunction] = {}


class Step(NamedTuple):
    """One line of a design: the variables that it defines, or none for `keep`."""

    names: tuple[str, ...]
    expression: Expression
    line: int


@dataclass
class Samples:
    """A chunk of samples: columns of shape (replications, rows), and which rows are kept."""

    scope: Scope
    variables: list[str]
    keep: Array | None

    def single(self, i: int) -> "Samples":
        """Sample `i` as a chunk of its own."""

        def pick(value: Any) -> Any:
            return self.scope.spread(value)[i : i + 1] if isinstance(value, np.ndarray) else value

        values = {name: pick(value) for name, value in self.scope.values.items()}
        shape = (1, *(self.scope.shape or ())[1:])
        return Samples(
            Scope(values, shape, lost=pick(self.scope.lost)), self.variables, pick(self.keep)
        )

    def frame(self, i: int, rows: Array | None) -> Any:
        """Sample `i` as a DataFrame, or those of its rows that `rows[i]` marks."""
        # Imported here because most workers never need it, and start faster without.
        import pandas as pd

        chosen = slice(None) if rows is None else rows[i]
        columns = {n: self.scope.spread(self.scope.values[n])[i][chosen] for n in self.variables}
        return pd.DataFrame(
            {n: c.astype(float) if c.dtype == bool else c for n, c in columns.items()}
        )


@dataclass(frozen=True)
class Design:
    """A design as it stands in one cell. `values` holds just the names that it uses."""

    stream: str
    size: int | None
    values: dict[str, Any]
    function: UserFunction | None
    steps: tuple[Step, ...]
    file: str
    line: int
    cell: str

    @property
    def variables(self) -> list[str]:
        return [name for step in self.steps for name in step.names]

    @property
    def user_code(self) -> list[UserFunction]:
        called = [f for step in self.steps for f in step.expression.user.values()]
        return [*filter(None, [self.function]), *called]

    @property
    def chunk(self) -> int:
        """Replications drawn at once. Changing this rule would change every stored sample."""
        if self.function or self.size is None:
            return 1
        recursive = any(name in step.expression.names for step in self.steps for name in step.names)
        most, rows = (256, 2**19) if recursive else (64, 2**15 if self.size <= 4096 else 2**17)
        return min(most, 1 << max(0, (rows // self.size).bit_length() - 1))

    def generator(self, *key: int) -> np.random.Generator:
        """The stream (0, chunk) draws samples, and (1, method, replication) serves an estimator."""
        seed = np.random.SeedSequence(int(self.stream, 16), spawn_key=key)
        return np.random.Generator(np.random.SFC64(seed))

    def seed_globally(self, user: int, index: int) -> None:
        """Seed the global streams, for users' code that draws from them in spite of `rng`."""
        seed = (zlib.crc32(f"{self.stream} {user}".encode()) + index * 0x9E3779B1) % 2**32
        np.random.seed(seed)
        random.seed(seed)

    def draw(self, chunk: int, shape: tuple[int, int] | None = None) -> Samples:
        """The samples of one chunk, or a trial of another `shape`."""
        rng, line, keep = self.generator(0, chunk), self.line, None
        if self.user_code:
            self.seed_globally(0, chunk)
        try:
            columns = self._call(rng)
            rows = next(iter(columns.values())).shape[1] if columns else self.size or 0
            values = self.values | columns
            scope = Scope(values, shape or (self.chunk, rows), rng)
            for names, expression, line in self.steps:  # noqa: B007
                if names:
                    values |= _define(names, expression, scope)
                else:
                    keep = condition(expression, scope)
        except InputError as error:
            raise InputError(
                f"{error.cause} (in {self.cell})", self.file, line
            ) from error.__cause__
        scope.rng = None
        return Samples(scope, list(dict.fromkeys([*columns, *self.variables])), keep)

    def _call(self, rng: np.random.Generator) -> dict[str, Array]:
        if self.function is None:
            return {}
        offered = self.values | {"rng": rng} | ({"size": self.size} if self.size else {})
        arguments = {key: offered[key] for key in self.function.parameters if key in offered}
        try:
            result = self.function.function(**arguments)
        except Exception as error:
            raise InputError(f"the design raised {describe(error)}") from error
        if not hasattr(result, "keys") or not len(result.keys()):
            raise InputError("a design must return a dict of columns or a DataFrame")
        columns = {str(key): np.asarray(result[key]) for key in result}
        shapes = {column.shape for column in columns.values()}
        if len(shapes) > 1 or len(shapes.pop()) != 1:
            found = ", ".join(f"{key} {column.shape}" for key, column in columns.items())
            raise InputError(f"a design's columns must be equally long vectors, but are {found}")
        return {key: column[None] for key, column in columns.items()}


def build_design(spec: "DesignSpec", place: Place, cell: Cell, seed: int) -> Design:
    """The design `spec` in `cell`, with the cell's deferred names put in where first needed."""
    with place / "function":
        function = _find_function(spec.function, cell)
    if spec.size is None and function is None:
        raise place.error("the design needs a 'size', the number of rows to draw")
    with place / "size":
        size = None if spec.size is None else cell.count(spec.size, "the sample size", MAX_ROWS)
    steps: list[Step] = []

    def defined() -> set[str]:
        return {name for step in steps for name in step.names}

    def add_deferred(names: Any) -> None:
        for name in names:
            if name in cell.deferred and name not in defined():
                add((name,), *cell.deferred[name])

    def add(names: tuple[str, ...], expression: Expression, where: Place) -> None:
        add_deferred(name for name in expression.names if name not in names)
        if repeated := defined().intersection(names):
            raise where.error(f"the variable '{min(repeated)}' is defined twice")
        if later := (declared - defined() - set(names)).intersection(expression.names):
            raise where.error(
                f"'{min(later)}' is used before it is defined. Variables go in order, and series "
                "that feed back on each other need a design function"
            )
        if function is None:
            with where:
                expression.require([*cell.values, *defined(), *(names if len(names) == 1 else ())])
        steps.append(Step(names, expression, where.line))

    declared = {name for key in spec.variables for name in targets(key)}
    written = [(tuple(targets(k)), v, place / "variables" / k) for k, v in spec.variables.items()]
    for names, source, where in written + ([((), spec.keep, place / "keep")] if spec.keep else []):
        with where:
            add(names, parse(source), where)
    drawn = [(step.names, step.expression.text) for step in steps]
    add_deferred(sorted(cell.deferred))
    if size and size * len(steps) > MAX_VALUES:
        raise (place / "size").error(
            f"{size:,} rows of {len(steps)} variables are past the limit of {MAX_VALUES:,} values"
        )
    used = {name for step in steps for name in step.expression.names}
    used |= function.parameters.keys() if function else set()
    values = {name: value for name, value in cell.values.items() if name in used}
    coordinates = {k: v if isinstance(v, str) else float(v) for k, v in cell.coordinates.items()}
    identity = json.dumps([seed, spec.function, size, drawn, coordinates], sort_keys=True)
    stream = hashlib.sha256(identity.encode()).hexdigest()[:32]
    return Design(stream, size, values, function, tuple(steps), place.file, place.line, str(cell))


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


def _define(names: tuple[str, ...], expression: Expression, scope: Scope) -> dict[str, Any]:
    if names[0] in expression.names and names[0] not in scope.values:
        return {names[0]: recur(names[0], expression, scope)}
    value = evaluate(expression, scope)
    parts = value if isinstance(value, list) else [value]
    if len(parts) != len(names):
        raise InputError(
            f"this gives {len(parts)} value(s) a row for {len(names)} name(s); "
            "write as many names as parts, as in `z1, z2: ...`"
        )
    for part in parts:
        if not is_text(part) and np.asarray(part).dtype.kind not in "biuf":
            raise InputError("a variable needs one number a row")
    return dict(zip(names, parts, strict=True))
