"""Expressions that must give one number a sample."""

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.language.evaluate import number
from mcsim.language.expression import Expression, shorten
from mcsim.language.scope import Scope


def one_number(expression: Expression, scope: Scope) -> Array:
    """The value in each sample. A column will do if it is the same in all rows in use."""
    assert scope.shape is not None
    value = number(expression, scope)
    if isinstance(value, list):
        raise InputError(
            f"'{shorten(expression.text)}' gives {len(value)} numbers, where one is needed. "
            "Pick one, or add them up with @ 1"
        )
    if np.shape(value)[-1:] in ((), (1,)):
        return np.broadcast_to(value, (scope.shape[0], 1))[:, 0]
    value, used = scope.spread(value), scope.spread(True if scope.rows is None else scope.rows)
    first = value[np.arange(len(value)), used.argmax(axis=1), None]
    if (used & (value != first) & ~(np.isnan(value) & np.isnan(first))).any():
        raise InputError(
            f"'{shorten(expression.text)}' has a value for each row, where one number a sample is "
            f"needed. Summarise it, as in mean({shorten(expression.text)})"
        )
    return np.where(used.any(axis=1), first[:, 0], np.nan)
