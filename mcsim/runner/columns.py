"""One estimator's outcomes over a block of replications, turned into columns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.runner.calls import Outcome

NOT_FINITE = "not finite: the estimate is NaN or infinite"


@dataclass
class Fits:
    """One estimator's results over consecutive replications.

    Attributes:
        columns: Floats by "KIND:NAME", and `df` and `level`; NaN where a fit has none.
        failures: The reason for each failed fit, by its position.
        flags: The flags of each flagged fit, joined by "; ".
    """

    count: int
    columns: dict[str, Array] = field(default_factory=dict)
    failures: dict[int, str] = field(default_factory=dict)
    flags: dict[int, str] = field(default_factory=dict)

    def column(self, key: str) -> Array:
        if key not in self.columns:
            self.columns[key] = np.full(self.count, np.nan)
        return self.columns[key]

    def names(self, *kinds: str) -> list[str]:
        pairs = (key.partition(":") for key in self.columns)
        return list(dict.fromkeys(name for kind, _, name in pairs if kind in kinds))


def join(pieces: list[Fits]) -> Fits:
    """Consecutive stretches of one estimator's fits, as one."""
    if len(pieces) == 1:
        return pieces[0]
    whole, start = Fits(sum(piece.count for piece in pieces)), 0
    for piece in pieces:
        for key, values in piece.columns.items():
            whole.column(key)[start : start + piece.count] = values
        whole.failures.update((start + i, reason) for i, reason in piece.failures.items())
        whole.flags.update((start + i, flags) for i, flags in piece.flags.items())
        start += piece.count
    return whole


def tabulate(outcomes: list[Outcome]) -> Fits:
    """Fits of the same layout, which is nearly always all of them, are stacked in one go."""
    fits, layouts = Fits(len(outcomes)), dict[Any, list[int]]()
    for i, outcome in enumerate(outcomes):
        if isinstance(outcome, str):
            fits.failures[i] = outcome
            continue
        absent = outcome.se is None, outcome.variance is None, outcome.interval is None
        layout = outcome.names, tuple(outcome.extra), tuple(outcome.extra_se), absent
        layouts.setdefault(layout, []).append(i)
        if outcome.flags:
            fits.flags[i] = "; ".join(outcome.flags)
    for rows in layouts.values():
        _stack(fits, np.array(rows), list(zip(*(outcomes[i] for i in rows), strict=True)))
    return fits


def _stack(fits: Fits, rows: Array, parts: list[Any]) -> None:
    names, params, se, extra, extra_se, variance, interval, level, df, fitted, _ = parts
    estimates = np.array(params, float)
    sound = np.isfinite(estimates).all(axis=1)
    fits.failures |= dict.fromkeys(rows[~sound].tolist(), NOT_FINITE)

    def put(kind: str, labels: Any, values: Any) -> None:
        table = np.array(values, float)[sound]
        for j, label in enumerate(labels):
            fits.column(f"{kind}:{label}")[rows[sound]] = table[:, j]

    put("estimate", names[0], estimates)
    for kind, values in (("se", se), ("variance", variance)):
        if values[0] is not None:
            put(kind, names[0], values)
    for kind, entries in (("extra", extra), ("extra_se", extra_se)):
        if entries[0]:
            put(kind, entries[0], [list(entry.values()) for entry in entries])
    if interval[0] is not None:
        put("lower", names[0], np.array(interval)[:, :, 0])
        put("upper", names[0], np.array(interval)[:, :, 1])
        fits.column("level")[rows] = level
    if fitted[0]:
        moments = np.array([list(entry.values()) for entry in fitted])
        put("fitted", fitted[0], moments[:, :, 0])
        put("fitted_variance", fitted[0], moments[:, :, 1])
    fits.column("df")[rows] = df
