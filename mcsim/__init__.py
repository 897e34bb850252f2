"""Monte Carlo studies from a YAML spec. `docs/python.md` describes the names below.

They are imported on first use, so that the command line starts at once.
"""

import importlib
import importlib.util
import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from estimators import Column, Fit, FitFailure, Groups, Matrix, estimator
    from mcsim.api import load, replay, run
    from mcsim.errors import InputError, McsimError, RunError
    from mcsim.external.summarize import summarize
    from mcsim.fitting import fit
    from mcsim.plugins import design, function, metric
    from mcsim.results import Results

_HOMES = {
    "estimators.core.errors": ("FitFailure",),
    "estimators.core.fit": ("Fit",),
    "estimators.core.registry": ("Column", "Groups", "Matrix", "estimator"),
    "mcsim.api": ("load", "replay", "run"),
    "mcsim.external": ("summarize",),
    "mcsim.fitting": ("fit",),
    "mcsim.errors": ("InputError", "McsimError", "RunError"),
    "mcsim.plugins": ("design", "function", "metric"),
    "mcsim.results": ("Results",),
}

__all__ = [
    "Column", "Fit", "FitFailure", "Groups", "InputError", "Matrix", "McsimError", "Results",
    "RunError", "design", "estimator", "fit", "function", "load", "metric", "replay", "run",
    "summarize",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            if home != "mcsim.errors":
                _refuse_namesake()
            globals()[name] = getattr(importlib.import_module(home), name)
            return globals()[name]
    raise AttributeError(f"module 'mcsim' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__


def _refuse_namesake() -> None:
    """A script's own `estimators.py` comes first on the path, and hides the package."""
    spec = importlib.util.find_spec("estimators")
    folders = spec.submodule_search_locations or () if spec else ()
    if spec and not any(os.path.isfile(os.path.join(f, "core", "registry.py")) for f in folders):
        raise ImportError(
            f"{spec.origin} hides mcsim's own package `estimators`, so give it another name."
        )
