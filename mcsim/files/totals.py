"""Rows of sums, means and the like, which would pass for observations."""

import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd

from mcsim.files.numbers import NO_NUMBER, UNSAVED, is_number, plain_number
from mcsim.notices import notify

_TOTAL = re.compile(r"(grand |overall )?totals?", re.IGNORECASE)
_SUM = r"(sub-?|grand |column )?totals?|sums?|summe|gesamt|insgesamt|somme|suma|totale|totaal|σ"
_CENTRE = r"(sample |overall |column )?(means?|averages?|avg|medians?)|mittelwert|moyenne|promedio"
_OTHER = (
    r"all|overall|media|durchschnitt|n|count|obs|observations|min(imum)?|max(imum)?|var(iance)?"
    r"|s\.?d|st(d|andard)?\.? ?(dev(iation)?)?"
)
_PLAIN_LABEL = re.compile(rf"({_SUM}|{_CENTRE})", re.IGNORECASE)
_LABEL = re.compile(rf"({_SUM}|{_CENTRE})\b.{{0,30}}|{_OTHER}", re.IGNORECASE)
_MOST_ROWS = 10


def without_totals(cells: pd.DataFrame, path: Path) -> pd.DataFrame:
    """The table less the rows at its end that summarise those above."""
    end = len(cells)
    while end > max(1, len(cells) - _MOST_ROWS) and _label(cells, end - 1):
        end -= 1
    while end < len(cells) and not _is_summary(cells, end):
        label = _label(cells, end)
        if _PLAIN_LABEL.fullmatch(label):
            notify(
                f"{path.name}: line {cells.index[end]} is called '{label}', but its numbers do "
                "not summarise the rows above, so it is kept. Delete it if it is no observation."
            )
        end += 1
    if end == len(cells) and _is_unlabelled_sum(cells):
        end -= 1
    for row in range(end, len(cells)):
        called = f" ('{label}')" if (label := _label(cells, row)) else ""
        notify(f"{path.name}: skipped line {cells.index[row]}{called} as a row of totals.")
    _warn_of_inner_totals(cells.iloc[:end], path)
    return cells.iloc[:end]


def _label(cells: pd.DataFrame, row: int) -> str:
    """A word such as Sum or Mean in this row, which no other row has."""
    for name, cell in cells.iloc[row].items():
        word = cell.strip().rstrip(":.= ")
        if _LABEL.fullmatch(word) and (cells[name] == cell).sum() == 1:
            return str(word)
    return ""


def _is_summary(cells: pd.DataFrame, row: int) -> bool:
    """Whether a labelled row is called a total, has its label among numbers, or adds up."""
    label, above = _label(cells, row), cells.iloc[:row]
    if _TOTAL.fullmatch(label):
        return True
    plain = bool(_PLAIN_LABEL.fullmatch(label))
    agreeing = []
    for name, cell in cells.iloc[row].items():
        if cell.startswith(UNSAVED):
            return True
        if label in cell and plain and all(map(is_number, above[name].iloc[-100:].str.strip())):
            return True
        if is_number(cell.strip()) and len(values := _numbers(above[name])) > 1:
            summaries = [values.sum(), values.mean(), np.median(values), values.std(ddof=1)]
            if not plain:
                summaries += [len(values), values.min(), values.max(), values.var(ddof=1)]
            agreeing.append(any(_rounds_to(summary, cell) for summary in summaries))
    if plain:
        return 2 * sum(agreeing) >= max(len(agreeing), 1)
    return len(agreeing) > 1 and all(agreeing)


def _is_unlabelled_sum(cells: pd.DataFrame) -> bool:
    """Whether the last row has only the sums of the others, in two columns or more."""
    filled = {name: cell for name, cell in cells.iloc[-1].items() if cell.strip()}
    if len(cells) < 5 or len(filled) < 2:
        return False
    for name, cell in filled.items():
        if not is_number(cell.strip()):
            return False
        values = _numbers(cells[name].iloc[:-1])
        if np.count_nonzero(values) < 4 or not _rounds_to(values.sum(), cell):
            return False
        if abs(values.sum()) <= np.abs(values).max():
            return False
    return True


def _warn_of_inner_totals(cells: pd.DataFrame, path: Path) -> None:
    for name in cells:
        if is_number(cells[name].iloc[-1].strip()) and is_number(cells[name].iloc[0].strip()):
            continue
        totals = cells[name].str.match(r"(?i)^\s*(sub-?|grand )?(totals?|sum):?\s*$").to_numpy(bool)
        if not totals.any() or totals.all():
            continue
        row = int(totals.argmax())
        parts = cells.iloc[:row] if row else cells.iloc[1:][~totals[1:].cumsum().astype(bool)]
        for column, cell in cells.iloc[row].items():
            values = _numbers(parts[column])
            if np.count_nonzero(values) > 1 and _rounds_to(values.sum(), cell):
                notify(
                    f"{path.name}: line {cells.index[row]} ('{cells[name].iloc[row]}') adds up "
                    "other rows, and is read as an observation. Delete it if it is none."
                )
                return


def _numbers(cells: pd.Series) -> np.ndarray:
    """A column's finite numbers, under the decimal mark that reads more of them."""
    readings = [
        pd.to_numeric(text.str.replace("−", "-"), errors="coerce").to_numpy(float, na_value=np.nan)
        for text in (
            cells.str.replace(",", "", regex=False),
            cells.str.replace(".", "", regex=False).str.replace(",", ".", regex=False),
        )
    ]
    has_decimal_comma = cells.str.contains(r",(?:\d{1,2}|\d{4,})\s*$|^\s*-?0,").any()
    values = readings[1] if has_decimal_comma else readings[0]
    return values[np.abs(values) < 1e150]


def _rounds_to(value: float, cell: str) -> bool:
    for mark in ".,":
        text = plain_number(cell.strip(), mark)
        if text is None or text.lower() in NO_NUMBER or not abs(float(text)) < 1e150:
            continue
        exponent = 0 if "e" in text.lower() else int(Decimal(text).as_tuple().exponent)
        half_unit = 0.005 * abs(value) if "e" in text.lower() else 0.51 * 10.0**exponent
        if abs(float(text) - value) <= half_unit + 1e-9 * abs(value):
            return True
    return False
