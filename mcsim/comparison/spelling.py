"""Forms of a label in which its different spellings are the same."""

import functools
import re
import unicodedata

from mcsim.files.latex import without_maths


@functools.lru_cache(10_000)
def folded(text: str) -> str:
    """A label without its case, accents and punctuation, and with Greek letters spelled out."""
    letters = "".join(map(_spelled, unicodedata.normalize("NFKD", without_maths(text)))).casefold()
    kept = re.findall(r"[^\W_]|\.(?=\d)|(?<![^\W_])[-−](?=[\d.])", letters)
    return "".join(kept).replace("−", "-") or text


@functools.lru_cache(10_000)
def accented(text: str) -> str:
    """As `folded`, but β̂ and β̃ stay apart."""
    letters = unicodedata.normalize("NFKD", without_maths(text))
    return folded(text) + "".join(filter(unicodedata.combining, letters))


def _spelled(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and " LETTER " in name:
        return name.split()[-1].replace("LAMDA", "LAMBDA")
    return character
