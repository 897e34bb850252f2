"""Printed values in long form: one a row, under the heading `value`."""

import pandas as pd

from estimators.core.errors import suggestion
from mcsim.comparison.printed import PrintedValue, is_gap, read_cell
from mcsim.comparison.vocabulary import Facts, Vocabulary, comparable, one_meaning
from mcsim.errors import InputError
from mcsim.spec.place import Place
from mcsim.spec.published import PublishedSpec


def long_values(
    table: pd.DataFrame, words: Vocabulary, spec: PublishedSpec, place: Place
) -> list[PrintedValue] | None:
    """The values of a table of text, or None if it has no column of them."""
    table = table.set_axis(_headings(list(table.columns), words, spec), axis=1)
    if "value" not in table.columns:
        return None
    columns = [name for name in table.columns if name not in ("value", "note")]
    for name, key in spec.columns.items():
        if name not in columns and key not in ("value", "note"):
            hint = suggestion(name, columns)
            raise (place / "columns").error(f"there is no column '{name}'. {hint}")
    shared = _shared_keys(table, columns, words, spec)
    values = []
    for line, record in zip(table.index.tolist(), table.to_dict("records"), strict=True):
        keys = {column: record[column] for column in columns}
        if is_gap(record["value"]) or any(map(words.skips, keys.values())):
            continue
        cell = read_cell(record["value"])
        if cell is None or not cell.number:
            raise InputError(f"the value '{record['value'][:60]}' is not a number", line=line)
        wanted = _wanted(keys, shared, words, line)
        values.append(PrintedValue(line, keys, wanted, cell, record.get("note", "")))
    return values


def _headings(names: list[str], words: Vocabulary, spec: PublishedSpec) -> list[str]:
    """The file's headings, in our spelling where only the case differs."""
    spelling = {name.lower(): name for name in (*words.keys, "value", "note")}
    headings: list[str] = []
    for name in names:
        ours = spelling.get(name.lower(), name)
        if spec.columns.get(name) in ("value", "note"):
            ours = spec.columns[name]
        elif name in words.keys or name in spec.columns:
            ours = name
        headings.append(name if ours in names or ours in headings else ours)
    return headings


def _shared_keys(
    table: pd.DataFrame, columns: list[str], words: Vocabulary, spec: PublishedSpec
) -> dict[str, str]:
    """For each column that picks out results, its key. The others are carried along."""
    named = {column: spec.columns.get(column, column) for column in columns}
    shared = {column: key for column, key in named.items() if key in words.keys}
    for column in columns:
        key = words.key(column)
        if column in shared or key not in words.keys or key in (*shared.values(), *spec.keys):
            continue
        if any(words.meanings(text, key) for text in table[column].unique()):
            shared[column] = str(key)
    return shared


def _wanted(keys: dict[str, str], shared: dict[str, str], words: Vocabulary, line: int) -> Facts:
    """What a row's labels mean. A word that stands for several keys overrides their columns."""
    wanted: Facts = {}
    overriding: Facts = {}
    for column, text in keys.items():
        if column not in shared:
            if isinstance(comparable(text), str) and (meanings := words.renamed(text)):
                overriding |= one_meaning(text, meanings, line)
        elif meanings := words.meanings(text, shared[column]):
            facts = one_meaning(text, meanings, line)
            wanted |= facts
            if len(facts) > 1:
                overriding |= facts
        else:
            wanted[shared[column]] = comparable(text)
    return wanted | overriding
