"""Copying the rows that are in use."""

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import lean_kernel


@lean_kernel
def compress(array: Array, rows: Array, members: Array, out: Array) -> None:
    """Every row is written and only a used one stays, which spares a branch."""
    for b in range(len(members)):
        used = rows[members[b]]
        for j in range(array.shape[1]):
            source, target = array[members[b] % len(array), j], out[b, j]
            i = filled = np.uint64(0)  # unsigned, so that no index is checked for being negative
            while filled < np.uint64(len(target)):
                target[filled] = source[i]
                filled += np.uint64(used[i])
                i += np.uint64(1)
