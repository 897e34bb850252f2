"""A user's table as the named arrays that expressions read."""

import os
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.files.table import find_column, read_table, tidy_frame
from mcsim.notices import notify

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Mapping[str, Any]


@dataclass
class Dataset:
    """A table whose columns are converted, and checked, when they are first used."""

    frame: pd.DataFrame
    path: Path | None = None
    _arrays: dict[str, Array] = field(default_factory=dict)

    @classmethod
    def of(cls, source: Source, reading: Mapping[str, Any] | None = None) -> "Dataset":
        """`source` is a file or a table in memory; `reading` has options of `read_table`."""
        options = dict(reading or {})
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

    def changed(self, columns: Mapping[str, Array]) -> "Dataset":
        """The same table with other values in some columns."""
        return replace(self, _arrays=self._arrays | dict(columns))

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
        long_ids = column.dtype.kind in "iu" and (column.abs() > 2**53).any()  # floats merge them
        if column.dtype.kind in "biuf" and not long_ids:
            return column.to_numpy(float, na_value=np.nan)
        words = column.astype(object).map(str).where(column.notna(), "").to_numpy(object)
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
