"""Drawing a cell's samples.

Replications are drawn in chunks, each from a stream of its own, so that an expression is
evaluated once for many samples. A chunk is always drawn whole and its size follows from the
design alone, so a replication's sample depends on nothing but the seed, the design, the cell
and its index.
"""

import functools
import random
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcsim.language.seeding import chunk_states, quick_generator
from mcsim.language.step import Step
from mcsim.language.streams import Streams
from mcsim.language.user import UserFunction
from mcsim.study.drawing import draw_samples, held_values
from mcsim.study.resampling import Data
from mcsim.study.samples import Samples, join
from mcsim.study.stages import Stage

DESIGNS: dict[str, UserFunction] = {}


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

    def quick_generator(self, *key: int) -> np.random.Generator:
        """The same stream for our own code, which spawns no others from it."""
        return quick_generator(int(self.stream, 16), key)

    def seed_globally(self, user: int, index: int) -> None:
        """Seed the global streams, for users' code that draws from them in spite of `rng`."""
        seed = (zlib.crc32(f"{self.stream} {user}".encode()) + index * 0x9E3779B1) % 2**32
        np.random.seed(seed)
        random.seed(seed)

    def draw(self, chunk: int, most: int | None = None) -> Samples:
        """The samples of one chunk, or a trial of at `most` so many, which are other samples."""
        held = held_values(self)
        count = min(most, self.chunk) if most else self.chunk
        if not self.user_code:
            return draw_samples(self, self._streams(chunk, chunk + 1), count, held)
        self.seed_globally(0, chunk)
        return draw_samples(self, self.generator(0, chunk), count, held)

    def draw_many(self, first: int, stop: int) -> Samples:
        """Chunks first..stop-1 as one batch, or as many of them as have the shape of the first."""
        if stop - first > 1 and self._drawn_together:
            streams = self._streams(first, stop)
            return draw_samples(self, streams, (stop - first) * self.chunk, held_values(self))
        batches = [_set_aside.pop((self, first), None) or self.draw(first)]
        _set_aside.clear()
        for chunk in range(first + 1, stop):
            if not batches[0].joins(samples := self.draw(chunk)):
                _set_aside[self, chunk] = samples
                break
            batches.append(samples)
        return join(batches)

    def _streams(self, first: int, stop: int) -> Streams:
        return Streams(chunk_states(int(self.stream, 16), first, stop))

    @functools.cached_property
    def _drawn_together(self) -> bool:
        by_period = any(stage.draws_by_period and not stage.held for stage in self.stages)
        return self.size is not None and not self.user_code and not by_period


# The chunk that ended the last batch because it had another shape, and that opens the next.
_set_aside: dict[tuple[Design, int], Samples] = {}
