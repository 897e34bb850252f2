"""Columns of text that may be meant as numbers, and would otherwise turn into dummies."""

import re
from typing import NamedTuple

from mcsim.files.numbers import is_number

_AMOUNT = re.compile(r"[<>≤≥~≈]?\s*[-−+]?(?=[.,]?\d)\d*([.,]\d+)*(\s\D{1,12}|[^\w\s]{1,3})?")
_MEASURED = re.compile(r"[<>≤≥~≈]?\s*[-−+]?\d*[.,]\d+(\s?\D{0,12}|[dD][-+]?\d+)")
_DATE = re.compile(r"\d{4}([-/]\d\d?([-/]\d\d?.*)?|[-:\s]?[QqMm]\d\d?)|\d\d?[-/.]\w{1,3}[-/.]\d{4}")
_MANY = 10
_FIX = "Name a code for no value with --missing, or read the column as words with --text."


class Doubt(NamedTuple):
    """`word` is the cell to point at. A `grave` doubt is reason to refuse the column as a term."""

    word: str
    cause: str
    grave: bool


def doubt(name: str, distinct: list[str]) -> Doubt | None:
    """What speaks against taking a column with these distinct cells for a factor."""
    if len(distinct) < 2:
        return None
    words = [cell for cell in distinct if not is_number(cell)]
    numbers = len(distinct) - len(words)
    if not words:
        cause = f"column '{name}' has numbers too long to tell apart, such as {distinct[0]}"
        return Doubt(distinct[0], f"{cause}, so it is read as words. {_FIX}", True)
    if all(map(_DATE.fullmatch, words)) and not numbers:
        cause = f"column '{name}' holds dates, which are read as words, so each is a level"
        return Doubt(words[0], f"{cause}. For a trend, add a column of numbers.", False)
    measured = sum(bool(_MEASURED.fullmatch(word)) for word in words)
    amounts = sum(bool(_AMOUNT.fullmatch(word) or _MEASURED.fullmatch(word)) for word in words)
    if numbers + amounts < max(2, len(distinct) / 2):
        return None
    grave = numbers > max(2, len(words)) or measured > 2 or amounts > _MANY
    cause = f"column '{name}' looks like numbers, but '{words[0][:60]}' is not one"
    return Doubt(words[0], f"{cause}, so each value would be a level. {_FIX}", grave)
