"""Blocks and lists. Whatever takes a number takes one of these, and acts on each entry."""

import functools
import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError

MAX_WIDTH = 1000


class Block(list[Any]):
    """The columns z1, ..., zk that the name z stands for."""


@dataclass(frozen=True)
class Pattern:
    """`scale` times a correlation matrix, which takes its size from the place where it is used."""

    name: str
    rho: float
    scale: float = 1.0

    def matrix(self, k: int) -> Array:
        distance = np.abs(np.subtract.outer(np.arange(k), np.arange(k)))
        return self.scale * self.rho ** (distance if self.name == "toeplitz" else distance > 0)

    def times(self, factor: float) -> "Pattern":
        return replace(self, scale=self.scale * float(factor))


def column_names(name: str, k: int) -> list[str]:
    return [f"{name}{j}" for j in range(1, k + 1)]


def each(function: Callable[..., Any], *values: Any) -> Any:
    """`function` of the values or, if some are lists, of their entries in turn."""
    lists = [value for value in values if isinstance(value, list)]
    if not lists:
        return function(*values)
    _require_one_length(*lists)
    kind = Block if any(isinstance(value, Block) for value in lists) else list
    return kind(
        each(function, *(value[j] if isinstance(value, list) else value for value in values))
        for j in range(len(lists[0]))
    )


def product(
    left: Any, right: Any, times: Callable[..., Any] = operator.mul, plus: Any = operator.add
) -> Any:
    """`left @ right`. A number stands for a list of it, and a list of lists is a matrix."""
    if isinstance(left, Pattern) and isinstance(right, list):
        left = left.matrix(len(right)).tolist()
    if isinstance(right, Pattern) and isinstance(left, list):
        right = right.matrix(len(left)).tolist()
    if not isinstance(left, list) and not isinstance(right, list):
        raise InputError("@ needs a block or a list on one side; between two numbers write *")
    if _is_matrix(left):
        return [product(row, right, times, plus) for row in left]
    if _is_matrix(right):
        _require_one_length(*right)
        return [product(left, list(column), times, plus) for column in zip(*right, strict=True)]
    if any(isinstance(v, list) for side in (left, right) if isinstance(side, list) for v in side):
        raise InputError("a matrix is a list of lists, with no bare number among them")
    if isinstance(left, list) and isinstance(right, list):
        _require_one_length(left, right)
    k = len(left if isinstance(left, list) else right)
    pairs = zip(
        *(side if isinstance(side, list) else [side] * k for side in (left, right)), strict=True
    )
    return functools.reduce(plus, (times(a, b) for a, b in pairs)) if k else np.float64(0)


def whole(value: Any, name: str, least: int, most: float = np.inf) -> int:
    """A count, which may be the rounded result of arithmetic."""
    if isinstance(value, list) or np.ndim(value):
        raise InputError(f"{name} must be one whole number, the same in all rows")
    if value > most:
        raise InputError(f"{name} is {value:,.0f}; the limit is {most:,}")
    if not np.isfinite(value) or abs(value - round(value)) > 1e-9 or round(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, but is {value:g}")
    return round(value)


def sequence(k: Any) -> list[float]:
    return [float(j) for j in range(1, whole(k, "k", 0, MAX_WIDTH) + 1)]


def toeplitz(rho: Any) -> Pattern:
    return Pattern("toeplitz", _correlation(rho))


def exchangeable(rho: Any) -> Pattern:
    return Pattern("exchangeable", _correlation(rho))


def _correlation(rho: Any) -> float:
    if np.ndim(rho):
        raise InputError("rho must be one number, the same in all rows")
    if not -1 <= rho <= 1:
        raise InputError(f"rho must lie between -1 and 1, but is {rho:g}")
    return float(rho)


def _is_matrix(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, list) for v in value)


def _require_one_length(*lists: list[Any]) -> None:
    for other in lists[1:]:
        if len(other) != len(lists[0]):
            raise InputError(
                f"{_described(lists[0])} meets {_described(other)}. Make them equally long, "
                "or give one number for all"
            )


def _described(values: list[Any]) -> str:
    return f"a {'block' if isinstance(values, Block) else 'list'} of {len(values)}"
