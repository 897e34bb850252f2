"""Shuffling a sample's rows, and assigning a treatment to exactly m of them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.language.blocks import each
from mcsim.language.groups import Groups, groups_of, stable_order, take
from mcsim.language.logic import gaps
from mcsim.language.scope import Scope


def permute(scope: Scope, x: Any, by: Any = None, cluster: Any = None) -> Any:
    """x in random order within the groups of `by`. A block's columns move together.

    With `cluster`, whole clusters swap their values.
    """
    units = _Units(scope, by, cluster)
    source = np.empty_like(units.shuffled)
    np.put_along_axis(source, np.broadcast_to(units.plain, source.shape), units.shuffled, axis=1)
    source = units.to_rows(source)

    def moved(column: Any) -> Array:
        table = scope.table(column)
        units.require_constant(table, "x")
        return units.result(take(table, source))

    return each(moved, x)


def assign(scope: Scope, m: Any, by: Any = None, cluster: Any = None) -> Array:
    """1 for exactly m rows, or clusters, of each group of `by`, chosen at random; else 0."""
    units, wanted = _Units(scope, by, cluster), scope.table(m)
    groups = units.groups
    if gaps(wanted) is not None or (np.abs(wanted - wanted.round()) > 1e-9).any():
        raise InputError("m must be a whole number; round it, as in floor(n / 2)")
    wanted = wanted.round()
    if (wanted != take(wanted, groups.heads)).any():
        raise InputError("m must be the same for all rows of a group")
    available = take(groups.totals(units.leading), groups.member)
    if (wrong := (wanted < 0) | (wanted > available)).any():
        asked, there = (np.broadcast_to(v, wrong.shape)[wrong][0] for v in (wanted, available))
        what = "rows" if cluster is None else "clusters"
        raise InputError(f"m is {asked:g}, but there are {there:g} {what} to choose from")
    place = np.empty_like(units.shuffled)
    np.put_along_axis(place, units.shuffled, np.arange(place.shape[1]), axis=1)
    place = units.to_rows(place - take(groups.starts, groups.member))
    return units.result((place < wanted).astype(float))


class _Units:
    """What is shuffled: the rows, or the clusters, each of which its first row stands for.

    Attributes:
        leading: The rows that stand for a unit.
        plain, shuffled: All rows by group, the leading ones first: in order, and at random.
    """

    def __init__(self, scope: Scope, by: Any, cluster: Any):
        self.scope, self.groups = scope, groups_of(scope, by)
        self.clusters: Groups | None = None if cluster is None else groups_of(scope, cluster)
        member = self.groups.member
        self.require_constant(member, "by")
        self.leading = self.clusters.position == 0 if self.clusters else scope.table(True)
        keys, count = 2 * member + ~self.leading, 2 * self.groups.count
        self.plain = stable_order(keys, count)
        self.shuffled = np.argsort(scope.table(scope.rng.random(scope.shape)), axis=1)
        if by is not None or cluster is not None:
            self.shuffled = take(self.shuffled, stable_order(take(keys, self.shuffled), count))

    def to_rows(self, table: Array) -> Array:
        """Give each row the value at its unit's leading row."""
        return take(table, self.clusters.heads) if self.clusters else table

    def require_constant(self, table: Array, name: str) -> None:
        leaders = self.to_rows(table)
        if self.clusters and ((leaders != table) & (table == table)).any():
            raise InputError(f"{name} must be the same for all rows of a cluster")

    def result(self, table: Array) -> Array:
        table = self.clusters.masked(table) if self.clusters else table
        return self.scope.from_table(self.groups.masked(table))


PERMUTATIONS: dict[str, Callable[..., Any]] = {"permute": permute, "assign": assign}
