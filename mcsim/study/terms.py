"""Matching a term as it is written with the name that a fit gives it."""

import functools
import itertools
import re
from collections.abc import Collection

from mcsim.language.formula import bare_term


@functools.lru_cache(maxsize=4096)
def find_term(written: str, names: tuple[str, ...]) -> str | None:
    """The one of `names` that is `written`, whatever the spelling."""
    if written in names:
        return written
    return next((name for name in names if _plain(name) == _plain(written)), None)


def block_terms(block: str, names: Collection[str]) -> list[str]:
    """z1, z2, ... if `block` is z, and `names` has those but not z itself."""
    if block in names:
        return []
    return list(
        itertools.takewhile(names.__contains__, (f"{block}{j}" for j in itertools.count(1)))
    )


@functools.lru_cache(maxsize=4096)
def _plain(term: str) -> tuple[str, ...]:
    """A term without its spacing, its spelling of powers and lags, or the order of its factors."""
    return tuple(sorted(re.sub(r"(lag\(\w+),1\b(?!\.)", r"\1", bare_term(term)).split(":")))
