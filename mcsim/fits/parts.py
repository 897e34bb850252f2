"""Fits to some samples of a batch that have the same names and kinds of result."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimators.core.batch import BatchFit
from estimators.core.fit import Array, Fit

_OPTIONAL = ("se", "cov", "interval", "variance")


@dataclass(slots=True)
class Part:
    """`members` are the samples' positions. `singles` are the fits, if they came one by one."""

    members: Array
    fit: BatchFit
    singles: list[Fit] | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return self.fit.names or ()

    def one(self, j: int) -> Fit:
        """The fit to sample `members[j]`."""
        fit = self.singles[j] if self.singles else self.fit.one(j)
        fit.names = self.names
        return fit

    def detail(self, name: str) -> Array | None:
        """A diagnostic that is a number, such as `r_squared`, for each member."""
        if self.singles:
            found: Any = [fit.details().get(name) if fit.details else None for fit in self.singles]
            if all(value is None for value in found):
                return None
        else:
            found = self.fit.details().get(name) if self.fit.details else None
        try:
            return None if found is None else np.array(found, float)
        except ValueError:  # a diagnostic in words
            return None


def stacked(fits: dict[int, Fit], terms: tuple[str, ...]) -> Iterator[Part]:
    """Single fits, by position, as parts. Nearly always they are all of one layout."""
    layouts: dict[Any, list[int]] = {}
    for i, fit in fits.items():
        absent = fit.se is None, fit.cov is None, fit.interval is None, fit.variance is None
        layout = fit.names, tuple(fit.extra), tuple(fit.extra_se), absent, fit.level, fit.link
        layouts.setdefault(layout, []).append(i)
    for members in layouts.values():
        own = [fits[i] for i in members]
        yield Part(np.array(members), _stack(own, terms), own)


def _stack(fits: list[Fit], terms: tuple[str, ...]) -> BatchFit:
    first = fits[0]
    whole = BatchFit(
        np.array([fit.params for fit in fits], float),
        names=first.names or terms,
        df=np.array([fit.df for fit in fits], float),
        level=first.level,
        link=first.link,
    )
    for field in _OPTIONAL:
        if getattr(first, field) is not None:
            setattr(whole, field, np.array([getattr(fit, field) for fit in fits], float))
    for name in first.extra:
        whole.extra[name] = np.array([fit.extra[name] for fit in fits], float)
    for name in first.extra_se:
        whole.extra_se[name] = np.array([fit.extra_se[name] for fit in fits], float)
    for j, fit in enumerate(fits):
        for flag in fit.flags:
            if flag not in whole.flags:
                whole.flags[flag] = np.zeros(len(fits), bool)
            whole.flags[flag][j] = True
    return whole
