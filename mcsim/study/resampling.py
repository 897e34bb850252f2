"""A data file's rows as the start of each sample: all of them, or drawn by row or by cluster."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.language.groups import Groups


@dataclass(frozen=True, eq=False)
class Data:
    """A design's data file.

    Attributes:
        columns: Floats or words, in the file's order.
        named: Those that the spec mentions, which alone are gathered for every sample.
        digest: A hash of the file's content, and of how it is read and resampled.
        resample: "rows", "clusters", or None to hold the file as it is.
        clusters: The rows' groups by the column `cluster`.
    """

    columns: dict[str, Array]
    named: tuple[str, ...]
    digest: str
    resample: str | None = None
    replace: bool = True
    cluster: str | None = None
    clusters: Groups | None = None

    @property
    def names(self) -> list[str]:
        return list(self.columns)

    @property
    def rows(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def units(self) -> int:
        """How many things there are to draw from."""
        return self.clusters.count if self.clusters else self.rows

    @property
    def rows_a_unit(self) -> int | None:
        """None if clusters differ in size, and with them the samples."""
        sizes = set(self.clusters.sizes[0].tolist()) if self.clusters else {1}
        return sizes.pop() if len(sizes) == 1 else None

    def draw(self, rng: Any, samples: int, units: int) -> tuple[dict[str, Array], Array]:
        """The named columns of `samples` samples, and each row's place in the file."""
        if self.resample is None:
            return {name: self.columns[name] for name in self.named}, np.arange(self.rows)
        if self.replace:
            origin = (rng.random((samples, units)) * self.units).astype(np.int64)
        else:
            origin = np.argsort(rng.random((samples, self.units)), axis=1)[:, :units]
        numbered = {}
        if self.clusters and self.cluster:
            sizes, starts = self.clusters.sizes[0][origin[0]], self.clusters.starts[0][origin]
            unit = np.repeat(np.arange(units), sizes)
            within = np.arange(len(unit)) - (np.cumsum(sizes) - sizes)[unit]
            origin = self.clusters.order[0][starts.take(unit, axis=1) + within]
            numbered[self.cluster] = unit + 1.0  # a cluster that is drawn twice counts as two
        drawn = {
            name: self.columns[name].take(origin) for name in self.named if name not in numbered
        }
        return drawn | numbered, origin
