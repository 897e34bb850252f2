"""Conditions, which are true, false or missing.

A condition that is nowhere missing is an array of booleans. Any other has the type `UNSURE`, with
1, 0 and NaN, so that it can still be told from a number. A missing word is "".
"""

import ast
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.language.reading import FAULTS, MISSING

UNSURE = np.float16
TOLERANCE = 1e-13  # relative; some hundreds of roundings
_LONG = 2**15

COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}


def is_text(value: Any) -> bool:
    return isinstance(value, str) or (isinstance(value, np.ndarray) and value.dtype.kind in "OUST")


def is_missing(x: Any) -> Any:
    return np.asarray(x == "")[()] if is_text(x) else np.isnan(x)


def gaps(value: Any) -> Any:
    """Where a number or a column is missing, or None if it nowhere is."""
    if not isinstance(value, np.ndarray):
        return np.True_ if value != value else None
    if value.dtype.kind in "biu" or not value.size:
        return None
    if value.dtype == np.float64 and not math.isnan(value.min()):
        return None
    found = is_missing(value)
    return found if found.any() else None


def truth(value: Any) -> Any:
    """A number as a condition."""
    return _unless_missing(value != 0, value)


def compare(kind: type, left: Any, right: Any, slack: float = 0.0) -> Any:
    """A comparison in which numbers at most `slack` apart are equal."""
    if not slack:
        result = COMPARISONS[kind](left, right)
    elif kind in (ast.Eq, ast.NotEq):
        result = COMPARISONS[kind](np.abs(left - right) <= slack, True)
    else:
        shift = slack if kind in (ast.LtE, ast.Gt) else -slack
        if np.ndim(right):
            result = COMPARISONS[kind](left - shift, right)
        else:
            result = COMPARISONS[kind](left, right + shift)
    result = np.asarray(result)[()]
    if any(isinstance(side, str) and not side for side in (left, right)):  # asks for the missing
        return result
    return _unless_missing(result, left, right)


def negate(a: Any) -> Any:
    return ~a if a.dtype == np.bool_ else UNSURE(1) - a


def both(a: Any, b: Any) -> Any:
    """False where either is false, whatever the other may be, as in R and SQL."""
    if a.dtype == b.dtype == np.bool_:
        return a & b
    return np.where((a == 0) | (b == 0), 0, a * b).astype(UNSURE)[()]


def either(a: Any, b: Any) -> Any:
    if a.dtype == b.dtype == np.bool_:
        return a | b
    return negate(both(negate(a), negate(b)))


def holds(a: Any) -> Any:
    """Where a condition is known to be true."""
    return a if a.dtype == np.bool_ else a == 1


def choose(condition: Any, a: Any, b: Any) -> Any:
    chosen = _select(holds(condition), a, b)
    if condition.dtype == np.bool_:
        return chosen[()]
    return blank(chosen, np.isnan(condition))[()]


def blank(values: Any, where: Any) -> Any:
    """`values`, missing at `where`."""
    if is_text(values):
        return np.where(where, "", values)
    if np.result_type(values) == np.bool_:
        return np.where(where, UNSURE("nan"), values)
    return np.where(where, np.nan, values)


def _select(mask: Any, a: Any, b: Any) -> Any:
    """np.where, without the branch that is slow on a long and random mask."""
    if mask.size >= _LONG and isinstance(a, float) and isinstance(b, float):
        return np.array([b, a]).take(mask.view(np.uint8))
    if mask.size < _LONG or not all(_fills(side, mask) for side in (a, b)):
        return np.where(mask, a, b)
    from mcsim.language.kernels import select  # numba is slow to import

    out = np.empty(mask.shape)
    select(np.require(mask, bool, ["C", "W"]).ravel(), a.ravel(), b.ravel(), out.ravel())
    return out


def _fills(value: Any, mask: Any) -> bool:
    full = isinstance(value, np.ndarray) and value.shape == mask.shape
    return full and value.dtype == float and value.flags.writeable


def _unless_missing(result: Any, *sides: Any) -> Any:
    for side in sides:
        if (absent := gaps(side)) is not None and MISSING not in FAULTS.get():
            result = blank(result, absent)[()]
    return result
