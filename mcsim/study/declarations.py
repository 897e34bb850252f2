"""The left side of a design's line: `x`, `z1, z2`, or a block `z[k]`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from mcsim.language.syntax import split_arguments

_BLOCK = re.compile(r"(.+?)\s*\[(.*)\]", re.DOTALL)


def targets(key: str) -> list[str]:
    """The names and blocks on the left of `z1, z2: ...`, as they are written."""
    found = split_arguments(f"{key})") if "[" in key else None
    return found[0] if found else [part.strip() for part in key.split(",")]


def split_block(target: str) -> tuple[str, str | None]:
    """A target's name and, if it is a block, the expression of its length."""
    block = _BLOCK.fullmatch(target)
    return (block[1], block[2]) if block else (target, None)


@dataclass(frozen=True)
class Declared:
    """The names that a design's lines may define, whatever the lengths of its blocks."""

    names: frozenset[str]
    blocks: frozenset[str]

    @classmethod
    def of(cls, keys: Iterable[str], columns: Iterable[str] = ()) -> "Declared":
        found = [split_block(target) for key in keys for target in targets(key)]
        blocks = frozenset(name for name, length in found if length is not None)
        return cls(frozenset([*columns, *(name for name, _ in found)]), blocks)

    def __contains__(self, name: str) -> bool:
        return name in self.names or any(
            re.fullmatch(rf"{re.escape(block)}[1-9]\d*", name) for block in self.blocks
        )
