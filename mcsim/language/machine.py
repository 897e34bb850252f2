"""Collecting a recursion's instructions, and running them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.language import interpreter as op
from mcsim.language.periods import System

# Series advanced side by side: few enough to stay in the cache, or enough to repay a NumPy call.
_LANES, _LANES_WITH_CALLS = 64, 1024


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

    def store(self, operand: Any, output: int | None = None) -> int:
        """Keep every period's value, in a further output unless one is named."""
        if output is None:
            output, self.outputs = self.outputs, self.outputs + 1
        self.code.append((op.STORE, 0, output, self.register(operand).number, 0))
        return output

    def run(self) -> Array:
        """The outputs, each with the rows of all samples."""
        order, lanes, width = self._lanes(_LANES_WITH_CALLS if self.calls else _LANES)
        registers = np.repeat(np.array(self.initial)[:, None], width, axis=1)
        out = np.empty((self.outputs, int(np.prod(self.system.shape))))
        state = np.zeros(3, np.int64)
        arguments = np.array(self.code), registers, *self._pool(), order, lanes, out, state
        while active := op.interpret(*arguments):
            _, target, number, *_ = self.code[state[2] - 1]
            function, operands = self.calls[number]
            values = (registers[x.number, :active] if type(x) is Register else x for x in operands)
            registers[target, :active] = function(*values)
        return out

    def _pool(self) -> tuple[Array, Array]:
        shared = len(self.system.groups.member) == 1
        tables, layout, offset = [], [], 0
        for values in self.inputs:
            table = np.atleast_2d(np.asarray(values, float))
            if not shared and table.size > 1:
                table = np.broadcast_to(table, self.system.shape).reshape(1, -1)
            samples, rows = table.shape
            layout.append((offset, rows if samples > 1 else 0, int(rows > 1)))
            tables.append(table.ravel())
            offset += table.size
        return np.concatenate(tables), np.array(layout)

    def _lanes(self, width: int) -> tuple[Array, Array, int]:
        """The interpreter's `order` and `lanes`, and the width of a tile."""
        groups, (samples, n) = self.system.groups, self.system.shape
        offset = n * np.arange(len(groups.member))[:, None]
        if len(groups.member) > 1:  # samples that are grouped differently run as one long sample
            samples = 1
        starts, sizes = (groups.starts + offset).ravel(), groups.sizes.ravel()
        longest = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
        lanes = np.empty((3, samples, len(longest)), np.int64)
        lanes[0], lanes[1], lanes[2] = np.arange(samples)[:, None], starts[longest], sizes[longest]
        if sizes[longest[0]] != sizes[longest[-1]]:
            lanes = lanes.transpose(0, 2, 1)
        lanes = np.ascontiguousarray(lanes).reshape(3, -1)
        return (groups.order + offset).ravel(), lanes, min(width, lanes.shape[1])
