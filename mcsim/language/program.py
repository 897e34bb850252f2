"""Translating a recursion into instructions whose results are NumPy's to the last bit."""

import ast
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.language import interpreter as op
from mcsim.language import logic
from mcsim.language.blocks import Block, Pattern, each, product
from mcsim.language.calls import named
from mcsim.language.distributions import DISTRIBUTIONS
from mcsim.language.functions import RANDOM
from mcsim.language.machine import Machine, Register
from mcsim.language.maths import MATHS
from mcsim.language.operators import ARITHMETIC, as_number
from mcsim.language.periods import System
from mcsim.language.ranges import finite, not_negative, probability
from mcsim.language.reading import FAULTS, MISSING
from mcsim.language.step import Step

_ARITHMETIC = {ast.Add: op.ADD, ast.Sub: op.SUBTRACT, ast.Mult: op.MULTIPLY, ast.Div: op.DIVIDE}
_ORDER = {ast.Lt: op.LESS, ast.LtE: op.AT_MOST, ast.Gt: op.LESS, ast.GtE: op.AT_MOST}
_RANGES: dict[str, Callable[[Any], Any]] = {
    "mean": functools.partial(finite, name="mean"),
    "sd": functools.partial(not_negative, name="sd"),
    "p": probability,
}


class NotCompilable(Exception):
    """The recursion needs something that only the evaluator has, or has a fault that it names."""


class Program:
    """`draws` has the kind and the input of each draw whose parameters depend on the series."""

    def __init__(self, system: System):
        self.system, self.machine = system, Machine(system)
        self.draws: list[tuple[str, int]] = []
        self.checks: list[tuple[str, int]] = []
        self.values = dict(system.inputs)
        if MISSING in FAULTS.get():
            raise NotCompilable
        try:
            for key, lag in system.lags.items():
                self.values[key] = each(self.machine.lag, lag.column, lag.k, lag.start)
            for step, tree in system.lines:
                columns = step.columns(self._emit(step, tree))
                if any(isinstance(column, list) for column in columns):
                    raise NotCompilable
                columns = [self.machine.register(column) for column in columns]
                for name, column in zip(step.names, columns, strict=True):
                    self.machine.store(column, system.columns[name])
                self.values |= step.named(columns)
        except InputError:
            raise NotCompilable from None
        if len({kind for kind, _ in self.draws}) > 1:
            raise NotCompilable

    def run(self) -> Array:
        if self.draws:
            self._draw()
        out = self.machine.run()
        for name, output in self.checks:
            _RANGES[name](out[output])
        return out[: len(self.system.columns)]

    def _draw(self) -> None:
        """Draw ahead, in the order in which the periods would."""
        by_period, counts = self.system.by_period()
        kind, several = self.draws[0][0], len(self.draws)
        drawn = DISTRIBUTIONS[kind](self.system.scope.rng, (several * len(by_period),))
        before = np.repeat(np.cumsum(counts) - counts, counts)
        for j, (_, number) in enumerate(self.draws):
            places = np.arange(len(by_period)) + (several - 1) * before + j * counts.repeat(counts)
            values = np.empty(len(by_period))
            values[by_period] = drawn[places]
            self.machine.inputs[number] = values.reshape(self.system.shape)

    def _emit(self, step: Step, node: ast.expr) -> Any:
        return each(_entry, self._emit_any(step, node))

    def _emit_any(self, step: Step, node: ast.expr) -> Any:
        """A register, a number, an array or a list of them; or a matrix, which only @ takes."""
        emit, machine = functools.partial(self._emit, step), self.machine
        match node:
            case ast.Name(id=name):
                return each(functools.partial(_operand, node), self.values[name])
            case ast.List():
                return list(map(emit, node.elts))
            case ast.BinOp(op=ast.MatMult()):
                times, plus = (functools.partial(self._calculate, k) for k in (ast.Mult, ast.Add))
                a, b = self._emit_any(step, node.left), self._emit_any(step, node.right)
                return product(a, b, times, plus)
            case ast.BinOp(op=kind, left=left, right=right):
                return each(functools.partial(self._calculate, type(kind)), emit(left), emit(right))
            case ast.UnaryOp(op=ast.Not()):
                return each(lambda x: machine.emit(op.EQUAL, x, 0.0), emit(node.operand))
            case ast.UnaryOp():
                sign = -1.0 if isinstance(node.op, ast.USub) else 1.0
                return each(functools.partial(self._calculate, ast.Mult), sign, emit(node.operand))
            case ast.Compare(ops=[ast.Lt() | ast.LtE() | ast.Gt() | ast.GtE() | ast.Eq() as kind]):
                sides = emit(node.left), emit(node.comparators[0])
                if isinstance(kind, ast.Gt | ast.GtE):
                    sides = sides[::-1]
                opcode = _ORDER.get(type(kind), op.EQUAL)
                return each(functools.partial(machine.emit, opcode), *sides)
            case ast.BoolOp() if RANDOM.isdisjoint(map(step.expression.function, ast.walk(node))):
                join = logic.either if isinstance(node.op, ast.Or) else logic.both
                function = functools.partial(_join, join)
                return each(functools.partial(machine.call, function), *map(emit, node.values))
            case ast.IfExp():
                return self._choose(step, node.test, node.body, node.orelse)
            case ast.Call():
                return self._call(step, node)
        raise NotCompilable

    def _calculate(self, kind: type, a: Any, b: Any) -> Any:
        if not isinstance(a, Register) and not isinstance(b, Register):
            return ARITHMETIC[kind](a, b)
        if kind in _ARITHMETIC:
            return self.machine.emit(_ARITHMETIC[kind], a, b)
        if kind is ast.Pow and isinstance(b, float) and b == 2:
            return self.machine.emit(op.MULTIPLY, a, a)
        return self.machine.call(ARITHMETIC[kind], a, b)

    def _choose(self, step: Step, test: ast.expr, a: ast.expr, b: ast.expr) -> Any:
        chosen = self._emit(step, test)
        if isinstance(chosen, float) and chosen == chosen:
            return self._emit(step, a if chosen else b)
        choose = functools.partial(self.machine.emit, op.CHOOSE)
        return each(choose, chosen, self._emit(step, a), self._emit(step, b))

    def _call(self, step: Step, node: ast.Call) -> Any:
        name = step.expression.function(node)
        if name == "where" and not node.keywords:
            return self._choose(step, *node.args)
        if name not in ("normal", "bernoulli") and (name not in MATHS or "choice" in name):
            raise NotCompilable
        given = {key: self._emit(step, part) for key, part in named(node).items()}
        if name in ("min", "max") and len(given) == 1:
            given = {str(j): entry for j, entry in enumerate(given["a"])}

        def one(_: Any, *values: Any) -> Any:
            if not any(isinstance(value, Register) for value in values):
                raise NotCompilable
            if name in ("normal", "bernoulli"):
                return self._random(name, dict(zip(given, values, strict=True)))
            if name in ("sqrt", "abs"):
                return self.machine.emit(op.ROOT if name == "sqrt" else op.ABS, *values)
            if not node.keywords:
                return self.machine.call(MATHS[name], *values)
            raise NotCompilable

        if name in ("sequence", "toeplitz", "exchangeable", "round"):
            raise NotCompilable
        wide = step.blocks and name in DISTRIBUTIONS
        return each(one, Block(step.names) if wide else None, *given.values())

    def _random(self, name: str, given: dict[str, Any]) -> Register:
        machine = self.machine
        for key, value in given.items():
            if isinstance(value, Register):
                self.checks.append((key, machine.store(value)))
            else:
                _RANGES[key](value)
        self.draws.append(("normal" if name == "normal" else "uniform", machine.input(None)))
        drawn = machine.instruct(op.LOAD, self.draws[-1][1])
        if name == "bernoulli":
            return machine.emit(op.LESS, drawn, given["p"])
        scaled = machine.emit(op.MULTIPLY, given.get("sd", 1.0), drawn)
        return machine.emit(op.ADD, given.get("mean", 0.0), scaled)


def _entry(value: Any) -> Any:
    if isinstance(value, Pattern):
        raise NotCompilable
    return value


def _operand(node: ast.expr, value: Any) -> Any:
    return value if isinstance(value, Register | Pattern) else as_number(value, node)


def _join(join: Callable[[Any, Any], Any], *values: Any) -> Any:
    return functools.reduce(join, map(logic.truth, values))
