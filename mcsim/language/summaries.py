"""Summaries of each sample, or of each group of its rows.

Without `by`, a summary is one number a sample: its last axis has length 1. With `by`, each row
gets the value of its group. A summary of a missing value is missing, unless a lag has cost it.
"""

from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.language.groups import Groups, groups_of, stable_order, take
from mcsim.language.logic import is_missing
from mcsim.language.scope import Scope


class Rows:
    """The rows that a summary of some `columns` runs over, and their groups.

    `used` has the scope's rows that meet `where`, less those at which a column lacks a lag. None
    means all.
    """

    def __init__(self, scope: Scope, by: Any, where: Any, *columns: Any):
        self.scope = scope
        self.groups: Groups | None = None if by is None else groups_of(scope, by)
        masks = [mask for mask in (scope.rows, where) if mask is not None]
        if scope.lost is not None:
            masks += [~(scope.lost & is_missing(x)) for x in columns]
        self.used: Array | None = None
        for mask in masks:
            self.used = scope.table(mask if self.used is None else mask & self.used)

    def only(self, x: Any, otherwise: Any) -> Array:
        table = self.scope.table(x)
        return table if self.used is None else np.where(self.used, table, otherwise)

    def total(self, x: Any) -> Array:
        """Sums of shape (samples, groups)."""
        if self.groups:
            return self.groups.totals(self.only(x, 0.0))
        # NumPy's pairwise sum depends on the layout, and a sample's must not depend on its batch.
        return np.ascontiguousarray(self.only(x, 0.0), float).sum(axis=1, keepdims=True)

    def count(self) -> Array:
        if self.groups and self.used is None:
            return self.groups.sizes.astype(float)
        return self.total(1.0)

    def centred(self, x: Any) -> Array:
        return self.scope.table(x) - self.by_row(self.total(x) / self.count())

    def by_row(self, values: Array) -> Array:
        return take(values, self.groups.member) if self.groups else values

    def result(self, values: Array) -> Array:
        return self.scope.from_table(self.groups.spread(values) if self.groups else values)

    def order(self, table: Array) -> Array:
        """The rows by group, and within each from the smallest value to the missing."""
        order = np.argsort(table, axis=1)
        if self.groups is None:
            return order
        return take(order, stable_order(take(self.groups.member, order), self.groups.count))


def total(scope: Scope, x: Any, by: Any = None, where: Any = None) -> Array:
    rows = Rows(scope, by, where, x)
    return rows.result(rows.total(x))


def count(scope: Scope, x: Any = None, by: Any = None, where: Any = None) -> Array:
    """The rows, or those where x is not missing."""
    rows = Rows(scope, by, where)
    return rows.result(rows.count() if x is None else rows.total(~is_missing(x)))


def mean(scope: Scope, x: Any, by: Any = None, where: Any = None) -> Array:
    rows = Rows(scope, by, where, x)
    return rows.result(rows.total(x) / rows.count())


def var(scope: Scope, x: Any, by: Any = None, where: Any = None) -> Array:
    rows = Rows(scope, by, where, x)
    return rows.result(rows.total(rows.centred(x) ** 2) / np.maximum(rows.count() - 1, 0))


def sd(scope: Scope, x: Any, by: Any = None, where: Any = None) -> Array:
    return np.sqrt(var(scope, x, by, where))


def cov(scope: Scope, x: Any, y: Any, by: Any = None, where: Any = None) -> Array:
    rows = Rows(scope, by, where, x, y)
    products = rows.total(rows.centred(x) * rows.centred(y))
    return rows.result(products / np.maximum(rows.count() - 1, 0))


def corr(scope: Scope, x: Any, y: Any, by: Any = None, where: Any = None) -> Array:
    rows = Rows(scope, by, where, x, y)
    a, b = rows.centred(x), rows.centred(y)
    spread = np.sqrt(rows.total(a * a)) * np.sqrt(rows.total(b * b))
    return rows.result(np.clip(rows.total(a * b) / spread, -1, 1))


def smallest(scope: Scope, x: Any, by: Any = None, where: Any = None) -> Array:
    return _extreme(Rows(scope, by, where, x), x, np.minimum, np.inf)


def largest(scope: Scope, x: Any, by: Any = None, where: Any = None) -> Array:
    return _extreme(Rows(scope, by, where, x), x, np.maximum, -np.inf)


def median(scope: Scope, x: Any, by: Any = None, where: Any = None) -> Array:
    return quantile(scope, x, 0.5, by, where)


def quantile(scope: Scope, x: Any, q: Any, by: Any = None, where: Any = None) -> Array:
    """Linear between order statistics, as by default in NumPy and R."""
    if np.shape(q)[-1:] not in ((), (1,)) or np.any((q < 0) | (q > 1)):
        raise InputError("q must be one number between 0 and 1")
    rows = Rows(scope, by, where, x)
    table, counts = rows.only(x, np.nan), rows.count()
    if rows.groups:
        ranked, starts = take(table, rows.order(table)), rows.groups.starts
    else:
        ranked, starts = np.sort(table, axis=1), np.zeros((1, 1), np.int64)

    def at(place: Array) -> Array:
        index = starts + np.nan_to_num(place).astype(np.int64)
        return take(ranked, index.clip(0, ranked.shape[1] - 1))

    place = q * (counts - 1)
    below, above, share = at(np.floor(place)), at(np.ceil(place)), place % 1
    values = np.where(below == above, below, below * (1 - share) + above * share)
    unknown = (counts == 0) | np.isnan(at(counts - 1)) | np.isnan(place)
    return rows.result(np.where(unknown, np.nan, values))


def rank(scope: Scope, x: Any, by: Any = None, where: Any = None) -> Array:
    """From 1, with ties given their average. A row that is missing or left out has none."""
    rows = Rows(scope, by, where, x)
    table = rows.only(x, np.nan)
    order = rows.order(table)
    ranked, place = take(table, order), np.arange(order.shape[1])
    starts = take(rows.by_row(rows.groups.starts), order) if rows.groups else 0
    opens = np.ones(order.shape, bool)
    opens[:, 1:] = ranked[:, 1:] != ranked[:, :-1]
    opens |= place == starts
    closes = np.roll(opens, -1, axis=1)
    low = np.maximum.accumulate(np.where(opens, place, 0), axis=1)
    high = np.minimum.accumulate(np.where(closes, place, len(place))[:, ::-1], axis=1)[:, ::-1]
    out = np.empty(order.shape)
    ranks = np.where(np.isnan(ranked), np.nan, (low + high) / 2 - starts + 1)
    np.put_along_axis(out, order, ranks, axis=1)
    return scope.from_table(rows.groups.masked(out) if rows.groups else out)


def _extreme(rows: Rows, x: Any, ufunc: np.ufunc, worst: float) -> Array:
    table = rows.only(x, worst)
    if rows.groups:
        values = rows.groups.reduce(ufunc, table, worst)
    else:
        values = ufunc.reduce(table, axis=1, keepdims=True, initial=worst)
    return rows.result(np.where(rows.count() > 0, values, np.nan))
