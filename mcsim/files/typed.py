"""Formats whose columns have types: those of Stata, SAS, SPSS and R, Parquet, Feather and JSON.

As in the programs that write them, labelled values and dates stay numbers. `attrs["labels"]`
has the labels by column and number, and `attrs["dates"]` a Stata file's dates.
"""

import io
import json
import tempfile
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from mcsim.errors import InputError
from mcsim.files.archives import Opened, choose
from mcsim.files.columns import tidy
from mcsim.files.formats import library, reading
from mcsim.files.text import decode

_READSTAT = {
    "SPSS": "read_sav",
    "SPSS portable": "read_por",
    "SAS": "read_sas7bdat",
    "SAS transport": "read_xport",
}


def read_typed(file: Opened, path: Path, encoding: str | None) -> pd.DataFrame:
    with reading(file.format, path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about parts of the file that are not used
        if file.format == "Stata":
            return _stata(file.content)
        if file.format == "Parquet":
            return pd.read_parquet(io.BytesIO(file.content))
        if file.format == "Feather":
            return pd.read_feather(io.BytesIO(file.content))
        if file.format == "JSON":
            return _json(decode(file.content, path, encoding), file.sheet, path)
        if file.format == "R data":
            return _r_data(file, path, encoding)
        return _readstat(file, path, encoding)


def _stata(content: bytes) -> pd.DataFrame:
    with pd.read_stata(io.BytesIO(content), iterator=True) as reader:
        frame = reader.read(convert_categoricals=False, convert_dates=False)
        sets = reader.value_labels()
        # pandas has no public way to tell a variable's format, or which labels it uses.
        used = dict(zip(frame.columns, getattr(reader, "_lbllist", frame.columns), strict=False))
        formats = dict(zip(frame.columns, getattr(reader, "_fmtlist", ()), strict=False))
    dated = [name for name, form in formats.items() if form.startswith(("%td", "%tc", "%d"))]
    dates = {}
    if dated:
        shown = pd.read_stata(io.BytesIO(content), columns=dated, convert_categoricals=False)
        for name in dated:
            days = frame[name].dropna().drop_duplicates()
            texts = [str(date).removesuffix(" 00:00:00") for date in shown[name][days.index]]
            dates[name] = dict(zip(days.tolist(), texts, strict=True))
    labels = {name: sets[key] for name, key in used.items() if key in sets}
    frame.attrs = {"labels": _tidy_labels(labels), "dates": dates}
    return frame


def _readstat(file: Opened, path: Path, encoding: str | None) -> pd.DataFrame:
    read = getattr(library("pyreadstat", file.format, path), _READSTAT[file.format])
    options = {"encoding": encoding} if encoding and file.format != "SPSS portable" else {}
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "data")
        copy.write_bytes(file.content)
        frame, about = read(str(copy), disable_datetime_conversion=True, **options)
    frame.attrs["labels"] = _tidy_labels(about.variable_value_labels)
    return frame


def _tidy_labels(labels: dict[str, dict[Any, str]]) -> dict[str, dict[Any, str]]:
    return {name: {code: tidy(text) for code, text in own.items()} for name, own in labels.items()}


def _r_data(file: Opened, path: Path, encoding: str | None) -> pd.DataFrame:
    rdata = library("rdata", file.format, path)
    workspace = file.content.startswith(b"RD")
    parsed = rdata.parser.parse_data(file.content, extension=".rda" if workspace else ".rds")
    content = rdata.conversion.convert(parsed, default_encoding=encoding or "utf-8")
    objects = content if isinstance(content, dict) else {file.name: content}
    frames = {str(name): own for name, own in objects.items() if isinstance(own, pd.DataFrame)}
    return frames[choose(frames, file.sheet, "data frame", path)]


def _json(text: str, sheet: str | None, path: Path) -> pd.DataFrame:
    """A list of records, a record a line, an object of columns, or pandas' `split` and `table`."""
    content = _parsed(text, path)
    if isinstance(content, dict) and {"columns", "data"} <= content.keys():
        return pd.DataFrame(content["data"], columns=content["columns"])
    if isinstance(content, dict):
        tables = {name: own for name, own in content.items() if _is_records(own)}
        if tables:
            content = tables[choose(tables, sheet, "list", path)]
    if _is_records(content):
        return pd.json_normalize(content)
    if isinstance(content, dict) and all(isinstance(own, list | dict) for own in content.values()):
        by_row = all(name.isdigit() for name in content)
        return pd.DataFrame.from_dict(content, orient="index" if by_row else "columns")
    example = '[{"y": 1, "x": 2}, ...] or {"y": [...], "x": [...]}'
    raise InputError(f"this JSON is no table. Save it as {example}, or as CSV.", path)


def _parsed(text: str, path: Path) -> Any:
    before = 0
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if not error.msg.startswith("Extra data"):
                raise
        records = []
        for line in text.split("\n"):
            if line.strip():
                records.append(json.loads(line))
            before += 1
        return records
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON ({error.msg})"
        raise InputError(cause, path, before + error.lineno) from None


def _is_records(content: Any) -> bool:
    return isinstance(content, list) and set(map(type, content)) == {dict}
