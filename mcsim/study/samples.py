"""A batch of samples, and the ways to take it apart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.language.blocks import each
from mcsim.language.logic import UNSURE
from mcsim.language.scope import Scope


@dataclass
class Samples:
    """Columns that broadcast to (replications, rows), and which rows are kept.

    Attributes:
        accidents: For each variable that came out as NaN unasked, the samples in which it did.
        spare, origin: A data file's columns that no expression names, and each row's place in it.
    """

    scope: Scope
    variables: list[str]
    keep: Array | None
    accidents: dict[str, Array] = field(default_factory=dict)
    spare: dict[str, Array] = field(default_factory=dict)
    origin: Array | None = None

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, which: slice | Array) -> "Samples":
        return self.take(which)

    @property
    def shape(self) -> tuple[int, ...]:
        assert self.scope.shape is not None
        return self.scope.shape

    def take(self, which: slice | Array | Sequence[int]) -> "Samples":
        """Some of the samples. A slice copies nothing."""

        def pick(array: Array) -> Array:
            return array[which] if array.ndim == 2 and len(array) > 1 else array

        taken = self._with(pick, (len(np.arange(len(self))[which]), self.shape[1]))
        taken.keep = None if self.keep is None else self.keep[which]
        taken.accidents = {name: found[which] for name, found in self.accidents.items()}
        return taken

    def resampled(self, i: int, rows: Array) -> "Samples":
        """A sample for each line of `rows`, made of those rows of sample `i`."""

        def pick(array: Array) -> Array:
            line = array[i % len(array)] if array.ndim == 2 else array
            return line.take(rows) if len(line) > 1 else line[None]

        return replace(self._with(pick, rows.shape), keep=None, accidents={})

    def columns(self, i: int, rows: Array | None) -> dict[str, Array]:
        """Sample `i`, or those of its rows that `rows[i]` marks. A missing word is None."""
        chosen, columns = slice(None) if rows is None else rows[i], {}
        for name in self.variables:
            if name in self.scope.values:
                column = self.scope.spread(self.scope.values[name])[i][chosen]
            else:
                column = self.spare[name][self.scope.spread(self.origin)[i][chosen]]
            if column.dtype.kind in "UO" and (absent := column == "").any():
                column = np.where(absent, np.array(None), column)
            columns[name] = column.astype(float) if column.dtype in (bool, UNSURE) else column
        return columns

    def joins(self, other: "Samples") -> bool:
        """Whether the two have the same columns, of the same length and kind."""
        return (self.shape, self._kinds()) == (other.shape, other._kinds())

    def _kinds(self) -> list[tuple[str, str]]:
        values = self.scope.values
        return [(n, np.asarray(values[n]).dtype.char) for n in self.variables if n in values]

    def _with(self, pick: Callable[[Array], Array], shape: tuple[int, ...]) -> "Samples":
        picked: dict[int, Array] = {}  # a block's columns are also variables of their own

        def part(value: Any) -> Any:
            if not isinstance(value, np.ndarray) or not value.ndim:
                return value
            if id(value) not in picked:
                picked[id(value)] = pick(value)
            return picked[id(value)]

        values = {name: each(part, value) for name, value in self.scope.values.items()}
        scope = Scope(values, shape, lost=part(self.scope.lost))
        return replace(self, scope=scope, origin=part(self.origin))


def join(batches: list[Samples]) -> Samples:
    """Batches, each of which `joins` the first, as one."""
    first = batches[0]
    if len(batches) == 1:
        return first

    def stacked(*values: Any) -> Any:
        if all(value is values[0] for value in values):
            return values[0]
        if not any(map(np.ndim, values)) and all(value == values[0] for value in values):
            return values[0]
        rows = max(np.shape(value)[-1] if np.ndim(value) else 1 for value in values)
        return np.concatenate([np.broadcast_to(value, (len(first), rows)) for value in values])

    values = {
        name: each(stacked, *(batch.scope.values[name] for batch in batches))
        for name in first.scope.values
    }
    lost = None
    if any(batch.scope.lost is not None for batch in batches):
        lost = stacked(
            *(np.zeros(1, bool) if b.scope.lost is None else b.scope.lost for b in batches)
        )
    scope = Scope(values, (len(batches) * len(first), first.shape[1]), lost=lost)
    none = np.zeros(len(first), bool)
    accidents = {
        name: np.concatenate([batch.accidents.get(name, none) for batch in batches])
        for name in {name: None for batch in batches for name in batch.accidents}
    }
    keep = None if first.keep is None else scope.spread(stacked(*(b.keep for b in batches)))
    origin = stacked(*(batch.origin for batch in batches))
    return Samples(scope, first.variables, keep, accidents, first.spare, origin)
