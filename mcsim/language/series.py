"""Functions that follow the order of a sample's rows, and the list of all that look across rows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.language import summaries
from mcsim.language.blocks import whole
from mcsim.language.groups import groups_of, take
from mcsim.language.logic import blank, is_text
from mcsim.language.permutation import PERMUTATIONS
from mcsim.language.scope import Scope
from mcsim.language.summaries import Rows

_LONG = 2**12  # numbers from which a compiled loop pays


def row(scope: Scope) -> Array:
    assert scope.shape is not None
    return np.arange(1.0, scope.shape[-1] + 1)


def lag(scope: Scope, x: Any, k: Any = 1, start: Any = None, by: Any = None) -> Array:
    assert scope.shape is not None
    if start is not None and is_text(start) != is_text(x):
        raise InputError("x and start must both be numbers, or both words")
    groups = groups_of(scope, by)
    k = min(whole(k, "k", 1), scope.shape[-1])
    opening = groups.earlier(k) < 0
    lost = opening & (start is None)
    if scope.lost is not None:
        before = scope.table(scope.lost)
        lost = lost | before | (groups.lagged(before, k) & ~opening)
    scope.lost = scope.from_table(lost)
    values = groups.lagged(scope.table(x), k)
    if is_text(values):
        values = np.where(opening, "" if start is None else start, values)
    elif start is None and len(opening) == 1 and values.dtype == np.float64:
        values[:, opening[0]] = np.nan
    else:
        values = np.where(opening, np.nan if start is None else start, values)
    return scope.from_table(groups.masked(values))


def first(scope: Scope, x: Any, by: Any = None, where: Any = None) -> Array:
    rows, table = Rows(scope, by, where, x), scope.table(x)
    n = table.shape[1]
    if rows.used is None and rows.groups:
        return rows.result(take(table, take(rows.groups.order, rows.groups.starts.clip(max=n - 1))))
    places = rows.only(np.arange(n), n)
    if rows.groups:
        heads = rows.groups.reduce(np.minimum, places, n)
    else:
        heads = places.min(axis=1, keepdims=True)
    return rows.result(blank(take(table, np.minimum(heads, n - 1)), heads == n))


def cumsum(scope: Scope, x: Any, by: Any = None, where: Any = None) -> Array:
    rows = Rows(scope, by, where, x)
    table = rows.only(x, 0.0)
    if rows.groups is None and table.size < _LONG:
        return scope.from_table(np.cumsum(table, axis=1))
    from mcsim.language import kernels  # numba is slow to import

    if rows.groups is None:
        kernels.running_sums(np.require(table, float, ["C", "W"]), out := np.empty(table.shape))
        return scope.from_table(out)
    shape = np.broadcast_shapes(table.shape, rows.groups.member.shape)
    out = np.array(np.broadcast_to(table, shape), order="C")
    kernels.accumulate(out, np.ascontiguousarray(rows.groups.member), np.empty(rows.groups.count))
    return scope.from_table(rows.groups.masked(out))


_OVER_ROWS_IN_USE: dict[str, Callable[..., Any]] = {
    "first": first,
    "cumsum": cumsum,
    "sum": summaries.total,
    "count": summaries.count,
    "mean": summaries.mean,
    "var": summaries.var,
    "sd": summaries.sd,
    "cov": summaries.cov,
    "corr": summaries.corr,
    "median": summaries.median,
    "quantile": summaries.quantile,
    "smallest": summaries.smallest,
    "largest": summaries.largest,
    "rank": summaries.rank,
}
SUMMARIES = frozenset(_OVER_ROWS_IN_USE)
SERIES: dict[str, Callable[..., Any]] = {"row": row, "lag": lag}
SERIES |= _OVER_ROWS_IN_USE | PERMUTATIONS
