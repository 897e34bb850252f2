"""Labels of clusters and fixed effects, as consecutive numbers."""

from typing import NamedTuple

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import lean_kernel

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴/φ, the multiplier of Fibonacci hashing


class Grouping(NamedTuple):
    """A partition of the rows of S samples, where S is 1 if all samples share it.

    Attributes:
        codes: Each row's group (S, n), numbered from 0 in order of first appearance.
        counts: The number of groups (S,).
    """

    codes: Array
    counts: Array

    def sample(self, i: int) -> "Grouping":
        """Sample i's partition, as a stack of one."""
        i %= len(self.counts)
        return Grouping(self.codes[i : i + 1], self.counts[i : i + 1])


def groupings(labels: Array) -> list[Grouping]:
    """The partition by each of the m columns of a `Groups` option (S, n, m)."""
    return [grouping(labels[:, :, j]) for j in range(labels.shape[2])]


def grouping(labels: Array) -> Grouping:
    """The partition by labels (S, n)."""
    bits = np.add(labels, 0.0, dtype=float, order="C").view(np.uint64)  # -0 + 0 is 0
    found = Grouping(np.empty(labels.shape, np.uint32), np.empty(len(labels), np.int64))
    width = (2 * labels.shape[1] + 1).bit_length()
    _number(bits, np.uint64(64 - width), np.empty(2**width, np.int32), *found)
    return found


def crossed(first: Grouping, second: Grouping) -> Grouping:
    """The partition by pairs of groups."""
    return grouping(first.codes * second.counts[:, None] + second.codes)


def components(first: Grouping, second: Grouping) -> Array:
    """How many connected sets (S,) the groups form, when each row links its two groups.

    It equals the number of groups of `second` just when `first` is nested in it.
    """
    found = np.empty(max(len(first.counts), len(second.counts)), np.int64)
    _components(*first, *second, np.empty(first.counts.max() + second.counts.max(), int), found)
    return found


def restricted(labels: Array, kept: Array) -> Array:
    """`Groups` as the `kept` rows (B, n) have them: the others copy the first kept row's."""
    labels = np.broadcast_to(labels, (len(kept), *labels.shape[1:]))
    first = labels[np.arange(len(kept)), kept.argmax(axis=1)]
    return np.where(kept[:, :, None], labels, first[:, None])


@lean_kernel
def _number(bits: Array, shift: np.uint64, table: Array, codes: Array, counts: Array) -> None:
    """`table` is a hash table of the row in which each label first appears."""
    last = len(table) - 1
    for s in range(len(bits)):
        for slot in range(len(table)):
            table[slot] = -1
        count = 0
        for i in range(bits.shape[1]):
            label = bits[s, i]
            slot = int(np.int64(((label ^ (label >> np.uint64(32))) * _GOLDEN) >> shift))
            while table[slot] >= 0 and bits[s, table[slot]] != label:
                slot = (slot + 1) & last
            if table[slot] < 0:
                table[slot], codes[s, i] = i, count
                count += 1
            else:
                codes[s, i] = codes[s, table[slot]]
        counts[s] = count


@lean_kernel
def _components(
    first: Array, firsts: Array, second: Array, seconds: Array, parent: Array, found: Array
) -> None:
    """Union-find, with the groups of `second` numbered after those of `first`."""
    for s in range(len(found)):
        a, b = s % len(first), s % len(second)
        found[s] = firsts[a] + seconds[b]
        for node in range(found[s]):
            parent[node] = node
        for i in range(first.shape[1]):
            one = _root(parent, int(np.int64(first[a, i])))
            other = _root(parent, firsts[a] + second[b, i])
            if one != other:
                parent[max(one, other)] = min(one, other)
                found[s] -= 1


@lean_kernel
def _root(parent: Array, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
