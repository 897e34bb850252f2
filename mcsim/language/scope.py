"""What an expression is evaluated in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from estimators.core.fit import Array


@dataclass
class Scope:
    """Named values and, for a sample, its shape and random stream.

    Attributes:
        values: Numbers, words, lists, and arrays that broadcast to `shape`.
        shape: (rows,) for one sample, (replications, rows) for several; None for a cell.
        rng: A Generator or `Streams`; None where drawing is not allowed.
        calls: Functions that exist in this scope only, such as the metrics in a claim.
        lost: Rows that a lag has left without a value.
        rows: The rows that summaries run over; None means all.
        width: How many columns the line in hand defines, which sizes a multivariate draw.
        wide: That line defines a block, so that each of its draws gives `width` columns.
        blanked: Rows that the line in hand has made missing on purpose.
    """

    values: Mapping[str, Any]
    shape: tuple[int, ...] | None = None
    rng: Any = None
    calls: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    lost: Array | None = None
    rows: Array | None = None
    width: int | None = None
    wide: bool = False
    blanked: Any = False

    def spread(self, value: Any) -> Array:
        """`value` with an entry for every row."""
        if isinstance(value, np.ndarray) and value.shape == self.shape:
            return value
        return np.broadcast_to(value, self.shape or ())

    def table(self, value: Any) -> Array:
        """`value` as (samples, rows), with a single line if it is the same in all samples."""
        assert self.shape is not None
        value = np.atleast_2d(value)
        if value.shape[1] == self.shape[-1]:
            return value
        return np.broadcast_to(value, (len(value), self.shape[-1]))

    def from_table(self, table: Array) -> Array:
        """The way back, to an array that broadcasts to `shape`."""
        return table[0] if len(self.shape or ()) == 1 else table
