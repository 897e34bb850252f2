"""Collecting a recursion's instructions, and running them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.language import interpreter as op
from mcsim.language.periods import System

# Series advanced side by side: few enough to stay in the cache, or enough to repay a NumPy call.
_LANES, _LANES_WITH_CALLS = 128, 1024
_POOLS = 4  # fixed, since each length of a tuple would be compiled anew


@dataclass(frozen=True)
class Register:
    number: int


class Machine:
    """An operand is a `Register`, a number, or an array, which is loaded period by period."""

    def __init__(self, system: System):
        self.system, self.outputs = system, len(system.columns)
        self.code: list[tuple[int, ...]] = []
        self.initial: list[float] = []
        self.inputs: list[Any] = []
        self.holders: dict[int, int] = {}  # the register from which each output is stored
        self.calls: list[tuple[Callable[..., Any], list[Any]]] = []

    def emit(self, opcode: int, *operands: Any) -> Register:
        return self.instruct(opcode, *(self.register(operand).number for operand in operands))

    def instruct(self, opcode: int, a: int = 0, b: int = 0, c: int = 0) -> Register:
        self.code.append((opcode, len(self.initial), a, b, c))
        return self.register(0.0)

    def register(self, operand: Any) -> Register:
        if isinstance(operand, Register):
            return operand
        if isinstance(operand, np.ndarray):
            return self.instruct(op.LOAD, self.input(operand))
        self.initial.append(float(operand))
        return Register(len(self.initial) - 1)

    def input(self, values: Any) -> int:
        self.inputs.append(values)
        return len(self.inputs) - 1

    def call(self, function: Callable[..., Any], *operands: Any) -> Register:
        """Leave a step to NumPy, whose exp, log and powers differ from the C library's."""
        given = [self.register(x) if isinstance(x, np.ndarray) else x for x in operands]
        self.calls.append((function, given))
        return self.instruct(op.CALL, len(self.calls) - 1)

    def lag(self, output: int, k: int, start: Any) -> Register:
        """To be asked for before anything is stored."""
        return self.instruct(op.PREVIOUS if k == 1 else op.LAG, output, k, self.input(start))

    def store(self, operand: Any, output: int | None = None) -> int:
        """Keep every period's value, in a further output unless one is named."""
        if output is None:
            output, self.outputs = self.outputs, self.outputs + 1
        number = self.register(operand).number
        self.code.append((op.STORE, 0, output, number, 0))
        self.holders[output] = number
        return output

    def run(self) -> Array:
        """The outputs, each with the rows of all samples."""
        order, lanes, width = self._lanes(_LANES_WITH_CALLS if self.calls else _LANES)
        registers = np.repeat(np.array(self.initial)[:, None], width, axis=1)
        out = np.empty((self.outputs, int(np.prod(self.system.shape))))
        state, in_order = np.zeros(3, np.int64), bool((order[1:] > order[:-1]).all())
        arguments = self._linked(), registers, *self._pools(), order, in_order, lanes, out, state
        while active := op.interpret(*arguments):
            _, target, number, *_ = self.code[state[2] - 1]
            function, operands = self.calls[number]
            values = (registers[x.number, :active] if type(x) is Register else x for x in operands)
            registers[target, :active] = function(*values)
        return out

    def _linked(self) -> Array:
        """The code, with each lag of one period read from the register that still holds it."""
        code = np.array(self.code)
        lagged = {line[1] for line in self.code if line[0] in (op.LAG, op.PREVIOUS)}
        for line in (line for line in code if line[0] == op.PREVIOUS):
            if self.holders[line[2]] in lagged:  # which the new period may have overwritten
                line[0] = op.LAG
            else:
                line[2] = self.holders[line[2]]
        return code

    def _pools(self) -> tuple[tuple[Array, ...], Array]:
        """The interpreter's `pools` and `layout`. The largest inputs get a pool each, uncopied."""
        shared = len(self.system.groups.member) == 1
        tables = [np.atleast_2d(np.asarray(values, float)) for values in self.inputs]
        pools: list[list[Array]] = [[] for _ in range(_POOLS)]
        layout = np.empty((len(tables), 4), np.int64)
        for rank, j in enumerate(np.argsort([-table.size for table in tables])):
            table, number = tables[j], min(rank, _POOLS - 1)
            if not shared and table.size > 1:
                table = np.broadcast_to(table, self.system.shape).reshape(1, -1)
            samples, rows = table.shape
            layout[j] = number, sum(map(len, pools[number])), rows if samples > 1 else 0, rows > 1
            pools[number].append(np.require(table, float, ["C", "W"]).ravel())
        joined = (pool[0] if len(pool) == 1 else np.concatenate([[], *pool]) for pool in pools)
        return tuple(joined), layout

    def _lanes(self, width: int) -> tuple[Array, Array, int]:
        """The interpreter's `order` and `lanes`, and the width of a tile."""
        groups, (samples, n) = self.system.groups, self.system.shape
        offset = n * np.arange(len(groups.member))[:, None]
        if len(groups.member) > 1:  # samples that are grouped differently run as one long sample
            samples = 1
        starts, sizes = (groups.starts + offset).ravel(), groups.sizes.ravel()
        longest = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
        lanes: Array = np.empty((4, samples, len(longest)), np.int64)
        lanes[0], lanes[1], lanes[2] = np.arange(samples)[:, None], starts[longest], sizes[longest]
        if sizes[longest[0]] != sizes[longest[-1]]:
            lanes = lanes.transpose(0, 2, 1)
        lanes = np.ascontiguousarray(lanes).reshape(4, -1)
        return (groups.order + offset).ravel(), lanes, min(width, lanes.shape[1])
