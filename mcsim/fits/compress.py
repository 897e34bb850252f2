"""Copying the rows that are in use."""

from estimators.core.fit import Array
from estimators.core.jit import kernel


@kernel
def compress(array: Array, rows: Array, members: Array, out: Array) -> None:
    """Every row is written and only a used one stays, which spares a branch."""
    for b in range(len(members)):
        used = rows[members[b]]
        for j in range(array.shape[1]):
            source, target = array[members[b] % len(array), j], out[b, j]
            i = filled = 0
            while filled < len(target):
                target[filled] = source[i]
                filled += used[i]
                i += 1
