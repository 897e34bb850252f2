"""The families of built-in estimators. Each registers its methods when it is imported."""

import importlib
import pkgutil
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

_COMMONEST = ("linear", "binary")
_NOT_FAMILIES = ("bootstrap", "core", "covariance", "libraries")


def families() -> Iterator[ModuleType]:
    """Imports one after another, so that a search can stop before it has paid for all."""
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parents[1])])]
    for name in dict.fromkeys([*_COMMONEST, *found]):
        if name not in _NOT_FAMILIES:
            yield importlib.import_module(f"estimators.{name}")
