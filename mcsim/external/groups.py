"""Estimates made elsewhere, sorted into the groups that metrics are worked out for."""

import contextlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.files.dataset import Dataset
from mcsim.language.evaluate import number
from mcsim.language.expression import parse
from mcsim.language.maths import CONSTANTS
from mcsim.language.scope import Scope
from mcsim.notices import notify

Key = tuple[Any, ...]

_FEW_TRUTHS = 10


@dataclass
class Groups:
    """The file's numbers by their values of the `by` columns, in the file's order.

    Attributes:
        method: The position of the column that tells the methods apart.
        numbers: For each group its estimate, and perhaps se, truth, df, lower and upper.
    """

    by: list[str]
    method: int | None
    numbers: dict[Key, dict[str, Array]] = field(default_factory=dict)

    def split(self, key: Key) -> tuple[Key, Any]:
        """A key as its setting and its method."""
        if self.method is None:
            return key, None
        return key[: self.method] + key[self.method + 1 :], key[self.method]

    @property
    def settings(self) -> list[str]:
        return [name for j, name in enumerate(self.by) if j != self.method]


def read_groups(
    data: Dataset, sources: dict[str, Any], by: list[str], replication: str | None
) -> Groups:
    """`sources` says where each kind of number comes from: a column, expression or number.

    With a `replication` column, the methods of a setting are lined up by it, and a replication
    that only some of them have is a failure of the others.
    """
    arrays = {key: _numbers(data, source) for key, source in sources.items() if source is not None}
    _check(data, arrays, sources)
    keys = [_labels(data, name) for name in by]
    members: Any = {(): np.arange(len(data))}
    if by:
        frame = pd.DataFrame(dict(enumerate(keys)))
        members = frame.groupby(list(frame), sort=False).indices
    in_order = sorted(members.values(), key=lambda rows: rows[0])
    found = {tuple(key[rows[0]] for key in keys): rows for rows in in_order}
    methods = [j for j, name in enumerate(by) if name.lower() in ("method", "estimator")]
    methods += [j for j, key in enumerate(keys) if isinstance(key[0], str)]
    if by and replication:
        methods.append(0)
    groups = Groups(by, methods[0] if methods else None)
    if "truth" in arrays:
        _check_truths(data, arrays["truth"], found, sources["truth"])
    places = _lined_up(data, replication, groups, found) if replication else found
    for key, rows in places.items():
        own = {name: np.where(rows < 0, np.nan, array[rows]) for name, array in arrays.items()}
        groups.numbers[key] = own
    return groups


def _check(data: Dataset, arrays: dict[str, Array], sources: dict[str, Any]) -> None:
    for name, impossible in (("se", np.less), ("df", np.less_equal)):
        if name in arrays and (rows := np.flatnonzero(impossible(arrays[name], 0))).size:
            cause = f"{name} ({sources[name]}) cannot be {arrays[name][rows[0]]:g}"
            fix = "If it marks a failed fit, give it with --missing."
            raise InputError(f"{cause}. {fix}", data.path, data.line(rows[0]))
    if not np.isfinite(arrays["estimate"]).any():
        raise InputError(f"'{sources['estimate']}' is missing in every row", data.path)


def _check_truths(data: Dataset, truths: Array, found: dict[Key, Array], source: Any) -> None:
    """A few truths that repeat within a group look like settings, which would be pooled."""
    pooled = False
    for rows in found.values():
        distinct = np.unique(truths[rows][np.isfinite(truths[rows])])
        if not len(distinct):
            cause = f"the truth ({source}) is not a finite number"
            raise InputError(cause, data.path, data.line(rows[0]))
        pooled |= 1 < len(distinct) <= min(_FEW_TRUTHS, len(rows) // 2)
    if pooled:
        notify(
            f"The truth ({source}) takes a few values within a group, and each row is judged by "
            "its own. If they are different settings, add the column to --by."
        )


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
    if isinstance(source, str):
        with contextlib.suppress(InputError):  # if no column has this name, it is an expression
            text = f"`{data.column_name(text)}`"
    expression = parse(text)
    names = [name for name in expression.names if name in data.frame or name not in CONSTANTS]
    for name in names:
        data.require_factor(name)
        if data[name].dtype == object:
            row = int(np.argmax(data[name] != ""))
            cause = f"column '{name}' holds text ('{data[name][row]}'), not numbers"
            raise InputError(cause, data.path, data.line(row))
    scope = Scope({name: data[name] for name in names}, (len(data),))
    return np.array(scope.spread(number(expression, scope)), float)


def _labels(data: Dataset, name: str) -> Array:
    """A column as plain values: whole numbers as such, and Stata's codes as their labels."""
    data = data.with_labels([name])
    values, column = data[name], data.column_name(name)
    if (gaps := data.missing(name)).any():
        cause = f"'{name}' is missing, so this row belongs to no group"
        raise InputError(cause, data.path, data.line(int(gaps.argmax())))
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
