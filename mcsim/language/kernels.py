"""Loops that NumPy lacks. Their arithmetic is NumPy's to the last bit."""

from estimators.core.fit import Array
from estimators.core.jit import exact


@exact
def accumulate(table: Array, member: Array, sums: Array) -> None:
    """Turn `table` into its running sums within groups. `sums` has room for one a group."""
    for b in range(table.shape[0]):
        line = b % member.shape[0]
        for g in range(len(sums)):
            sums[g] = 0.0
        for i in range(table.shape[1]):
            sums[member[line, i]] += table[b, i]
            table[b, i] = sums[member[line, i]]
