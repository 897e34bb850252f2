"""A recursion, taken apart into what is known beforehand and what each period must work out."""

import ast
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from estimators.core.fit import Array
from mcsim.language.groups import Groups, stable_order
from mcsim.language.scope import Scope
from mcsim.language.step import Step


class Lag(NamedTuple):
    """`column` is the number of the series that is lagged, or a list of them for a block."""

    column: Any
    k: int
    start: Any


@dataclass
class System:
    """Series that are built together. A period is a place in a group: its first row, and so on.

    Attributes:
        lines: Each step, with a tree whose names are `inputs`, `lags` and earlier lines' series.
        columns: The series' numbers, by name.
    """

    scope: Scope
    lines: list[tuple[Step, ast.expr]]
    columns: dict[str, int]
    inputs: dict[str, Any]
    lags: dict[str, Lag]
    groups: Groups

    @property
    def shape(self) -> tuple[int, int]:
        shape = self.scope.shape or ()
        return int(np.prod(shape[:-1])), shape[-1]

    @property
    def lengths(self) -> set[int]:
        return {lag.k for lag in self.lags.values()}

    def by_period(self) -> tuple[Array, Array]:
        """The rows of all samples, flattened, period by period; and how many each period has."""
        position = np.broadcast_to(self.groups.position, self.shape).reshape(1, -1)
        return stable_order(position, self.shape[1])[0], np.bincount(position[0])
