"""A long column condensed to a few weighted points, over which smooth sums come out alike.

Each of equally wide bins is replaced by the two points of its Gauss rule, which have the count
and the first three moments of its rows. With bins of width w, the mean of a smooth f over the
points is off by about w⁴ f⁗/4320. A likelihood in one regressor can so be climbed almost for
free. Coarse bins give a start, and bins of at most `FINE` on the index's scale give the maximum
itself, to about 1e-9: nearer than the tolerance of a search over the rows.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from estimators.core.fit import Array
from estimators.core.jit import kernel, lean_kernel

FINE = 0.04
FINE_BINS, FINE_FROM = 768, 14_000  # and the number of rows from which so many pay

_BLOCK = 512  # rows placed at once, to stay in the first-level cache
_ONE_POINT = 1e-10  # a bin with a smaller variance, in squared widths, has no second point


@kernel
def condense(x: Array, classes: Array, bins: int) -> tuple[Array, Array, Array, float, float]:
    """Points, weights and classes for x (n,) in `bins` bins, and the ends of x's range.

    `classes` is 0 or 1 for each row, and the two are binned apart; or it is empty.
    """
    low, high = extremes(x)
    width = (high - low) / (bins - 1) if high > low else 1.0
    sums = np.zeros(8 * bins)
    _add_moments(x, classes, low, width, sums, np.empty(_BLOCK, np.uint32), np.empty(_BLOCK))
    points, weights, own = np.empty(4 * bins), np.empty(4 * bins), np.empty(4 * bins)
    found = 0
    for slot in range(2 * bins):
        count = sums[4 * slot]
        if count == 0.0:
            continue
        mean = sums[4 * slot + 1] / count
        variance = sums[4 * slot + 2] / count - mean * mean
        third = sums[4 * slot + 3] / count - mean * (3 * variance + mean * mean)
        centre = low + width * (slot // 2 + mean)
        own[found] = own[found + 1] = slot % 2
        if variance < _ONE_POINT:
            points[found], weights[found] = centre, count
            found += 1
            continue
        tilt = 0.5 * third / variance
        reach = math.sqrt(tilt * tilt + variance)
        for side in (-1.0, 1.0):
            points[found] = centre + width * (tilt + side * reach)
            weights[found] = 0.5 * count * (1 - side * tilt / reach)
            found += 1
    return points[:found], weights[:found], own[:found], low, high


@lean_kernel
def extremes(x: Array) -> tuple[float, float]:
    """The least and the greatest of x, which must be finite and not empty.

    The doubles are compared as integers of the same order, because only that loop vectorises.
    """
    bits = x.view(np.int64)
    least = greatest = _in_order(bits[0])
    for i in range(len(bits)):
        key = _in_order(bits[i])
        least, greatest = min(least, key), max(greatest, key)
    low, high = np.int64(_in_order(least)), np.int64(_in_order(greatest))
    return low.view(np.float64), high.view(np.float64)


@lean_kernel
def _in_order(bits: int) -> int:
    """Reverse the order of the negative doubles' bits. This is its own inverse."""
    return bits ^ ((bits >> 63) & 0x7FFFFFFFFFFFFFFF)


@lean_kernel
def _add_moments(
    x: Array, classes: Array, low: float, width: float, sums: Array, slots: Array, offsets: Array
) -> None:
    """Add 1, d, d² and d³ to each row's four `sums`; d is its distance from the bin's middle."""
    scale, last = 1.0 / width, len(sums) // 8 - 1.0
    for start in range(0, len(x), _BLOCK):
        block, labels = x[start : start + _BLOCK], classes[start : start + _BLOCK]
        for i in range(len(block)):
            place = (block[i] - low) * scale
            place = place if place < last else last  # also for NaN, so that no write goes astray
            nearest = np.int32(place + 0.5)
            slots[i], offsets[i] = 2 * nearest, place - nearest
        for i in range(len(labels)):
            slots[i] += labels[i] != 0.0
        for i in range(len(block)):
            _add_powers(sums, np.int64(slots[i]), offsets[i])


def _powers_adder(typing: Any, sums: Any, slot: Any, d: Any) -> Any:
    """Add (1, d, d², d³) to the four `sums` of a slot, as one vector and not singly."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array, slot, d = args
        vector = ir.VectorType(ir.DoubleType(), 4)
        powers, square = ir.Constant(vector, [1.0] * 4), builder.fmul(d, d)
        for j, power in enumerate((d, square, builder.fmul(square, d)), 1):
            powers = builder.insert_element(powers, power, ir.IntType(32)(j))
        data = context.make_array(signature.args[0])(context, builder, array).data
        place = builder.gep(builder.bitcast(data, vector.as_pointer()), [slot])
        builder.store(builder.fadd(builder.load(place, align=8), powers), place, align=8)
        return context.get_dummy_value()

    return types.void(sums, slot, d), lower


_add_powers: Any = intrinsic(_powers_adder)
