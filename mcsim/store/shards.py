"""Splitting a study over a job array, and telling whether the parts belong together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mcsim.errors import InputError
from mcsim.store.block import Span
from mcsim.store.manifest import Manifest


@dataclass(frozen=True)
class Shard:
    """Part `index`, counted from 1, of `count`."""

    index: int
    count: int

    @classmethod
    def parse(cls, text: str) -> "Shard":
        match = re.fullmatch(r"\s*(\d{1,6})\s*/\s*(\d{1,6})\s*", text)
        if not match or not 1 <= int(match[1]) <= int(match[2]):
            raise InputError(f"--shard must be I/N with I from 1 to N, such as 2/8, not '{text}'")
        return cls(int(match[1]), int(match[2]))

    def __str__(self) -> str:
        return f"{self.index}/{self.count}"

    def span(self, position: int, replications: int, whole: bool) -> Span:
        """This shard's replications of the cell at `position`.

        A cell that grows to a target precision needs all its results in one place, and goes
        `whole` to one shard. Other cells are cut evenly.
        """
        if whole:
            return 0, replications if position % self.count == self.index - 1 else 0
        start = replications * (self.index - 1) // self.count
        return start, replications * self.index // self.count


def check_set(folders: Sequence[Path], manifests: list[Manifest]) -> None:
    """Name every shard that is foreign, repeated or missing."""
    plans = [(manifest.id, manifest.shard_count) for manifest in manifests]
    usual = manifests[plans.index(max(plans, key=lambda plan: (bool(plan[1]), plans.count(plan))))]
    problems, holders = [], dict[int, Path]()
    for folder, manifest in zip(folders, manifests, strict=True):
        if difference := _difference(manifest, usual):
            problems.append(f"{folder} is foreign: {difference}")
            continue
        if not manifest.shards:
            problems.append(f"{folder} holds a shard that has not finished")
        for index in manifest.shards:
            if index in holders:
                name = f"{index}/{usual.shard_count}"
                problems.append(f"shard {name} is repeated, in {holders[index]} and {folder}")
            holders[index] = folder
    count = usual.shard_count or 0
    if missing := [f"{index}/{count}" for index in range(1, count + 1) if index not in holders]:
        noun = "shard" if len(missing) == 1 else "shards"
        problems.append(f"missing {noun} {', '.join(missing)}")
    if problems:
        raise InputError("cannot merge: " + "; ".join(problems))


def _difference(manifest: Manifest, usual: Manifest) -> str | None:
    if manifest.shard_count is None:
        return "it was not run with --shard"
    for what, own, expected in (
        ("study", manifest.name, usual.name),
        ("seed", manifest.seed, usual.seed),
        ("number of shards", manifest.shard_count, usual.shard_count),
    ):
        if own != expected:
            return f"its {what} is {own}, not {expected}"
    return None if manifest.id == usual.id else "its spec, replications or estimator code differ"
