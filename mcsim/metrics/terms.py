"""Finding a target's estimates among the columns of stored fits."""

import functools
import re
from typing import Any

import numpy as np

from mcsim.language.formula import bare_term
from mcsim.runner.columns import Fits

_COEFFICIENT = {field: field for field in ("estimate", "se", "variance", "lower", "upper")}
_EXTRA = {"estimate": "extra", "se": "extra_se"}
_FITTED = {"estimate": "fitted", "variance": "fitted_variance"}


def columns_of(fits: Fits, name: str, fitted: bool = False) -> dict[str, Any]:
    """The columns that belong to `name`, as the fields of `Draws`; empty if there are none."""
    for kinds in [_FITTED] if fitted else [_COEFFICIENT, _EXTRA]:
        names = fits.names(kinds["estimate"])
        matches = [name] if name in names else [n for n in names if same_term(n, name)]
        if not matches:
            continue
        keys = {field: f"{kind}:{matches[0]}" for field, kind in kinds.items()}
        if kinds is _COEFFICIENT:
            keys["df"] = "df"
        found = {field: fits.columns[key] for field, key in keys.items() if key in fits.columns}
        if np.isfinite(found["estimate"]).any():  # some of a method's estimates may come bare
            for field in ("se", "lower", "upper"):
                if field in found and np.isnan(found[field]).all():
                    del found[field]
        return found
    return {}


def same_term(a: str, b: str) -> bool:
    return _plain(a) == _plain(b)


@functools.cache
def _plain(term: str) -> tuple[str, ...]:
    """A term without its spacing, its spelling of powers, lags and levels, or its order."""
    text = re.sub(r"(lag\(\w+),1\b(?!\.)", r"\1", bare_term(term))
    text = re.sub(r"(\[(?:T\.)?-?\d+)\.0\]", r"\1]", text)
    return tuple(sorted(text.split(":")))
