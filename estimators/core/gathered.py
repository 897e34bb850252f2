"""A batch whose samples are fitted one after another, by an estimator that only shares work."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from estimators.core.batch import BatchFit
from estimators.core.errors import FitFailure
from estimators.core.fit import Fit


@dataclass(slots=True)
class Gathered(BatchFit):
    """What some of the `fits` lack, such as standard errors, is NaN in the arrays."""

    fits: dict[int, Fit] = field(default_factory=dict)

    def one(self, i: int) -> Fit:
        if i in self.failures:
            raise self.failures[i]
        return self.fits[i]


def gather(fit: Callable[[int], Fit], count: int, k: int) -> BatchFit:
    """`fit(i)` for `count` samples. Their k coefficients, link, df and level must be alike."""
    result = Gathered(np.full((count, k), np.nan))
    for i in range(count):
        try:
            result.fits[i] = fit(i)
        except FitFailure as failure:
            result.failures[i] = failure
    for i, one in result.fits.items():
        result.params[i], result.link, result.df = one.params, one.link, one.df
        for name in ("se", "cov", "interval"):
            if (values := getattr(one, name)) is not None:
                if getattr(result, name) is None:
                    setattr(result, name, np.full((count, *values.shape), np.nan))
                getattr(result, name)[i] = values
        if one.interval is not None:
            result.level = one.level
        for columns, own in ((result.extra, one.extra), (result.extra_se, one.extra_se)):
            for name, value in own.items():
                if name not in columns:
                    columns[name] = np.full(count, np.nan)
                columns[name][i] = value
    for flag in sorted({flag for one in result.fits.values() for flag in one.flags}):
        flagged = [i in result.fits and flag in result.fits[i].flags for i in range(count)]
        result.flags[flag] = np.array(flagged)
    return result
