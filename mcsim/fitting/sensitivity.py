"""Refitting with each covariate's missing values set low or high."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from estimators.core.fit import Array, Fit
from estimators.linear_probability.missing import missing_sensitivity
from mcsim.errors import InputError
from mcsim.files.dataset import Dataset
from mcsim.fitting.names import columns_used
from mcsim.fitting.regression import estimate
from mcsim.fitting.sample import select
from mcsim.study.model import Model


@dataclass(frozen=True)
class MissingTable:
    """The paper's Table 2.

    Attributes:
        covariates: For each one that is varied: its `low` and `high` and how many are `missing`.
        params, se, extra: A row for each run, indexed by "L" or "H" for each such covariate.
        main_effects: For each covariate, the mean estimates with it high less those with it low.
    """

    nobs: int
    covariates: pd.DataFrame
    params: pd.DataFrame
    se: pd.DataFrame
    extra: pd.DataFrame
    max_difference: pd.Series
    main_effects: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        runs = [
            {"pattern": dict(zip(self.covariates.index, pattern, strict=True))}
            | {key: getattr(self, key).iloc[j].to_dict() for key in ("params", "se", "extra")}
            for j, pattern in enumerate(self.params.index)
        ]
        return {
            "nobs": self.nobs,
            "covariates": self.covariates.to_dict("index"),
            "runs": runs,
            "max_difference": self.max_difference.to_dict(),
            "main_effects": self.main_effects.to_dict("index"),
        }


def missing_table(
    model: Model, data: Dataset, seed: int, max_runs: int, levels: Mapping[str, Sequence[Any]]
) -> MissingTable:
    """Vary every covariate that has missing values in rows that are otherwise usable."""
    words, columns = _covariates(model, data, levels)

    def completed(fills: Mapping[str, float]) -> Dataset:
        return data.changed(
            {
                name: np.where(data.missing(name), decoded(name, fill), data[name])
                for name, fill in fills.items()
            }
        )

    def decoded(name: str, value: float) -> Any:
        return words[name][int(value)] if name in words else value

    def refit(filled: dict[str, Array]) -> Fit:
        fills = {name: filled[name][gap.argmax()] for name, gap in gaps.items()}
        return estimate(select(model, completed(highest | fills)), seed)

    # Any value that was observed shows which rows a completed data set can use.
    highest = {name: x[np.isfinite(x)].max(initial=-np.inf) for name, x in columns.items()}
    rows = select(model, completed(highest)).rows
    columns = {name: x[rows] for name, x in columns.items() if np.isnan(x[rows]).any()}
    gaps = {name: np.isnan(x) for name, x in columns.items()}
    given = {
        name: (0, 1) if name in words else tuple(pair)
        for name, pair in levels.items()
        if name in gaps
    }
    found = missing_sensitivity(columns, refit, max_runs=max_runs, levels=given)
    names, terms = list(found.variables), list(found.fits[0].names or ())
    patterns = pd.MultiIndex.from_arrays(np.where(found.patterns, "H", "L").T.tolist(), names=names)
    covariates = [
        (decoded(name, low), decoded(name, high), int(gaps[name].sum()))
        for name, (low, high) in zip(names, found.levels.tolist(), strict=True)
    ]
    errors = [fit.params * np.nan if fit.se is None else fit.se for fit in found.fits]
    return MissingTable(
        len(rows),
        pd.DataFrame(covariates, names, ["low", "high", "missing"]),
        pd.DataFrame([fit.params for fit in found.fits], patterns, terms),
        pd.DataFrame(errors, patterns, terms),
        pd.DataFrame([fit.extra for fit in found.fits], patterns),
        pd.Series(found.max_difference, terms),
        pd.DataFrame(found.main_effects, names, terms),
    )


def _covariates(
    model: Model, data: Dataset, levels: Mapping[str, Sequence[Any]]
) -> tuple[dict[str, list[str]], dict[str, Array]]:
    """The low and high word of each text covariate, and all that can be varied as floats."""
    factors = (factor for matrix in model.matrices.values() for factor in matrix.factors)
    outcome = model.columns["y"].names if "y" in model.columns else ()
    names = [
        n
        for n in columns_used(data, (n for f in factors for n in f.expression.names))
        if n not in outcome
    ]
    for name, pair in levels.items():
        if name not in names or len(pair) != 2:
            raise InputError(f"levels go with a covariate ({', '.join(names)}), as {name}=LOW,HIGH")
    words, columns = {}, {}
    for name in names:
        x, gaps = data[name], data.missing(name)
        if x.dtype != object:
            columns[name] = x
            continue
        seen = sorted(set(x[~gaps]))
        pair = [str(word) for word in levels.get(name, seen)]
        if unknown := set(pair) - set(seen):
            raise InputError(f"{name} has no level '{min(unknown)}'; it has {', '.join(seen)}")
        if len(pair) == 2:  # without a low and a high among its words, its rows are dropped
            words[name], columns[name] = pair, np.where(gaps, np.nan, x == pair[1])
    return words, columns
