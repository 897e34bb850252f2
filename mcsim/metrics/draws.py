"""One estimator's estimates of one target, and a number worked out from them."""

import functools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from estimators.core.fit import Array

_ARRAYS = ("estimate", "truth", "se", "variance", "lower", "upper", "df", "null")


@dataclass(frozen=True)
class Draws:
    """An entry a replication, with NaN for a failed fit.

    Attributes:
        truth: One number, or one for each replication.
        variance: The variance within a replication, if `estimate` is a mean over its rows or
            an exact mean given its regressors.
        lower, upper: The estimator's own confidence limits.
        df: Degrees of freedom of its t ratios; None means normal.
        null: The value that `rejection` tests, unless the estimate is itself a `p_value`.
        trim: The share of the estimates that metrics drop from each tail.
    """

    estimate: Array
    truth: float | Array | None = None
    se: Array | None = None
    variance: Array | None = None
    lower: Array | None = None
    upper: Array | None = None
    df: float | Array | None = None
    level: float = 0.95
    test_level: float = 0.05
    null: float | Array = 0.0
    p_value: bool = False
    alternative: str = "two-sided"
    trim: float = 0.0

    @functools.cached_property
    def error(self) -> Array:
        return self.estimate - self.truth

    @property
    def truth_varies(self) -> bool:
        return isinstance(self.truth, np.ndarray)

    @property
    def mean_truth(self) -> float | None:
        """The truth, averaged over the replications if it differs between them."""
        if self.truth is None:
            return None
        known = np.extract(np.isfinite(self.truth), self.truth)
        return float(known.mean()) if len(known) else None

    @property
    def has_intervals(self) -> bool:
        return self.se is not None or self.lower is not None

    @property
    def rejection_level(self) -> float:
        """The level of the interval whose limits decide the test."""
        if self.alternative == "two-sided":
            return 1 - self.test_level
        return 1 - 2 * self.test_level

    def only(self, rows: Array) -> "Draws":
        arrays = {key: getattr(self, key) for key in _ARRAYS}
        part = replace(self, **{key: a[rows] for key, a in arrays.items() if np.ndim(a)})
        for level, (lower, upper) in self._limits.items():
            part._limits[level] = lower[rows], upper[rows]
        return part

    def centred(self) -> "Draws":
        """The same draws less their truth, which is then zero in every replication."""
        located = {key: getattr(self, key) for key in ("estimate", "lower", "upper", "null")}
        moved = {key: value - self.truth for key, value in located.items() if value is not None}
        return replace(self, truth=0.0, **moved)

    @functools.cached_property
    def ranking(self) -> tuple[Array, Array, Array]:
        """The positions of the estimates below, within and above those that `trim` keeps."""
        count = int(np.isfinite(self.estimate).sum())
        order = np.argsort(
            np.where(np.isfinite(self.estimate), self.estimate, np.inf), kind="stable"
        )
        cut = math.floor(self.trim * count + 1e-9)
        return order[:cut], order[cut : count - cut], order[count - cut : count]

    def trimmed(self) -> "Draws":
        """The draws that `trim` keeps, in order of size if it is set."""
        if not self.trim:
            return self
        return replace(self.only(self.ranking[1]), trim=0.0)

    @functools.cached_property
    def fragile(self) -> bool:
        """Whether a few extreme estimates decide their mean and spread."""
        return few_decide(self.trimmed().estimate)

    def limits(self, level: float) -> tuple[Array, Array]:
        """Confidence limits: the estimator's own if it has them at this level, else from `se`."""
        if self.lower is not None and self.upper is not None and math.isclose(level, self.level):
            return self.lower, self.upper
        if level not in self._limits:
            se = np.nan if self.se is None else self.se
            reach = _t_quantile(0.5 + level / 2, self.df) * se
            self._limits[level] = self.estimate - reach, self.estimate + reach
        return self._limits[level]

    @functools.cached_property
    def _limits(self) -> dict[float, tuple[Array, Array]]:
        return {}


class Measured(NamedTuple):
    """A value, and each replication's part in its error (0 for a failed one).

    The parts' squares add up to the Monte Carlo variance. Adding the parts of two values from
    the same samples, before squaring, is what gives a ratio or difference its paired error.
    A `fragile` value is decided by a few extreme fits.
    """

    value: float
    parts: Array
    n_ok: int
    n_failed: int
    fragile: bool = False
    trim: float = 0.0

    @property
    def mcse(self) -> float:
        return math.sqrt(np.square(self.parts).sum())


def few_decide(values: Array) -> bool:
    """Whether 0.5% of the values make up over half of their variance, or 3% over 80%.

    Zeros and ones are exempt: their mean is a share, however small.
    """
    values = values[np.isfinite(values)]
    if len(values) < 50:
        return False
    with np.errstate(all="ignore"):
        squares = np.square(values - values.mean())
        few, some = (math.ceil(share * len(squares)) for share in (0.005, 0.03))
        total = squares.sum()
        top = np.sort(np.partition(squares, -some)[-some:])
        decide = top[-few:].sum() > 0.5 * total or top.sum() > 0.8 * total
    return bool(decide) and not np.isin(values, (0, 1)).all()


def _t_quantile(p: float, df: float | Array | None) -> float | Array:
    """Normal where `df` is infinite or missing. Replications mostly share one value of it."""
    from scipy.special import ndtri, stdtrit  # slow to import, and only intervals need it

    if df is None:
        return float(ndtri(p))
    if np.ndim(df) == 0:
        return float(stdtrit(df, p) if math.isfinite(df) else ndtri(p))
    df = np.asarray(df)
    finite = np.isfinite(df)
    if not finite.any():
        return float(ndtri(p))
    known = df[finite]
    if known.min() == known.max():
        return np.where(finite, stdtrit(known[0], p), ndtri(p))
    distinct, index = np.unique(known, return_inverse=True)
    quantiles = np.full(len(df), ndtri(p))
    quantiles[finite] = stdtrit(distinct, p)[index]
    return quantiles
