"""The groups that `by=` makes of each sample's rows."""

import functools
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.language.logic import blank, gaps, is_text
from mcsim.language.reading import FAULTS, MISSING
from mcsim.language.scope import Scope

_MOST_ROWS_KEPT = 2**17


class Groups:
    """Arrays here are (samples, rows), with a single line if all samples are grouped alike.

    Attributes:
        member: Each row's group, from 0 and below `count`. A group may be empty.
        absent: The rows whose label is missing, or None. They are a group, and get no result.
    """

    def __init__(self, labels: list[Array]):
        self.member, self.count = _numbered(labels[0])
        for more in labels[1:]:
            member, count = _numbered(more)
            self.member, self.count = _numbered(self.member * count + member)
        holes = [found for found in map(gaps, labels) if found is not None]
        self.absent = functools.reduce(np.logical_or, holes) if holes else None
        self._earlier: dict[int, Array] = {}

    @functools.cached_property
    def order(self) -> Array:
        """The rows, group by group."""
        return stable_order(self.member, self.count)

    @functools.cached_property
    def in_order(self) -> bool:
        """Whether all samples are grouped alike, with the groups one after another."""
        return len(self.member) == 1 and bool((np.diff(self.member) >= 0).all())

    @functools.cached_property
    def sizes(self) -> Array:
        return self.totals(np.ones(self.member.shape)).astype(np.int64)

    @functools.cached_property
    def starts(self) -> Array:
        """Where each group begins in `order`."""
        return np.cumsum(self.sizes, axis=1) - self.sizes

    @functools.cached_property
    def position(self) -> Array:
        """Each row's place in its group, from 0."""
        rank = np.empty_like(self.order)
        np.put_along_axis(rank, self.order, np.arange(rank.shape[1]), axis=1)
        return rank - take(self.starts, self.member)

    @functools.cached_property
    def heads(self) -> Array:
        """For each row, the first row of its group."""
        return take(self.order, take(self.starts, self.member))

    def earlier(self, k: int) -> Array:
        """For each row, the row k before it in its group, or -1."""
        if k not in self._earlier:
            place = take(self.starts, self.member) + np.maximum(self.position - k, 0)
            self._earlier[k] = np.where(self.position >= k, take(self.order, place), -1)
        return self._earlier[k]

    def lagged(self, table: Array, k: int) -> Array:
        """The values at `earlier(k)`. Rows that have none get any value."""
        if not self.in_order:
            return take(table, self.earlier(k))
        out = np.empty(table.shape, table.dtype)
        out[:, k:], out[:, :k] = table[:, : table.shape[1] - k], table[:, :1]
        return out

    def totals(self, table: Array) -> Array:
        """Sums of shape (samples, groups), each taken in the order of the rows."""
        index, values = self._flat(table)
        lines = max(len(table), len(self.member))
        return np.bincount(index, values, lines * self.count).reshape(lines, self.count)

    def reduce(self, ufunc: np.ufunc, table: Array, initial: float) -> Array:
        out = np.full((max(len(table), len(self.member)), self.count), initial, table.dtype)
        ufunc.at(out.reshape(-1), *self._flat(table))
        return out

    def spread(self, values: Array) -> Array:
        """Give each row the value of its group."""
        if self.in_order:
            return self.masked(values.repeat(self.sizes[0], axis=1))
        return self.masked(take(values, self.member))

    def masked(self, table: Array) -> Array:
        if self.absent is None or MISSING in FAULTS.get():
            return table
        return blank(table, self.absent)

    def _flat(self, table: Array) -> tuple[Array, Array]:
        lines = max(len(table), len(self.member))
        index = self.member + self.count * np.arange(lines)[:, None]
        return index.ravel(), np.broadcast_to(table, index.shape).ravel()


def groups_of(scope: Scope, by: Any) -> Groups:
    """The groups of one variable, or of a list of them. Those that recur are worked out once."""
    keys = by if isinstance(by, list) else [0.0 if by is None else by]
    if not keys or not all(
        isinstance(key, np.ndarray | np.generic | str | float | int) for key in keys
    ):
        raise InputError("by takes a variable or a list of them, as in by=[firm, year]")
    labels = [scope.table(key) for key in keys]
    labels = [table.astype(str) if table.dtype == object else table for table in labels]
    if all(len(table) == 1 and 0 < table.size <= _MOST_ROWS_KEPT for table in labels):
        return _remembered(tuple((table.dtype.str, table.tobytes()) for table in labels))
    return Groups(labels)


def take(table: Array, index: Array) -> Array:
    """Each sample's values at its `index`. Either may be one line that serves all samples."""
    if len(index) == 1:
        return table.take(index[0], axis=1)
    if len(table) == 1:
        return table[0].take(index)
    return table.take(index % table.shape[1] + table.shape[1] * np.arange(len(table))[:, None])


def stable_order(member: Array, count: int) -> Array:
    """NumPy sorts short integers in linear time."""
    return np.argsort(member.astype(np.uint16) if count < 2**16 else member, axis=1, kind="stable")


@functools.lru_cache(maxsize=8)
def _remembered(labels: tuple[tuple[str, bytes], ...]) -> Groups:
    return Groups([np.frombuffer(content, kind)[None] for kind, content in labels])


def _numbered(labels: Array) -> tuple[Array, int]:
    """Each label as a small whole number, and a bound on those."""
    if not labels.size:
        return np.zeros(labels.shape, np.int64), 1
    if is_text(labels):
        labels = np.searchsorted(np.unique(labels), labels)
    elif labels.dtype.kind not in "iu":
        labels = labels.astype(float, copy=False)
    low, high = labels.min(), labels.max()
    if float(high) - float(low) < labels.shape[1]:
        member = (labels - low).astype(np.int64)
        if (member + low == labels).all():
            return member, int(member.max()) + 1
    order = np.argsort(labels, axis=1)
    ranked = take(labels, order)
    changes = (ranked[:, 1:] != ranked[:, :-1]) & (ranked[:, :-1] == ranked[:, :-1])
    member = np.zeros(labels.shape, np.int64)
    np.put_along_axis(member, order[:, 1:], np.cumsum(changes, axis=1), axis=1)
    return member, int(member.max()) + 1
