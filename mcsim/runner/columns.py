"""One estimator's outcomes over a block of replications, turned into columns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.fits.failures import reason
from mcsim.fits.outcome import Outcome, Piece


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
    """Consecutive stretches of one estimator's fits as one, with columns of its own."""
    whole, start = Fits(sum(piece.count for piece in pieces)), 0
    for key in dict.fromkeys(key for piece in pieces for key in piece.columns):
        parts = [p.columns[key] if key in p.columns else np.full(p.count, np.nan) for p in pieces]
        whole.columns[key] = np.concatenate(parts, dtype=float)
    for piece in pieces:
        whole.failures.update((start + i, reason) for i, reason in piece.failures.items())
        whole.flags.update((start + i, flags) for i, flags in piece.flags.items())
        start += piece.count
    return whole


def tabulate(outcome: Outcome) -> Fits:
    """Columns come in the order in which the replications first report them.

    Until `join` has copied them, they may be views of arrays that estimators share.
    """
    fits, pieces = Fits(outcome.count), outcome.pieces
    sound = np.ones(outcome.count, bool)
    if outcome.failures or len(pieces) != 1:
        fits.failures = {i: reason(failure) for i, failure in sorted(outcome.failures.items())}
        sound[list(fits.failures)] = False
        pieces = [piece for piece in pieces if sound[piece.at].any()]
        pieces.sort(key=lambda piece: piece.at[sound[piece.at]].min())
    for piece in pieces:
        for key, values in _columns(piece):
            if len(piece.at) < fits.count:
                fits.column(key)[piece.at] = values
            elif isinstance(values, np.ndarray):
                fits.columns[key] = values
            else:
                fits.columns[key] = np.full(fits.count, values)
        for flag, flagged in piece.part.fit.flags.items():
            for i in piece.at[flagged & sound[piece.at]].tolist():
                fits.flags[i] = f"{fits.flags[i]}; {flag}" if i in fits.flags else flag
    if pieces:
        fits.columns |= outcome.targets
    if fits.failures:
        fits.columns = {key: np.where(sound, own, np.nan) for key, own in fits.columns.items()}
    return fits


def _columns(piece: Piece) -> Iterator[tuple[str, Any]]:
    fit, names = piece.part.fit, piece.part.names

    def by_name(kind: str, table: Array) -> Iterator[tuple[str, Any]]:
        for j, name in enumerate(names):
            yield f"{kind}:{name}", np.nan if name in piece.void else table[:, j]

    for kind, table in (("estimate", fit.params), ("se", fit.se), ("variance", fit.variance)):
        if table is not None:
            yield from by_name(kind, table)
    for kind, entries in (("extra", fit.extra), ("extra_se", fit.extra_se)):
        yield from ((f"{kind}:{name}", values) for name, values in entries.items())
    if fit.interval is not None:
        yield from by_name("lower", fit.interval[:, :, 0])
        yield from by_name("upper", fit.interval[:, :, 1])
        yield "level", fit.level
    yield "df", fit.df
