"""A block of one estimator's fits in one cell, and what is known of a key's history."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from estimators.core.fit import Array
from mcsim.runner.columns import Fits
from mcsim.store.origin import Origin

Span = tuple[int, int]


class Unreadable(Exception):
    """A block is no longer as it was stored: its file has gone, or is damaged."""


class History(NamedTuple):
    """Of the histories that files give for a key, the greatest holds.

    Attributes:
        generation: How often the key's results were discarded. Earlier generations are void.
        since: When this generation was begun, in seconds from 1970.
        trusted: False for results of format 1, until some were computed again and agreed.
    """

    generation: int
    since: float
    trusted: bool


@dataclass(frozen=True, slots=True)
class Block:
    """Replications start..stop-1 under `key`, counted from 0.

    Attributes:
        limit: The time limit that one of its fits passed. The block counts for that limit only.
        checksum: That of what `load` gives, if it is known.
    """

    key: str
    start: int
    stop: int
    limit: str | None
    origin: Origin
    columns: tuple[str, ...]
    load: Callable[[], Fits]
    checksum: int | None = None

    def part(self, start: int, stop: int) -> "Block":
        if (start, stop) == (self.start, self.stop):
            return self
        return replace(
            self,
            start=start,
            stop=stop,
            checksum=None,
            load=lambda: _slice(self.load(), start - self.start, stop - self.start),
        )


def gaps(spans: Iterable[Span], wanted: Span) -> list[Span]:
    """The parts of `wanted` that `spans` do not cover."""
    found, (reached, end) = [], wanted
    for start, stop in [*sorted(spans), (end, end)]:
        if reached < min(start, end):
            found.append((reached, min(start, end)))
        reached = max(reached, stop)
    return found


def tile(blocks: Iterable[Block], wanted: Span) -> list[Block]:
    """The parts of one key's `blocks` that lie in `wanted`, in order and without overlap."""
    parts, (reached, end) = [], wanted
    for block in sorted(blocks, key=lambda block: (block.start, -block.stop)):
        start, stop = max(reached, block.start), min(end, block.stop)
        if start < stop:
            parts.append(block.part(start, stop))
            reached = stop
    return parts


def agree(first: Fits, second: Fits) -> bool:
    """Whether the same fits failed, and the others gave the same numbers but for rounding."""
    if first.failures.keys() != second.failures.keys():
        return False
    absent, sound = np.full(first.count, np.nan), np.ones(first.count, bool)
    sound[list(first.failures)] = False
    for name in first.columns.keys() | second.columns.keys():
        one, other = (fits.columns.get(name, absent)[sound] for fits in (first, second))
        if not np.isclose(one, other, rtol=1e-7, atol=1e-13, equal_nan=True).all():
            return False
    return True


def _slice(fits: Fits, start: int, stop: int) -> Fits:
    def within(texts: dict[int, str]) -> dict[int, str]:
        return {i - start: text for i, text in texts.items() if start <= i < stop}

    columns = {
        name: values[start:stop]
        for name, values in fits.columns.items()
        if _reported(values[start:stop], values)
    }
    return Fits(stop - start, columns, within(fits.failures), within(fits.flags))


def _reported(part: Array, whole: Array) -> bool:
    """False for a column that only the replications outside `part` have put into the block."""
    return bool(not np.isnan(part).all() or np.isnan(whole).all())
