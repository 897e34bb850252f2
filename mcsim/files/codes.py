"""Codes that stand for a missing value, such as -99, in whatever spelling a file has them."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from mcsim.files.numbers import plain_number
from mcsim.notices import notify

_USUAL = ("", ".", "NA", "N/A", "n/a", "#N/A")  # these mean "no value" among words as well


class MissingCodes:
    """The user's codes, and which of them have been seen."""

    def __init__(self, given: Iterable[object] | str | float = ()):
        codes = [given] if isinstance(given, str | int | float) else given
        self._numbers = {code: _number(code) for code in (str(code).strip() for code in codes)}
        self._seen = {""}

    def blank_text(self, cells: pd.Series) -> pd.Series:
        """`cells` with "" for each code as it was typed, or else for the usual ones."""
        found = cells.isin(list(self._numbers or _USUAL))
        self._seen.update(cells[found].unique())
        return cells.mask(found, "")

    def blank_numbers(self, values: pd.Series) -> pd.Series:
        """`values` with NaN for each code. One stored in single precision counts too."""
        for code, number in self._numbers.items():
            if number is None:
                continue
            found = values == number
            if not number.is_integer() and abs(number) < 1e38:
                found |= values == float(np.float32(number))
            if found.any():
                self._seen.add(code)
                values = values.mask(found.fillna(False))
        return values

    def blank_labels(self, labels: pd.Series) -> pd.Series:
        """As `blank_numbers`, for words or categories among which are numbers."""
        for label in labels.dropna().unique() if self._numbers else ():
            value = _number(str(label))
            for code, number in self._numbers.items():
                if str(label) == code or (number is not None and number == value):
                    self._seen.add(code)
                    labels = labels.where(labels != label, None)
        return labels

    def warn_of_unused(self, path: Path | None) -> None:
        for code in self._numbers:
            if code not in self._seen:
                where = path.name if path else "the data"
                notify(f"The code '{code}' for a missing value matches no cell of {where}.")


def suspected_code(values: np.ndarray) -> float | None:
    """A value such as -99 or 9999 that lies far from all the others."""
    known = values[np.isfinite(values)]
    for extreme in (known.min(initial=0), known.max(initial=0)):
        digits = f"{abs(extreme):.15g}".replace(".", "")
        others = known[known != extreme]
        if abs(extreme) >= 99 and set(digits) == {"9"} and len(others) > 2:
            gap = np.abs(others - extreme).min()
            if gap > 3 * np.ptp(others) > 0 or (extreme < 0 <= others.min()):
                return float(extreme)
    return None


def _number(code: str) -> float | None:
    text = plain_number(code, ".") or plain_number(code, ",")
    return None if text is None else float(text)
