"""Loops that NumPy lacks. Their arithmetic is NumPy's to the last bit."""

from estimators.core.fit import Array
from estimators.core.jit import exact

_STRETCH = 1024  # numbers of a column that are worked on while they are in the cache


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


@exact
def running_sums(table: Array, out: Array) -> None:
    for b in range(table.shape[0]):
        total = -0.0
        for i in range(table.shape[1]):
            total += table[b, i]
            out[b, i] = total


@exact
def add_product(matrix: Array, columns: Array, out: Array) -> None:
    """out += matrix @ columns, each sum taken from left to right."""
    for start in range(0, out.shape[1], _STRETCH):
        for i in range(matrix.shape[0]):
            target = out[i, start : start + _STRETCH]
            for j in range(matrix.shape[1]):
                weight, source = matrix[i, j], columns[j, start : start + _STRETCH]
                if weight != 0:
                    for t in range(len(target)):
                        target[t] += weight * source[t]


@exact
def select(mask: Array, a: Array, b: Array, out: Array) -> None:
    for i in range(len(out)):
        first, second = a[i], b[i]
        out[i] = first if mask[i] else second
