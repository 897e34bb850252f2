"""Drawing a cell's samples.

Replications are drawn in chunks, each from a stream of its own, so that an expression is
evaluated once for many samples. A chunk is always drawn whole and its size follows from the
design alone, so a replication's sample depends on nothing but the seed, the design, the cell
and its index.
"""

import contextlib
import functools
import random
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError, describe
from mcsim.language import logic
from mcsim.language.operators import as_truth
from mcsim.language.reading import MISSING, earlier_reading
from mcsim.language.recursion import recur_together
from mcsim.language.scope import Scope
from mcsim.language.step import Step
from mcsim.language.streams import Streams
from mcsim.language.user import UserFunction
from mcsim.study.accidents import unexplained
from mcsim.study.resampling import Data
from mcsim.study.samples import Samples, join
from mcsim.study.stages import Stage

DESIGNS: dict[str, UserFunction] = {}


def build_design(*arguments: Any) -> "Design":
    from mcsim.study import building

    return building.build_design(*arguments)


@dataclass(frozen=True, eq=False)
class Design:
    """A design as it stands in one cell.

    Attributes:
        size: The rows of a sample, or None if they may differ.
        chunk: The replications that one stream draws.
        values: The cell's values that it uses.
        units: The rows or clusters that are drawn from `data`.
        two_valued: A condition on a missing value is false; see `trial.allow_burn_in`.
    """

    stream: str
    size: int | None
    chunk: int
    values: dict[str, Any]
    function: UserFunction | None
    stages: tuple[Stage, ...]
    file: str
    line: int
    cell: str
    data: Data | None = None
    units: int = 0
    two_valued: bool = False

    @functools.cached_property
    def steps(self) -> tuple[Step, ...]:
        return tuple(step for stage in self.stages for step in stage.steps)

    @functools.cached_property
    def variables(self) -> list[str]:
        """The sample's columns, but for those of a design function."""
        own = (name for step in self.steps for name in step.names)
        return list(dict.fromkeys([*(self.data.names if self.data else ()), *own]))

    @property
    def blocks(self) -> dict[str, int]:
        return {name: len(own) for step in self.steps for name, own in step.blocks}

    @property
    def names(self) -> list[str]:
        """What an expression of the sample may name."""
        return [*self.variables, *self.blocks]

    @property
    def width(self) -> int:
        """The numbers that a row holds."""
        named = len(self.data.named) if self.data else 0
        return max(1, named + sum(len(step.names) for step in self.steps))

    @property
    def identity(self) -> tuple[Any, ...]:
        """All that the samples depend on, but for users' code."""
        steps = [(step.names, step.expression.text) for step in self.steps]
        more = [self.data.digest] if self.data else []
        return self.stream, steps, sorted(self.values.items()), *more

    @functools.cached_property
    def user_code(self) -> list[UserFunction]:
        called = [f for step in self.steps for f in step.expression.user.values()]
        return [*filter(None, [self.function]), *called]

    def generator(self, *key: int) -> np.random.Generator:
        """Streams: (0, chunk) of samples, (1, method, replication) of a fit, (2,) of `fixed`."""
        seed = np.random.SeedSequence(int(self.stream, 16), spawn_key=key)
        return np.random.Generator(np.random.SFC64(seed))

    def seed_globally(self, user: int, index: int) -> None:
        """Seed the global streams, for users' code that draws from them in spite of `rng`."""
        seed = (zlib.crc32(f"{self.stream} {user}".encode()) + index * 0x9E3779B1) % 2**32
        np.random.seed(seed)
        random.seed(seed)

    def draw(self, chunk: int, shape: tuple[int, ...] | None = None) -> Samples:
        """The samples of one chunk, or a trial with `shape[0]` of them."""
        held = _held(self)
        if self.user_code:
            self.seed_globally(0, chunk)
        count = min(shape[0], self.chunk) if shape else self.chunk
        return self._samples(self.generator(0, chunk), count, held)

    def draw_many(self, first: int, stop: int) -> Samples:
        """Chunks first..stop-1 as one batch, or as many of them as have the shape of the first."""
        if stop - first > 1 and self._drawn_together:
            streams = Streams([self.generator(0, chunk) for chunk in range(first, stop)])
            return self._samples(streams, (stop - first) * self.chunk, _held(self))
        batches = [_set_aside.pop((self, first), None) or self.draw(first)]
        _set_aside.clear()
        for chunk in range(first + 1, stop):
            if not batches[0].joins(samples := self.draw(chunk)):
                _set_aside[self, chunk] = samples
                break
            batches.append(samples)
        return join(batches)

    @functools.cached_property
    def _drawn_together(self) -> bool:
        by_period = any(stage.draws_by_period and not stage.held for stage in self.stages)
        return self.size is not None and not self.user_code and not by_period

    def _samples(self, rng: Any, count: int, held: "_Held") -> Samples:
        with self._at(self.line):
            columns, origin = self._opening(rng, count)
        rows = next(iter(columns.values())).shape[-1] if columns else self.size or 0
        scope = Scope(values := self.values | columns, (count, rows), rng)
        faults: dict[str, Array] = {}
        keep = None
        for stage in self.stages:
            if stage.held:
                values |= {name: held.values[stage][name] for name in stage.defines}
                if (lost := held.lost[stage]) is not None:
                    scope.lost = lost if scope.lost is None else scope.lost | lost
            elif stage.defines:
                values |= self._work_out(stage, scope, faults)
            else:
                keep = self._keep(stage.steps[0], scope, faults)
        accidents = {}
        for name, found in (held.faults | faults).items():
            found = scope.spread(found if keep is None else found & (keep != 0)).any(axis=1)
            if found.any():
                accidents[name] = found
        scope.rng = None
        variables = (
            list(dict.fromkeys([*columns, *self.variables])) if self.function else self.variables
        )
        kept = None if keep is None else scope.spread(logic.holds(keep))
        spare = self.data.columns if self.data else {}
        return Samples(scope, variables, kept, accidents, spare, origin)

    def _work_out(self, stage: Stage, scope: Scope, faults: dict[str, Array]) -> dict[str, Any]:
        """The stage's variables. Rows that are NaN by accident are added to `faults`."""
        first, scope.blanked = stage.steps[0], False
        recursive = stage.recursive and stage.defines[0] not in scope.values
        with self._at(first.line):
            if recursive:
                earlier = [name for s in self.stages if s.recursive for name in s.defines]
                values = recur_together(stage.steps, scope, set(earlier) - set(stage.defines))
            else:
                values = first.define(scope)
        for step in stage.steps:
            columns = [values[name] for name in step.names]
            found = unexplained(step, columns, scope, stage.defines if recursive else [])
            if found is not None:
                faults[step.title] = found
        return values

    def _keep(self, step: Step, scope: Scope, faults: dict[str, Array]) -> Any:
        scope.blanked = False
        with self._at(step.line):
            keep = as_truth(step.value(scope), step.expression.tree)
        if (found := unexplained(step, keep, scope, [])) is not None:
            faults[step.title] = found
        return keep

    def _opening(self, rng: Any, count: int) -> tuple[dict[str, Array], Array | None]:
        """The columns that come before the variables."""
        if self.data:
            return self.data.draw(rng, count, self.units)
        return self._call(rng) if self.function else {}, None

    def _call(self, rng: np.random.Generator) -> dict[str, Array]:
        assert self.function is not None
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
        if len(shapes) > 1 or len(shape := shapes.pop()) != 1:
            found = ", ".join(f"{key} {column.shape}" for key, column in columns.items())
            raise InputError(f"a design's columns must be equally long vectors, but are {found}")
        if shape[0] != self.size and any(stage.held for stage in self.stages):
            raise InputError(f"beside fixed variables the design must return {self.size} rows")
        return {key: column[None] for key, column in columns.items()}

    @contextlib.contextmanager
    def _at(self, line: int) -> Iterator[None]:
        try:
            with earlier_reading(MISSING) if self.two_valued else contextlib.nullcontext():
                yield
        except InputError as error:
            cause = f"{error.cause} (in {self.cell})"
            raise InputError(cause, self.file, line) from error.__cause__


@dataclass
class _Held:
    """What the held stages give, with the rows that lags had lost after each."""

    values: dict[Stage, dict[str, Any]]
    lost: dict[Stage, Array | None]
    faults: dict[str, Array]


# The chunk that ended the last batch because it had another shape, and that opens the next.
_set_aside: dict[tuple[Design, int], Samples] = {}


@functools.lru_cache(maxsize=1)
def _held(design: Design) -> _Held:
    held = _Held({}, {}, {})
    if not (stages := [stage for stage in design.stages if stage.held]):
        return held
    if design.user_code:
        design.seed_globally(2, 0)
    values = design.values | (design.data.columns if design.data else {})
    scope = Scope(values, (1, design.size or 0), design.generator(2))
    for stage in stages:
        values |= held.values.setdefault(stage, design._work_out(stage, scope, held.faults))
        held.lost[stage] = scope.lost
    return held
