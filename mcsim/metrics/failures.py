"""Counting the fits that failed or were flagged, by reason."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mcsim.metrics.replications import Replications
from mcsim.study.cells import Cell


class Failure(NamedTuple):
    """Fits that failed, or were flagged, for one reason. `first` counts from 1."""

    cell: Cell
    estimator: str
    kind: str
    reason: str
    fits: int
    first: int


def find_failures(replications: Replications, cell: Cell, label: str) -> Iterator[Failure]:
    fits = replications.fits(cell, label)
    flags = [(i, flag) for i, joined in sorted(fits.flags.items()) for flag in joined.split("; ")]
    for parameter in replications.targets(cell, label) if fits.columns else ():
        if (draws := replications.draws(cell, label, parameter)) is not None:
            lacking = ~np.isfinite(draws.estimate + (0 if draws.se is None else draws.se))
            text = f"no valid estimate or standard error of {parameter}"
            flags += [(i, text) for i in np.flatnonzero(lacking).tolist() if i not in fits.failures]
    estimates = [fits.columns[f"estimate:{name}"] for name in fits.names("estimate")]
    if fits.count >= 20 and estimates and all((e == e[0]).all() for e in estimates):
        flags += [(i, "the same estimates in every replication") for i in range(fits.count)]
    for kind, notes in (("failed", sorted(fits.failures.items())), ("flagged", flags)):
        first = {reason: i for i, reason in reversed(notes)}
        for reason, count in Counter(reason for _, reason in notes).items():
            yield Failure(cell, label, kind, reason, count, first[reason] + 1)
