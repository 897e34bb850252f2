"""The compiled loop that runs any recursion's instructions, so that none needs compiling itself.

An instruction is (opcode, target, a, b, c). These are registers, unless stated otherwise, and a
register holds one number for each of the series that are advanced side by side.
"""

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import lean_scalar

ADD, SUBTRACT, MULTIPLY, DIVIDE, ROOT, ABS, LESS, AT_MOST, EQUAL, CHOOSE = range(10)
LOAD = 10  # input a, in this period
LAG = 11  # output a, b periods ago, or else input c
STORE = 12  # register b becomes output a
PREVIOUS = 13  # register a; in the first period, input c
CALL = 14  # hand over to the NumPy function numbered a


@lean_scalar  # every operation has a loop of its own, so none is fused with another
def interpret(
    code: Array,
    registers: Array,
    pools: tuple[Array, ...],
    layout: Array,
    order: Array,
    in_order: bool,
    lanes: Array,
    out: Array,
    state: Array,
) -> int:
    """Run from `state` to the next CALL, and give its number of lanes; or to the end, and give 0.

    Args:
        pools, layout: The inputs' numbers; and each one's pool, offset there, step a sample and
            step a row.
        order, in_order: The rows, group by group; and whether they stand so already.
        lanes: For each series its sample, its start in `order`, its length, and room for its place
            in `out`. They are taken as many at a time as a register holds, longest first.
        out: (outputs, samples × rows).
        state: The tile's first lane, the period and the instruction.
    """
    width, n = registers.shape[1], len(order)
    sample, start, length = lanes[0], lanes[1], lanes[2]
    places = lanes[3]
    first, t, counter = state[0], state[1], state[2]
    while first < len(sample):
        active = min(width, len(sample) - first)
        while t < length[first]:
            while length[first + active - 1] <= t:
                active -= 1
            tile = np.uint64(first)
            if counter == 0 and in_order and t > 0:
                for i in range(active):
                    places[tile + np.uint64(i)] += 1
            elif counter == 0:
                for i in range(active):
                    lane = tile + np.uint64(i)
                    places[lane] = sample[lane] * n + order[np.uint64(start[lane] + t)]
            while counter < len(code):
                kind, d = code[counter, 0], np.uint64(code[counter, 1])
                a, b = np.uint64(code[counter, 2]), np.uint64(code[counter, 3])
                c = np.uint64(code[counter, 4])
                counter += 1
                if kind == CALL:
                    state[0], state[1], state[2] = first, t, counter
                    return active
                if kind == STORE:
                    for i in range(active):
                        out[a, np.uint64(places[tile + np.uint64(i)])] = registers[b, i]
                elif kind == PREVIOUS and t > 0:
                    for i in range(active):
                        registers[d, i] = registers[a, i]
                elif kind == LAG and t >= code[counter - 1, 3]:
                    back = t - code[counter - 1, 3]
                    for i in range(active):
                        lane = np.uint64(first + i)
                        place = sample[lane] * n + order[np.uint64(start[lane] + back)]
                        registers[d, i] = out[a, np.uint64(place)]
                elif kind >= LOAD:
                    source = a if kind == LOAD else c
                    pool, offset = pools[layout[source, 0]], layout[source, 1]
                    across, down = layout[source, 2], layout[source, 3]
                    skip = across - down * n
                    for i in range(active):
                        lane = tile + np.uint64(i)
                        place = offset + down * places[lane] + skip * sample[lane]
                        registers[d, i] = pool[np.uint64(place)]
                elif kind == ADD:
                    for i in range(active):
                        registers[d, i] = registers[a, i] + registers[b, i]
                elif kind == SUBTRACT:
                    for i in range(active):
                        registers[d, i] = registers[a, i] - registers[b, i]
                elif kind == MULTIPLY:
                    for i in range(active):
                        registers[d, i] = registers[a, i] * registers[b, i]
                elif kind == DIVIDE:
                    for i in range(active):
                        registers[d, i] = registers[a, i] / registers[b, i]
                elif kind == ROOT:
                    for i in range(active):
                        registers[d, i] = np.sqrt(registers[a, i])
                elif kind == ABS:
                    for i in range(active):
                        registers[d, i] = abs(registers[a, i])
                elif kind == CHOOSE:
                    for i in range(active):
                        test = registers[a, i]
                        chosen = registers[b, i] if test != 0 else registers[c, i]
                        registers[d, i] = chosen if test == test else test
                else:
                    less, equal = kind != EQUAL, kind != LESS
                    for i in range(active):
                        x, y = registers[a, i], registers[b, i]
                        met = (less & (x < y)) | (equal & (x == y))
                        value = 1.0 if met else 0.0
                        registers[d, i] = np.nan if (x != x) | (y != y) else value
            t, counter = t + 1, 0
        first, t = first + width, 0
    return 0
