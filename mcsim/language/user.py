"""Users' functions, as the language calls them."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcsim.errors import InputError, describe
from mcsim.language.blocks import Block, each
from mcsim.language.logic import UNSURE
from mcsim.language.scope import Scope

_SUPPLIED = ("rng", "size")


@dataclass(frozen=True, eq=False)
class UserFunction:
    """A function from a plugin. It sees one sample at a time, as arrays of shape (rows,)."""

    function: Callable[..., Any]

    @functools.cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        return dict(inspect.signature(self.function).parameters)

    @functools.cached_property
    def signature(self) -> inspect.Signature:
        """The parameters that an expression passes: all but `rng` and `size` if it draws."""
        hidden = _SUPPLIED if self.draws else ()
        return inspect.Signature([p for key, p in self.parameters.items() if key not in hidden])

    @property
    def draws(self) -> bool:
        return "rng" in self.parameters

    def __call__(self, scope: Scope, *args: Any, **kwargs: Any) -> Any:
        given = (*args, *kwargs.values())
        by_row = self.draws or any(map(_has_rows, given))
        if scope.shape is None or len(scope.shape) == 1 or not by_row:
            return self._call(scope, args, kwargs)

        def pick(value: Any, i: int) -> Any:
            return each(lambda v: scope.spread(v)[i] if isinstance(v, np.ndarray) else v, value)

        results = [
            self._call(
                scope, [pick(a, i) for a in args], {k: pick(a, i) for k, a in kwargs.items()}
            )
            for i in range(scope.shape[0])
        ]
        if isinstance(results[0], list):
            return [_stack(part, scope.shape) for part in zip(*results, strict=True)]
        return _stack(results, scope.shape)

    def _call(self, scope: Scope, args: Any, kwargs: dict[str, Any]) -> Any:
        bound = self.signature.bind(*args, **kwargs).arguments
        if self.draws and scope.shape:
            supplied = {"rng": scope.rng, "size": scope.shape[-1]}
            bound |= {key: supplied[key] for key in _SUPPLIED if key in self.parameters}
        for key, value in bound.items():
            whole = self.parameters[key].annotation in (int, "int")
            if whole and isinstance(value, float) and value.is_integer():
                bound[key] = int(value)
            else:
                bound[key] = _handed_over(value, scope)
        call = inspect.BoundArguments(inspect.Signature(list(self.parameters.values())), bound)
        call.apply_defaults()
        try:
            result = self.function(*call.args, **call.kwargs)
        except Exception as error:
            raise InputError(f"it raised {describe(error)}") from error
        if isinstance(result, np.ndarray) and result.ndim == 2 and scope.wide:
            return list(np.ascontiguousarray(result.T))
        return list(result) if isinstance(result, tuple) else result


def _has_rows(value: Any) -> bool:
    return any(map(_has_rows, value)) if isinstance(value, list) else isinstance(value, np.ndarray)


def _handed_over(value: Any, scope: Scope) -> Any:
    """A copy. A block is a matrix, and a condition with missing entries is 1, 0 and NaN."""
    if isinstance(value, Block) and scope.shape:
        rows = scope.shape[-1]
        return np.array([np.broadcast_to(v, rows) for v in value], float).reshape(-1, rows).T
    if isinstance(value, list):
        return [_handed_over(entry, scope) for entry in value]
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype == UNSURE:
        return value.astype(float if np.isnan(value).any() else bool)
    return value.copy()


def _stack(results: Any, shape: tuple[int, ...]) -> Any:
    words = np.asarray(results[0]).dtype.kind == "U"
    stacked = np.array(results, dtype=str if words else float).reshape(shape[0], -1)
    if stacked.shape[1] not in (1, shape[1]):
        raise InputError(f"it returned {stacked.shape[1]} values for a sample of {shape[1]} rows")
    return stacked


FUNCTIONS: dict[str, UserFunction] = {}
