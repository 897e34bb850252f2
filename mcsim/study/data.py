"""Reading the file that a design's `data` names."""

import hashlib
import json
import re
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from estimators.core.errors import suggestion
from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.files.options import in_a_spec
from mcsim.language.groups import Groups
from mcsim.language.logic import is_missing
from mcsim.notices import notify
from mcsim.spec.design import DataSpec
from mcsim.spec.load import Spec, confined, written_values
from mcsim.spec.place import Place
from mcsim.spec.schema import ExperimentSpec
from mcsim.study.resampling import Data

if TYPE_CHECKING:
    from mcsim.files.dataset import Dataset

MAX_BYTES, MAX_VALUES = 100_000_000, 10_000_000

_LONGEST_PACKED = 32  # characters; longer words stay Python's strings, which need no padding


def read_data(
    spec: Spec, section: ExperimentSpec, place: Place, files: dict[Path, Path]
) -> Data | None:
    """The data of the experiment at `place`, if it has any. The file is added to `files`."""
    if section.design is None or (keys := section.design.data) is None:
        return None
    from mcsim.files.dataset import Dataset  # pandas is slow to import

    place = place / "design" / "data"
    with place / "file":
        path = files[confined(keys.file)] = spec.path(keys.file)
    reading = keys.model_dump(exclude={"file", "resample", "cluster", "replace"}, exclude_none=True)
    text = "\n".join(value for _, value in written_values(spec))
    with in_a_spec(path):
        table = Dataset.of(path, reading | {"limit": MAX_BYTES})
        if (size := len(table) * len(table.names)) > MAX_VALUES:
            raise InputError(f"it has {size:,} values; a design's limit is {MAX_VALUES:,}")
        names = _free_names(table.names, section, keys)
        named = [name for name in names if _mentions(text, name)]
        columns = {name: _column(table, name, name in named) for name in names}
    readable = {name: column for name, column in columns.items() if column is not None}
    if not readable:
        raise place.error(f"'{keys.file}' has no column that the design could use")
    clusters = None
    if keys.cluster is not None:
        with place / "cluster":
            clusters = _clusters(table, keys.cluster, readable)
        source = f"{keys.cluster}_in_file"
        readable.setdefault(source, readable[keys.cluster])
        named = list(dict.fromkeys([*named, keys.cluster, source]))
    digest = hashlib.sha256(path.read_bytes())
    digest.update(json.dumps(keys.model_dump(exclude={"file"}), sort_keys=True).encode())
    how = keys.resample, keys.replace, keys.cluster, clusters
    return Data(readable, tuple(named), digest.hexdigest(), *how)


def _free_names(names: list[str], section: ExperimentSpec, keys: DataSpec) -> list[str]:
    """The spec's own names win over the file's."""
    cases = [case for values in section.grid.values() for case in values if isinstance(case, dict)]
    taken = {"full", *section.grid, *section.constants}
    taken |= {name for case in cases for name in case if name != "name"}
    for name in taken.intersection(names):
        notify(f"The column '{name}' of {keys.file} is left out, since the spec has that name.")
    return [name for name in names if name not in taken]


def _mentions(text: str, name: str) -> bool:
    return name in text and bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text))


def _column(table: "Dataset", name: str, named: bool) -> Array | None:
    """Only a column that the spec names is checked; a damaged one that it does not is left out."""
    raw = table.frame[name]
    if named:
        column = table[name]
    elif name in table.frame.attrs["unread"]:
        return None
    elif raw.dtype.kind in "biuf":
        column = raw.to_numpy(float, na_value=np.nan)
    else:
        column = raw.astype(object).map(str).where(raw.notna(), "").to_numpy(object)
    if column.dtype == object and max(map(len, column)) <= _LONGEST_PACKED:
        return column.astype(str)
    return np.ascontiguousarray(column)


def _clusters(table: "Dataset", name: str, names: Collection[str]) -> Groups:
    if name not in names:
        raise InputError(f"the data have no column '{name}'. {suggestion(name, names)}")
    labels = table.labels(name)
    if (absent := is_missing(labels)).any():
        line = table.line(int(absent.argmax()))
        raise InputError(f"'{name}' is missing, so this row is in no cluster", table.path, line)
    return Groups([np.unique(labels, return_inverse=True)[1][None]])
