"""An estimator's array arguments for several samples, handed out singly or in stacks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from estimators.core.fit import Array

_LONG = 2000  # rows, from which the compiled copy makes up for its call


@dataclass
class Arguments:
    """Arrays with the samples on the first axis and the rows on the last.

    Attributes:
        arrays: Labels of groups that all samples share have a first axis of 1.
        terms: The names of the matrices' columns.
        rows: The rows in use, shape (samples, rows); None means all.
        variables: Gives sample i's columns by name, on those rows, for `data`.
        shared: What the estimators of these samples have worked out for each other.
    """

    count: int
    arrays: dict[str, Array]
    terms: dict[str, tuple[str, ...]]
    rows: Array | None = None
    variables: Callable[[int], Any] = lambda i: {}
    shared: dict[Any, Any] = field(default_factory=dict)

    def take(self, array: Array, i: int) -> Array:
        """Sample `i` of an array, on its rows in use."""
        own = array[i if len(array) > 1 else 0]
        if self.rows is None:
            return own
        if own.shape[-1] < _LONG or own.dtype != np.float64 or not array.flags.c_contiguous:
            return own.compress(self.rows[i], axis=-1)
        return self._select(array, np.array([i]))[0]

    def size(self, i: int) -> int:
        """The number of sample `i`'s rows in use."""
        if self.rows is not None:
            return int(np.count_nonzero(self.rows[i]))
        if self.arrays:
            return next(iter(self.arrays.values())).shape[-1]
        variables = self.variables(i)
        return len(variables[next(iter(variables))])

    def one(self, i: int) -> dict[str, Array]:
        """Sample `i`'s arguments: shape (n,) or (n, k)."""
        return {key: self.take(array, i).T for key, array in self.arrays.items()}

    def frame(self, i: int) -> Any:
        """Sample `i` as a DataFrame."""
        import pandas as pd  # here, since most workers never need it

        return pd.DataFrame(self.variables(i))

    def of_one_size(self, members: Array) -> Iterator[Array]:
        """The samples `members`, split by their number of rows."""
        if self.rows is None or (self.rows == self.rows[0]).all():
            yield members
            return
        sizes = np.count_nonzero(self.rows, axis=1)[members]
        order = np.argsort(sizes, kind="stable")
        yield from np.split(members[order], np.flatnonzero(np.diff(sizes[order])) + 1)

    def stack(self, members: Array) -> dict[str, Array]:
        """The arguments of equally large samples: shape (B, n) or (B, n, k).

        The same values come as the same object, which is what `Batch.once` goes by.
        """
        chosen = members.tobytes() if len(members) < self.count else None
        stacked = {}
        for key, array in self.arrays.items():
            name = "stack", id(array), id(self.rows), chosen
            if name not in self.shared:
                own = self._select(array, members)
                view = own if own.ndim == 2 else own.transpose(0, 2, 1)
                self.shared[name] = view, array, self.rows  # held, so that their ids stay theirs
            stacked[key] = self.shared[name][0]
        return stacked

    def _select(self, array: Array, members: Array) -> Array:
        common = len(array) < self.count
        if self.rows is None:
            return array if common or len(members) == self.count else array[members]
        if common and (self.rows[members] == self.rows[members[0]]).all():
            members = members[:1]
        from mcsim.fits.compress import compress  # here, since it brings in numba

        size = np.count_nonzero(self.rows[members[0]])
        out = np.empty((len(members), *array.shape[1:-1], size))
        if array.ndim == 2:
            compress(array[:, None], self.rows, members, out[:, None])
        else:
            compress(array, self.rows, members, out)
        return out
