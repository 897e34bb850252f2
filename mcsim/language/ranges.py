"""The ranges of distributions' parameters.

A draw refuses a value outside, though not a missing row. A cdf or a quantile turns it into NaN.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.errors import InputError


class _Special:
    """scipy.special, which is slow to import, from the moment it is needed."""

    def __getattr__(self, name: str) -> Any:
        import scipy.special

        return getattr(scipy.special, name)


special = _Special()


def finite(value: Any, name: str) -> Any:
    return _within(value, lambda v: abs(v) < math.inf, f"{name} must be a finite number")


def positive(value: Any, name: str) -> Any:
    return _within(value, lambda v: (v > 0) & (v < math.inf), f"{name} must be above 0")


def not_negative(value: Any, name: str) -> Any:
    return _within(value, lambda v: (v >= 0) & (v < math.inf), f"{name} must be 0 or more")


def probability(value: Any) -> Any:
    return _within(value, lambda v: (v >= 0) & (v <= 1), "p must lie between 0 and 1")


def require(value: Any, valid: Any, rule: str) -> Any:
    wrong = ~(valid | np.isnan(value)) if np.ndim(value) else np.logical_not(valid)
    if wrong.any():
        example = np.broadcast_to(value, wrong.shape)[wrong].flat[0]
        raise InputError(f"{rule}, but is {example:g}")
    return value


def above_0(value: Any) -> Any:
    return np.where(value > 0, value, np.nan)[()]


def share(u: Any) -> Any:
    return np.where((u >= 0) & (u <= 1), u, np.nan)[()]


def from_0(x: Any) -> Any:
    return np.maximum(x, 0)


def _within(value: Any, inside: Callable[[Any], Any], rule: str) -> Any:
    """The range is an interval, so a column's ends usually settle it."""
    if isinstance(value, np.ndarray):
        if value.size and inside(value.min()) and inside(value.max()):
            return value
    elif inside(float(value)):
        return value
    return require(value, inside(value), rule)
