"""Counting the fits that failed or were flagged, by reason."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from estimators.core.fit import Array
from mcsim.metrics.replications import Replications
from mcsim.runner.columns import Fits
from mcsim.study.cells import Cell

_Count = tuple[str, int, int]  # a reason, its fits, and the position of the first


class Failure(NamedTuple):
    """Fits that failed, or were flagged, for one reason. `first` counts from 1."""

    cell: Cell
    estimator: str
    kind: str
    reason: str
    fits: int
    first: int


def find_failures(replications: Replications, cell: Cell, label: str) -> Iterator[Failure]:
    """A fit without an estimate of some target has failed, if only for that target."""
    fits = replications.fits(cell, label)
    failed, flagged = _by_reason(fits.failures), _by_flag(fits.flags)
    sound = np.ones(fits.count, bool)
    sound[list(fits.failures)] = False
    no_estimate = {}
    for parameter in replications.targets(cell, label):
        if (draws := replications.draws(cell, label, parameter)) is None:
            continue
        estimated = np.isfinite(draws.estimate)
        if (sound & ~estimated).any():
            no_estimate[parameter] = sound & ~estimated
        if draws.se is not None:
            flagged += _count(_lacking(parameter), estimated & ~np.isfinite(draws.se))
        if draws.truth is not None and draws.truth_varies:
            reason = f"the sample has no true value of {parameter}"
            flagged += _count(reason, estimated & ~np.isfinite(draws.truth))
    failed += _by_targets(no_estimate)
    if _never_varies(fits) and "compute" not in replications.options(cell, label):
        flagged.append(("the same estimates in every replication", fits.count, 0))
    for kind, counts in (("failed", failed), ("flagged", flagged)):
        for reason, count, first in counts:
            yield Failure(cell, label, kind, reason, count, first + 1)


def _by_reason(notes: dict[int, str]) -> list[_Count]:
    positions = sorted(notes, reverse=True)
    first = dict(zip(map(notes.__getitem__, positions), positions, strict=True))
    counts = Counter(notes.values())
    return [
        (reason, counts[reason], first[reason]) for reason in sorted(first, key=first.__getitem__)
    ]


def _by_flag(flags: dict[int, str]) -> list[_Count]:
    counts, firsts = Counter[str](), dict[str, int]()
    for joined, count, first in _by_reason(flags):
        for flag in joined.split("; "):
            counts[flag] += count
            firsts.setdefault(flag, first)
    return [(flag, count, firsts[flag]) for flag, count in counts.items()]


def _by_targets(missing: dict[str, Array]) -> list[_Count]:
    """Each fit counts once, under all the targets that it lacks."""
    if not missing:
        return []
    names, table = np.array(list(missing)), np.column_stack(list(missing.values()))
    rows = np.flatnonzero(table.any(axis=1))
    patterns, firsts, counts = np.unique(table[rows], axis=0, return_index=True, return_counts=True)
    return [
        (_lacking(", ".join(names[patterns[j]])), int(counts[j]), int(rows[firsts[j]]))
        for j in np.argsort(firsts)
    ]


def _lacking(targets: str) -> str:
    return f"no valid estimate or standard error of {targets}"


def _count(reason: str, rows: Array) -> list[_Count]:
    return [(reason, int(rows.sum()), int(rows.argmax()))] if rows.any() else []


def _never_varies(fits: Fits) -> bool:
    """Such estimates suggest a fixed seed in a plugin. A computed number may well be constant."""
    estimates = [fits.columns[f"estimate:{name}"] for name in fits.names("estimate")]
    return fits.count >= 20 and bool(estimates) and all((e == e[0]).all() for e in estimates)
