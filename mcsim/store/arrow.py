"""Fits as Arrow columns, and back.

Arrays are built from their buffers, because `pa.array` and `to_numpy` import pandas.
"""

import functools
import sys
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from estimators.core.fit import Array
from mcsim.runner.columns import Fits

NOTES = ("failure", "flags")

_LABELS = pa.dictionary(pa.int32(), pa.string())


def schema(columns: Iterable[str]) -> pa.Schema:
    fields = [pa.field("key", _LABELS, False), pa.field("replication", pa.int64(), False)]
    fields += [pa.field(name, _LABELS) for name in NOTES]
    return pa.schema(fields + [pa.field(name, pa.float64()) for name in columns])


def to_table(pieces: Sequence[tuple[str, int, Fits]], layout: pa.Schema) -> pa.Table:
    """The fits of each (key, start, fits) in turn. A column that a piece lacks is null there."""
    counts = [fits.count for _, _, fits in pieces]
    edges = np.cumsum([0, *counts]).tolist()
    keys = {key: code for code, key in enumerate(dict.fromkeys(key for key, _, _ in pieces))}
    rows, codes = edges[-1], np.repeat(np.array([keys[p[0]] for p in pieces], np.int32), counts)
    numbers = [np.arange(start + 1, start + fits.count + 1) for _, start, fits in pieces]
    failures, flags = dict[int, str](), dict[int, str]()
    parts: dict[str, list[tuple[int, Array]]] = {}
    for edge, (_, _, fits) in zip(edges, pieces, strict=False):
        failures |= {edge + i: text for i, text in fits.failures.items()}
        flags |= {edge + i: text for i, text in fits.flags.items()}
        for name, values in fits.columns.items():
            parts.setdefault(name, []).append((edge, values))
    arrays = [
        pa.DictionaryArray.from_arrays(_array(codes), _strings(list(keys)), safe=False),
        _array(np.concatenate(numbers, dtype=np.int64)),
        _sparse_texts(failures, rows),
        _sparse_texts(flags, rows),
    ]
    absent = functools.cache(lambda: pa.nulls(rows, pa.float64()))
    for name in layout.names[len(arrays) :]:
        arrays.append(_numbers(parts[name], rows) if name in parts else absent())
    return pa.Table.from_arrays(arrays, schema=layout)


class Rows:
    """A table that has been read, from which blocks are cut."""

    def __init__(self, table: pa.Table):
        self.numbers: dict[str, Array] = {}
        self.notes: dict[str, pa.ChunkedArray] = {}
        for name, column in zip(table.column_names, table.columns, strict=True):
            if name in NOTES:
                self.notes[name] = column
            else:
                parts = [_values(chunk) for chunk in column.chunks]
                self.numbers[name] = parts[0] if len(parts) == 1 else np.concatenate(parts)

    def fits(self, offset: int, count: int, columns: Iterable[str]) -> Fits:
        """`count` rows, none of them null in `columns`. The arrays are views of the table."""
        numbers = {name: self.numbers[name][offset : offset + count] for name in columns}
        failures, flags = (self._texts(name, offset, count) for name in NOTES)
        return Fits(count, numbers, failures, flags)

    def _texts(self, name: str, offset: int, count: int) -> dict[int, str]:
        if (
            name not in self.notes
            or (part := self.notes[name].slice(offset, count)).null_count == count
        ):
            return {}
        return {i: sys.intern(text) for i, text in enumerate(part.to_pylist()) if text is not None}


def encode(text: str) -> bytes:
    """A user's message may hold lone surrogates, which UTF-8 cannot."""
    return text.encode(errors="backslashreplace")


def _array(values: Array, present: Array | None = None) -> pa.Array:
    validity = None if present is None else pa.py_buffer(np.packbits(present, bitorder="little"))
    buffers = [validity, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def _values(chunk: pa.Array) -> Array:
    return np.frombuffer(chunk.buffers()[1], float, len(chunk), 8 * chunk.offset)


def _numbers(parts: list[tuple[int, Array]], rows: int) -> pa.Array:
    if len(parts[0][1]) == rows:
        return _array(np.asarray(parts[0][1], float))
    if sum(len(part) for _, part in parts) == rows:
        return _array(np.concatenate([part for _, part in parts], dtype=float))
    values, present = np.empty(rows), np.zeros(rows, bool)
    for edge, part in parts:
        values[edge : edge + len(part)] = part
        present[edge : edge + len(part)] = True
    return _array(values, present)


def _strings(texts: list[str]) -> pa.Array:
    encoded = [encode(text) for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(texts), buffers)


@functools.lru_cache(maxsize=4)
def _no_texts(rows: int) -> pa.Array:
    return pa.nulls(rows, _LABELS)


def _sparse_texts(texts: dict[int, str], rows: int) -> pa.Array:
    if not texts:
        return _no_texts(1 << rows.bit_length()).slice(0, rows)
    distinct = {text: code for code, text in enumerate(dict.fromkeys(texts.values()))}
    codes, present = np.zeros(rows, np.int32), np.zeros(rows, bool)
    codes[list(texts)] = [distinct[text] for text in texts.values()]
    present[list(texts)] = True
    labels = _strings(list(distinct))
    return pa.DictionaryArray.from_arrays(_array(codes, present), labels, safe=False)
