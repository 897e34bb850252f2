"""Estimators: arrays in, a typed `Fit` out. A family is imported on the first use of its names."""

import importlib
from typing import TYPE_CHECKING, Any

from estimators.core.families import families

if TYPE_CHECKING:  # these lines also key the results of a plugin that calls `estimators.NAME`
    from estimators.bias import *  # noqa: F403
    from estimators.binary import *  # noqa: F403
    from estimators.core.errors import FitFailure as FitFailure
    from estimators.core.fit import Fit as Fit
    from estimators.core.registry import Column as Column
    from estimators.core.registry import Groups as Groups
    from estimators.core.registry import Matrix as Matrix
    from estimators.core.registry import estimator as estimator
    from estimators.duration import *  # noqa: F403
    from estimators.limited import *  # noqa: F403
    from estimators.linear import *  # noqa: F403
    from estimators.linear_probability import *  # noqa: F403
    from estimators.median import *  # noqa: F403
    from estimators.panel import *  # noqa: F403
    from estimators.selection import *  # noqa: F403

_CORE = {"FitFailure": "errors", "Fit": "fit"}
_CORE |= dict.fromkeys(("Column", "Groups", "Matrix", "estimator"), "registry")


def __getattr__(name: str) -> Any:
    if name in _CORE:
        return getattr(importlib.import_module(f"estimators.core.{_CORE[name]}"), name)
    if name == "__all__":
        return __dir__()
    for family in () if name.startswith("_") else families():
        if name in family.__all__:
            return globals().setdefault(name, getattr(family, name))
        if name in globals():  # a family's own name
            return globals()[name]
    raise AttributeError(f"module 'estimators' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted([*_CORE, *(name for family in families() for name in family.__all__)])
