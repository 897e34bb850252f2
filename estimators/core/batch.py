"""Fitting several samples of one size in a single call.

A batched estimator takes the arguments of any other with a leading axis: y (B, n), X (B, n, k),
a `Column` (B, n), a `Matrix` or `Groups` (B, n, m). Rows lie along contiguous memory, so that
`X.transpose(0, 2, 1)` is C-contiguous. `Groups` that are the same in every sample have a leading
axis of 1. The arrays are shared with other estimators and must not be written to.

A sample's numbers must not depend on the other samples of its batch, down to the last bit. A
`FitFailure` that is raised, such as too few rows, is that of every sample.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from estimators.core.errors import FitFailure
from estimators.core.fit import Array, Fit, Link

Result = TypeVar("Result")
Failures = dict[int, FitFailure]
_BY_VALUE = (int, float, str)


@dataclass
class Batch:
    """What an estimator has of its samples besides their arrays.

    Attributes:
        rng: Gives the random stream of sample i, for an estimator that draws.
    """

    rng: Callable[[int], np.random.Generator] = lambda i: np.random.default_rng()
    _done: dict[tuple[Any, ...], Any] = field(default_factory=dict)

    def once(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """`function(*arguments)`, or what it gave to an earlier estimator of the same samples.

        Numbers, words and None are matched by value, and all else by identity. Estimators with
        the same formula and rows get the very same array objects.
        """
        key = (function, *[a if isinstance(a, _BY_VALUE) else (id(a),) for a in arguments])
        done = self._done.get(key)
        if done is None:
            done = function(*arguments), arguments  # held, so that ids stay theirs
            self._done[key] = done
        return done[0]


@dataclass(slots=True)
class BatchFit:
    """The fields of `Fit` for B samples, with a leading axis. A failed sample's entries are unused.

    Attributes:
        failures: Why a sample has no estimate, by its position.
        flags: For each warning, which samples have it: booleans of shape (B,).
        fitted: Gives the fitted values (B, n), where they are not `link` of `X @ params`.
        details: Gives the diagnostics: an array (B,), or one number or word for all.
    """

    params: Array
    se: Array | None = None
    names: tuple[str, ...] | None = None
    extra: dict[str, Array] = field(default_factory=dict)
    extra_se: dict[str, Array] = field(default_factory=dict)
    cov: Array | None = None
    df: Array | float = math.inf
    interval: Array | None = None
    level: float = 0.95
    variance: Array | None = None
    nobs: Array | None = None
    kept: Array | None = None
    failures: Failures = field(default_factory=dict)
    flags: dict[str, Array] = field(default_factory=dict)
    link: Link | None = None
    fitted: Callable[[], Array] | None = None
    details: Callable[[], dict[str, Any]] | None = None

    def one(self, i: int) -> Fit:
        """The fit to sample i. Raises its failure, if it has one."""
        if i in self.failures:
            raise self.failures[i]
        fit = Fit(self.params[i], names=self.names, level=self.level, link=self.link)
        for name in ("se", "cov", "interval", "variance", "kept"):
            if (values := getattr(self, name)) is not None:
                setattr(fit, name, values[i])
        fit.extra = {name: values[i].item() for name, values in self.extra.items()}
        fit.extra_se = {name: values[i].item() for name, values in self.extra_se.items()}
        fit.df = _entry(self.df, i)
        fit.nobs = None if self.nobs is None else int(self.nobs[i])
        fit.flags = tuple(text for text, flagged in self.flags.items() if flagged[i])
        if fitted := self.fitted:
            fit.fitted = lambda: fitted()[i]
        if details := self.details:
            fit.details = lambda: {name: _entry(values, i) for name, values in details().items()}
        return fit


def fail(failures: Failures, which: Array, kind: type[FitFailure], cause: str) -> None:
    """Record a failure of the samples that `which` (B,) marks, unless they have one already."""
    for i in which.nonzero()[0].tolist():
        failures.setdefault(i, kind(cause))


def fit_one(function: Callable[..., BatchFit], arguments: dict[str, Any], rows: set[str]) -> Fit:
    """Call a batched `function` on one sample. `rows` names the arguments that are its arrays."""
    given = dict(arguments)
    for key in rows:
        if given.get(key) is not None:
            given[key] = stack_of_one(given[key])
    rng = given.pop("rng", None)
    batch = Batch() if rng is None else Batch(lambda i: rng)
    return function(batch=batch, **given).one(0)


def stack_of_one(array: Array) -> Array:
    """One sample's (n,) or (n, k) array in the layout of a batch."""
    stacked = np.require(array.T, float, ["C", "W"])[None]
    return stacked if array.ndim == 1 else stacked.transpose(0, 2, 1)


def _entry(values: Any, i: int) -> Any:
    return values[i].item() if isinstance(values, np.ndarray) else values
