"""The functions that act on each number by itself."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.language import blocks
from mcsim.language.logic import is_missing
from mcsim.language.quantiles import QUANTILES
from mcsim.language.ranges import special

CONSTANTS = {"pi": np.pi, "inf": np.inf, "nan": np.nan, "true": True, "false": False}


def _of_one(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """A signature to check calls against; a ufunc would take a second argument for its output."""
    return lambda x: function(x)


def _over_all(ufunc: np.ufunc) -> Callable[..., Any]:
    def over_all(a: Any, b: Any = None, *more: Any) -> Any:
        return a if b is None else functools.reduce(ufunc, (b, *more), a)

    return over_all


_NUMPY = "abs sqrt exp log log2 log10 log1p expm1 sin cos tan arctan tanh sign floor ceil"

MATHS: dict[str, Callable[..., Any]] = {
    **{name: _of_one(getattr(np, name)) for name in _NUMPY.split()},
    "round": lambda x, digits=0: np.round(x, blocks.whole(digits, "digits", -300, 300)),
    "min": _over_all(np.minimum),
    "max": _over_all(np.maximum),
    "clip": lambda x, low, high: np.minimum(np.maximum(x, low), high),
    "is_missing": is_missing,
    "sequence": blocks.sequence,
    "toeplitz": blocks.toeplitz,
    "exchangeable": blocks.exchangeable,
    "factorial": lambda x: special.gamma(x + 1),
    "gamma_function": lambda x: special.gamma(x),
    "normal_pdf": lambda x: np.exp(-0.5 * x * x) / np.sqrt(2 * np.pi),
    **QUANTILES,
}
