"""Estimates made elsewhere, sorted into the groups that metrics are worked out for."""

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from estimators.core.fit import Array
from mcsim.data.names import columns_used
from mcsim.errors import InputError
from mcsim.files.dataset import Dataset
from mcsim.language.evaluate import number
from mcsim.language.expression import parse
from mcsim.language.scope import Scope
from mcsim.metrics.draws import Draws
from mcsim.study.cells import shown

Key = tuple[Any, ...]


@dataclass
class Groups:
    """Draws by their values of the `by` columns. The column at `method` tells the methods apart."""

    by: list[str]
    method: int | None
    draws: dict[Key, Draws]

    def split(self, key: Key) -> tuple[Key, Any]:
        """A key as its setting and its method."""
        if self.method is None:
            return (), ""
        return key[: self.method] + key[self.method + 1 :], key[self.method]

    def label(self, method: Any) -> str:
        """A method's name: a word speaks for itself, and a number needs its column's name."""
        return (
            method if isinstance(method, str) else f"{self.by[self.method or 0]} = {shown(method)}"
        )

    @property
    def settings(self) -> list[str]:
        return [name for j, name in enumerate(self.by) if j != self.method]


def group_draws(
    data: Dataset,
    columns: dict[str, Any],
    by: list[str],
    replication: str | None,
    **levels: float,
) -> Groups:
    """`columns` says where each field of `Draws` comes from: a column, expression or number.

    With a `replication` column, the methods of a setting are lined up by it, and a replication
    that only some of them have is a failure of the others.
    """
    arrays = {key: _numbers(data, source) for key, source in columns.items() if source is not None}
    for field, bad in (("se", lambda x: x < 0), ("df", lambda x: x <= 0)):
        if field in arrays and (rows := np.flatnonzero(bad(arrays[field]))).size:
            cause = f"{field} ({columns[field]}) cannot be {arrays[field][rows[0]]:g}"
            raise InputError(
                f"{cause}. If it marks a failed fit, give it with --missing.",
                data.path,
                data.line(rows[0]),
            )
    if not np.isfinite(arrays["estimate"]).any():
        raise InputError(f"'{columns['estimate']}' is missing in every row", data.path)
    keys = [_labels(data, name) for name in by]
    members = (
        pd.DataFrame(dict(enumerate(keys))).groupby(list(range(len(by))), sort=False).indices
        if by
        else {(): np.arange(len(data))}
    )
    worded = [j for j, key in enumerate(keys) if isinstance(key[0], str)]
    named = [j for j, name in enumerate(by) if name.lower() in ("method", "estimator")]
    groups = Groups(by, next(iter([*named, *worded, *range(len(by))]), None), {})
    found = {tuple(key[rows[0]] for key in keys): rows for rows in members.values()}
    found = dict(sorted(found.items(), key=lambda item: item[1][0]))
    places = _lined_up(data, replication, groups, found) if replication else found
    truths = arrays.pop("truth", None)
    for key, rows in places.items():
        truth = None if truths is None else _truth(data, truths, found[key], columns["truth"])
        own = {name: np.where(rows < 0, np.nan, array[rows]) for name, array in arrays.items()}
        groups.draws[key] = Draws(truth=truth, **own, **levels)  # type: ignore[arg-type]
    return groups


def _lined_up(
    data: Dataset, column: str, groups: Groups, found: dict[Key, Array]
) -> dict[Key, Array]:
    """Each group's row for every replication of its setting, or -1 where it has none."""
    ids, shared, places = _labels(data, column), dict[Key, set[Any]](), {}
    for key, rows in found.items():
        shared.setdefault(groups.split(key)[0], set()).update(ids[rows])
    for key, rows in found.items():
        index = pd.Index(ids[rows])
        if index.has_duplicates:
            row = rows[index.duplicated().argmax()]
            cause = f"{column} {ids[row]} repeats in a group; does --by lack a column?"
            raise InputError(cause, data.path, data.line(row))
        place = index.get_indexer(sorted(shared[groups.split(key)[0]]))
        places[key] = np.where(place < 0, -1, rows[place])
    return places


def _numbers(data: Dataset, source: Any) -> Array:
    text = str(source)
    with contextlib.suppress(InputError):  # if no column has this name, it is an expression
        text = f"`{data.column_name(text)}`" if isinstance(source, str) else text
    expression = parse(text)
    names = columns_used(data, expression.names)
    for name in names:
        if data[name].dtype == object:
            row = int(np.argmax(data[name] != ""))
            raise InputError(
                f"column '{name}' holds text ('{data[name][row]}'), not numbers",
                data.path,
                data.line(row),
            )
    scope = Scope({name: data[name] for name in names}, (len(data),))
    gaps = np.any([data.missing(name) for name in names], axis=0)
    return np.where(gaps, np.nan, scope.spread(number(expression, scope)))


def _labels(data: Dataset, name: str) -> Array:
    """A column as plain values: whole numbers as such, and Stata's codes as their labels."""
    values, column = data[name], data.column_name(name)
    if (gaps := data.missing(name)).any():
        raise InputError(
            f"'{name}' is missing, so this row belongs to no group",
            data.path,
            data.line(int(gaps.argmax())),
        )
    codes, distinct = pd.factorize(values)
    plain = distinct.tolist()
    if data.frame[column].dtype.kind == "b":
        plain = list(map(bool, plain))
    elif values.dtype != object:
        plain = [int(x) if x.is_integer() else x for x in plain]
        if labels := data.frame.attrs.get("labels", {}).get(column):
            worded = [labels.get(x, str(x)) for x in plain]
            plain = worded if len(set(worded)) == len(plain) else plain
    return np.array(plain, object)[codes]


def _truth(data: Dataset, values: Array, rows: Array, source: Any) -> float:
    values = values[rows]
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        raise InputError(
            f"the truth ({source}) is not a finite number", data.path, data.line(rows[0])
        )
    if len(others := known[values[known] != values[known[0]]]):
        cause = f"the truth ({source}) changes within a group; add its column to --by"
        raise InputError(cause, data.path, data.line(rows[others[0]]))
    return float(values[known[0]])
