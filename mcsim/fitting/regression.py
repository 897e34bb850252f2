"""One method fitted to one sample, with its tests and intervals."""

import math
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from estimators.core.errors import BadArgument, FitFailure, NoConvergence, RankDeficient
from estimators.core.fit import Array, Fit
from mcsim.errors import InputError, McsimError, RunError, describe
from mcsim.fits.single import fit_sample
from mcsim.fitting.sample import Sample


@dataclass
class Regression:
    """The result of one fit.

    Attributes:
        label: Its heading in a table.
        panel: Its outcome, if the formula has several.
        fit: What the estimator returned, with `names` filled in; None if it failed.
        failure: Why it failed.
        effects, means, sensitivity, wald: Each is there if it was asked for and the method has it.
    """

    label: str
    panel: str
    sample: Sample = field(repr=False)
    level: float
    fit: Fit | None = field(default=None, repr=False)
    failure: FitFailure | None = None
    effects: pd.DataFrame | None = field(default=None, repr=False)
    means: pd.DataFrame | None = field(default=None, repr=False)
    sensitivity: Any = field(default=None, repr=False)
    wald: pd.DataFrame | None = field(default=None, repr=False)

    @property
    def name(self) -> str:
        return f"{self.label} of {self.panel}" if self.panel else self.label

    @property
    def outcome(self) -> str:
        outcome = self.sample.model.columns.get("y")
        return outcome.text if outcome else ""

    @property
    def nobs(self) -> int:
        if self.fit is not None and self.fit.nobs is not None:
            return int(self.fit.nobs)
        return len(self.sample.rows)

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """By term: estimate, se, statistic, p_value, lower, upper."""
        fit = self.fit or Fit(np.empty(0), names=())
        table = inference(fit.names or (), fit.params, fit.se, fit.df, self.level)
        if fit.interval is not None:
            # Such a method's limit is not normal, so a t ratio has no p-value.
            table[["lower", "upper"]], table[["statistic", "p_value"]] = fit.interval, np.nan
        return table

    @cached_property
    def details(self) -> dict[str, Any]:
        found = self.fit.details() if self.fit and self.fit.details else {}
        if self.fit and (plan := self.sample.model.bootstrap):
            clusters = self.sample.model.clusters
            scheme = f"{plan.scheme}, by {clusters.text}" if clusters else plan.scheme
            found = found | {"bootstrap": scheme, "resamples": plan.resamples}
            found["interval"] = plan.interval.replace("_", " ").replace("bca", "BCa")
            if plan.interval not in ("t", "symmetric_t"):
                found["errors"] = "bootstrap"
        return {str(k): v.item() if isinstance(v, np.generic) else v for k, v in found.items()}

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `--json` prints them."""
        model, fit, table = self.sample.model, self.fit, self.coefficients
        result = {
            "params": table["estimate"].to_dict(),
            "se": table["se"].to_dict(),
            "converged": fit is not None and bool(fit.converged),
            "nobs": self.nobs,
            "label": self.label,
            "method": model.method.name,
            "formula": model.formula.text if model.formula else model.options.get("formula"),
            "rows": len(self.sample.data),
            "dropped": self.sample.dropped,
        }
        if fit is None:
            return result | {"failure": str(self.failure)}
        result |= {
            "p_value": table["p_value"].to_dict(),
            "interval": table[["lower", "upper"]].T.to_dict("list"),
            "level": self.level,
            "df": fit.df,
            "extra": fit.extra,
            "extra_se": fit.extra_se,
            "details": self.details,
            "flags": list(fit.flags),
        }
        if self.effects is not None:
            result["effects"] = self.effects[["estimate", "se"]].to_dict()
        if self.means is not None:
            result["means"] = self.means.to_dict()
        if self.sensitivity is not None:
            result["sensitivity"] = self.sensitivity.to_dict()
        if self.wald is not None:
            result["wald"] = self.wald.to_dict("index")
        return _finite(result)


def estimate(sample: Sample, seed: int) -> Fit:
    """Call the sample's method. Each call starts the same random stream afresh."""
    model, terms = sample.model, sample.terms.get("terms", ())
    try:
        fit = fit_sample(
            model, sample.arrays, sample.terms, lambda: sample.data.rows(sample.rows), seed
        )
    except RankDeficient as error:
        raise _named(error, terms) from None
    except BadArgument as error:
        raise InputError(f"{model.method.name}: {error}") from None
    except (FitFailure, McsimError):
        raise
    except Exception as error:
        raise RunError(f"{model.method.name} raised {describe(error)}") from error
    fit.names = fit.names or terms
    if len(fit.names) != len(fit.params):
        counts = f"{len(fit.params)} estimate(s) for {len(fit.names)} name(s)"
        raise RunError(f"{model.method.name} returned {counts}; give its Fit one name for each")
    if not np.isfinite(fit.params).all():
        raise NoConvergence("an estimate is not finite")
    return fit


def inference(
    names: tuple[str, ...], estimates: Array, se: Array | None, df: float, level: float
) -> pd.DataFrame:
    """Two-sided tests of zero, and intervals: from t, or the normal if `df` is infinite."""
    se = np.full(len(estimates), np.nan) if se is None else se
    with np.errstate(all="ignore"):
        ratio = np.where(se > 0, estimates / se, np.nan)
    tail = (1 - level) / 2
    if math.isinf(df):
        beyond, critical = special.ndtr(-np.abs(ratio)), -special.ndtri(tail)
    else:
        beyond, critical = special.stdtr(df, -np.abs(ratio)), -special.stdtrit(df, tail)
    columns = {"estimate": estimates, "se": se, "statistic": ratio, "p_value": 2 * beyond}
    limits = {"lower": estimates - critical * se, "upper": estimates + critical * se}
    return pd.DataFrame(columns | limits, pd.Index(names, name="term"))


def _named(error: RankDeficient, terms: tuple[str, ...]) -> RankDeficient:
    """The estimators count regressors; the user knows them by name."""
    cause = "".join(map(str, error.args))
    if match := re.match(rf"regressor (\d+) of {len(terms)}\b", cause):
        return RankDeficient(terms[int(match[1]) - 1] + cause[match.end() :])
    return error


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _finite(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_finite(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
