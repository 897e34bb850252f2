"""Finding a target's estimates among the columns of stored fits."""

from typing import Any

import numpy as np

from mcsim.runner.columns import Fits
from mcsim.spec.targets import TargetSpec
from mcsim.study.terms import find_term

_COEFFICIENT = {field: field for field in ("estimate", "se", "variance", "lower", "upper")}
_EXTRA = {"estimate": "extra", "se": "extra_se"}
_FITTED = {"estimate": "fitted", "variance": "fitted_variance"}


def columns_of(fits: Fits, name: str, target: TargetSpec | None = None) -> dict[str, Any]:
    """The columns that belong to `name`, as the fields of `Draws`; empty if there are none."""
    for kinds in _kinds(target):
        if (stored := find_term(name, tuple(fits.names(kinds["estimate"])))) is None:
            continue
        keys = {field: f"{kind}:{stored}" for field, kind in kinds.items()}
        if kinds is _COEFFICIENT:
            keys["df"] = "df"
        found = {field: fits.columns[key] for field, key in keys.items() if key in fits.columns}
        if np.isfinite(found["estimate"]).any():  # some of a method's estimates may come bare
            for field in ("se", "lower", "upper"):
                if field in found and np.isnan(found[field]).all():
                    del found[field]
        return found
    return {}


def _kinds(target: TargetSpec | None) -> list[dict[str, str]]:
    """A marginal effect or a test may have the name of a coefficient."""
    if target and target.fitted:
        return [_FITTED]
    if target and (target.wald or target.margin):
        return [_EXTRA]
    return [_COEFFICIENT, _EXTRA]
