"""Telling the missing values that a design asks for from those that its arithmetic makes."""

import functools
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.language.distributions import DISTRIBUTIONS
from mcsim.language.logic import gaps
from mcsim.language.scope import Scope
from mcsim.language.series import SERIES
from mcsim.language.step import Step


def unexplained(step: Step, value: Any, scope: Scope, series: list[str]) -> Array | None:
    """The rows at which `step` gave NaN although it asked for none and was given none.

    Args:
        scope: With the values from before the step, and what it has `lost` and `blanked`.
        series: The names of the recursion that the step is part of, if any.
    """
    expression = step.expression
    inputs = [scope.values[n] for n in expression.names if n in scope.values and n not in series]
    draw = expression.function(expression.tree) in DISTRIBUTIONS and len(expression.calls) == 1
    if draw and not series and not any(isinstance(v, np.ndarray | list) for v in inputs):
        return None
    if (found := missing_rows(value)) is None:
        return None
    asks = "nan" in expression.names and "nan" not in scope.values
    if (asks or any(isinstance(v, str) and v == "nan" for v in inputs)) and scope.blanked is False:
        return None
    explained = scope.blanked
    if (inherited := missing_rows(inputs)) is not None:
        explained = explained | inherited
    if series or expression.built_in & SERIES.keys() - {"row"}:  # a gap then reaches other rows
        explained = scope.table(explained).any(axis=1, keepdims=True)
    if scope.lost is not None:
        explained = explained | scope.lost
    found = found & np.logical_not(explained)
    return found if found.any() else None


def missing_rows(value: Any) -> Array | None:
    """Where a column, or any column of a list, is missing; None if nowhere."""
    if not isinstance(value, list):
        return gaps(value)
    found = [rows for rows in map(missing_rows, value) if rows is not None]
    return functools.reduce(np.logical_or, found) if found else None
