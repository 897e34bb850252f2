"""Turning the array-likes of a direct call into the arrays that an estimator takes."""

from typing import Any

import numpy as np

from estimators.core.errors import BadArgument, BadData
from estimators.core.fit import Array


def as_array(name: str, value: Any, kind: str, may_be_missing: bool) -> Array:
    try:
        raw = np.asarray(value)
        inexact = raw.dtype.kind in "iu" and raw.size and np.abs(raw).max() > 2**53
        labels = inexact or (raw.size and isinstance(raw.flat[0], str))
        if labels and kind == "column" and name != "y":  # of clusters, say: number them in order
            value = np.unique(raw, return_inverse=True)[1]
        array = np.array(value, dtype=float, order="F")
    except (TypeError, ValueError):
        raise BadArgument(f"{name} must hold numbers") from None
    if kind == "matrix" and array.ndim == 1:
        array = array[:, None]
    if array.ndim != (dimensions := 2 if kind == "matrix" else 1):
        raise BadArgument(f"{name} must have {dimensions} dimension(s), not {array.ndim}")
    if kind == "matrix" and not array.shape[1]:
        raise BadArgument(f"{name} has no columns")
    if not may_be_missing and not np.isfinite(array).all():
        raise BadData(f"{name} has missing or infinite values")
    return array


def as_groups(name: str, value: Any) -> Array:
    """One column of labels, a list of such columns, or a table of them, as shape (n, m)."""
    if hasattr(value, "columns"):
        columns = [value[key] for key in value.columns]
    elif isinstance(value, list | tuple) and len(value) and np.ndim(value[0]) == 1:
        columns = list(value)
    elif np.ndim(value) == 2:
        columns = list(np.asarray(value).T)
    else:
        columns = [value]
    labels = [as_array(name, column, "column", False) for column in columns]
    if len(set(map(len, labels))) != 1:
        raise BadArgument(f"{name} needs one or more columns of the same length")
    return np.array(labels).T


def default_terms(given: Any, array: Array) -> tuple[str, ...]:
    if hasattr(given, "columns"):
        return tuple(map(str, given.columns))
    constant = (array == 1).all(axis=0)
    numbers = np.cumsum(~constant)
    return tuple("Intercept" if c else f"x{j}" for c, j in zip(constant, numbers, strict=True))
