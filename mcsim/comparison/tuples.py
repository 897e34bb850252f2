"""Labels that give several keys at once, as (100, 5) does in a table that says (N, T)."""

import re

from mcsim.comparison.vocabulary import Vocabulary
from mcsim.files.text import Row

_TUPLE = re.compile(r"\(([^(),]{1,30}(?:,[^(),]{1,30}){1,4})\)(\s*=\s*)?")


def without_tuples(rows: list[Row], words: Vocabulary) -> list[Row]:
    """The rows with `N = 100, T = 5` for each such label."""
    keys: list[str] = []

    def spelled(match: re.Match[str]) -> str:
        parts = [part.strip() for part in match[1].split(",")]
        named = [words.key(part) for part in parts]
        if all(key in words.keys for key in named):
            keys[:] = map(str, named)
            return "" if match[2] else keys[0]
        if len(parts) == len(keys) and any(map(words.numbered, parts, keys)):
            return ", ".join(map("{} = {}".format, keys, parts))
        return match[0]

    return [(line, [_TUPLE.sub(spelled, cell) for cell in cells]) for line, cells in rows]
