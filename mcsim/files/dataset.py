"""A user's table as the named arrays that expressions read."""

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from estimators.core.errors import suggestion
from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.files.codes import suspected_code
from mcsim.files.doubts import Doubt, doubt
from mcsim.files.table import find_column, read_table, tidy_frame
from mcsim.notices import notify

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Mapping[str, Any]

_READING = ("encoding", "separator", "decimal", "header", "sheet", "missing", "text", "limit")


@dataclass
class Dataset:
    """A table whose columns are converted, and checked, when they are first used."""

    frame: pd.DataFrame
    path: Path | None = None
    _arrays: dict[str, Array] = field(default_factory=dict)
    _filled: tuple[str, ...] = ()

    @classmethod
    def of(cls, source: Source, reading: Mapping[str, Any] | None = None) -> "Dataset":
        """`source` is a file or a table in memory; `reading` has options of `read_table`."""
        options = dict(reading or {})
        for key in options.keys() - set(_READING):
            raise InputError(f"'{key}' is no option for reading. {suggestion(key, _READING)}")
        if isinstance(source, str | os.PathLike):
            return cls(read_table(Path(source), **options), Path(source))
        try:
            frame = pd.DataFrame(source)
        except (TypeError, ValueError) as error:
            raise InputError(f"the data must be a file or a table of columns: {error}") from None
        typed = {key: options[key] for key in ("decimal", "missing", "text") if key in options}
        return cls(tidy_frame(frame, **typed))

    def __len__(self) -> int:
        return len(self.frame)

    def __getitem__(self, name: str) -> Array:
        """A column as floats with NaN where missing, or as strings with "" where missing."""
        if name not in self._arrays:
            self._arrays[name] = self._array(self.column_name(name))
        return self._arrays[name]

    def column_name(self, name: str) -> str:
        try:
            return find_column(name, self.frame.columns, self.path)
        except InputError:
            top = self.frame.head(10)
            if self.path and len(lines := top.index[top.isin([name]).any(axis=1)]) == 1:
                cause = f"there is no column '{name}'. If this line has the names, use --header."
                raise InputError(cause, self.path, lines[0]) from None
            raise

    @property
    def names(self) -> list[str]:
        return list(self.frame.columns)

    def missing(self, name: str) -> Array:
        values = self[name]
        return values == "" if values.dtype == object else np.isnan(values)

    def line(self, row: int) -> int:
        return int(self.frame.index[row])

    def order(self, name: str) -> list[str]:
        """The order of a categorical column's levels; empty for any other column."""
        kind = self.frame[self.column_name(name)].dtype
        return list(map(str, kind.categories)) if isinstance(kind, pd.CategoricalDtype) else []

    def labels(self, name: str) -> Array:
        """A column that is used as labels: dates and long identifiers are words here."""
        name = self.column_name(name)
        column = self.frame[name]
        if dates := self.frame.attrs.get("dates", {}).get(name):
            return _words(column.map(dates))
        if name not in self.frame.attrs["unread"] and (_is_long(column) or not _is_numeric(column)):
            return self._checked_words(name)
        return self[name]

    def with_labels(self, names: Iterable[str]) -> "Dataset":
        """The same table, in which these columns are read as `labels`."""
        labels = {name: self.labels(name) for name in names if name not in self._filled}
        return replace(self, _arrays=self._arrays | labels)

    def require_factor(self, name: str) -> None:
        """Refuse a column as a factor if it seems to be numbers that could not be read."""
        found = self._doubt(self.column_name(name))
        if found and found.grave:
            line = self.line(
                int(np.argmax(_words(self.frame[self.column_name(name)]) == found.word))
            )
            raise InputError(found.cause, self.path, line)

    def changed(self, columns: Mapping[str, Array]) -> "Dataset":
        """The same table with other values in some columns."""
        return replace(
            self, _arrays=self._arrays | dict(columns), _filled=(*self._filled, *columns)
        )

    def rows(self, rows: Array) -> pd.DataFrame:
        """Every column at `rows`, for an estimator that asks for `data`."""
        used = {name: values[rows] for name, values in self._arrays.items()}
        frame = self.frame.iloc[rows].reset_index(drop=True)
        for name, values in used.items():
            frame[name] = pd.Series(values).mask(self.missing(name)[rows])
        frame.attrs = {}
        return frame

    def _array(self, name: str) -> Array:
        if problem := self.frame.attrs["unread"].get(name):
            raise InputError(problem[0], self.path, problem[1])
        column = self.frame[name]
        if not _is_numeric(column):
            if found := self._doubt(name):
                notify(f"{found.cause[0].upper()}{found.cause[1:]}")
            return self._checked_words(name)
        values = column.to_numpy(float, na_value=np.nan)
        if (code := suspected_code(values)) is not None:
            line = self.line(int(np.argmax(values == code)))
            notify(
                f"Column '{name}' has {code:.15g} on line {line}, which is read as a number. "
                "If it stands for no value, name it with --missing."
            )
        return values

    def _doubt(self, name: str) -> Doubt | None:
        column, attrs = self.frame[name], self.frame.attrs
        declared = name in attrs["text"] or isinstance(column.dtype, pd.CategoricalDtype)
        if declared or name in attrs["unread"] or _is_numeric(column):
            return None
        return doubt(name, [word for word in pd.unique(_words(column)) if word])

    def _checked_words(self, name: str) -> Array:
        words = _words(self.frame[name])
        self._warn_of_twins(name, words)
        return words

    def _warn_of_twins(self, name: str, words: Array) -> None:
        seen: dict[str, str] = {}
        for word in pd.unique(words):
            key = re.sub(r"[\s.]", "", unicodedata.normalize("NFKC", word).casefold())
            if word and (twin := seen.setdefault(key, word)) != word:
                first, second = (self.line(int(np.argmax(words == w))) for w in (twin, word))
                notify(
                    f"Column '{name}' has both '{twin}' (line {first}) and '{word}' (line "
                    f"{second}), which count as different values. Spell them alike if they are one."
                )
                return


def _is_long(column: pd.Series) -> bool:
    return column.dtype.kind in "iu" and bool((column.abs() >= 10**15).any())


def _is_numeric(column: pd.Series) -> bool:
    """Long identifiers are not, if floats would merge some of them."""
    if _is_long(column):
        return bool(column.astype(float).nunique() == column.nunique())
    return column.dtype.kind in "biuf"


def _words(column: pd.Series) -> Array:
    return column.astype(object).map(str).where(column.notna(), "").to_numpy(object)
