"""The result of one fit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimators.core.errors import BadArgument

Array = NDArray[Any]


class Link(NamedTuple):
    """The fitted value as a function of the index x'b, with its first two derivatives."""

    value: Callable[[Array], Array]
    slope: Callable[[Array], Array]
    curvature: Callable[[Array], Array]


@dataclass(slots=True)
class Fit:
    """Estimates from one sample.

    Attributes:
        params: The estimates, shape (k,).
        se: Their standard errors, if the method has valid ones.
        names: Their names. None means one estimate a column of X, named by its term.
        extra: Further numbers by name: a bandwidth, a p-value. A simulation stores them, and
            a spec may use any as a target.
        extra_se: Standard errors of entries of `extra`.
        cov: Covariance of `params`, shape (k, k).
        df: Degrees of freedom of t ratios; infinite for normal ones.
        interval: Confidence limits, shape (k, 2), where they are not estimate ± t × se.
        level: The confidence level of `interval`.
        variance: Set when `params` are exact means given the regressors: the variances
            given the regressors, which a simulation adds into `sd`, `mse` and `rmse`.
        nobs: Rows behind the estimates; None means all that were given.
        kept: Which rows those are, if the method trims the sample.
        converged: False makes a simulation count the fit as failed.
        flags: Warnings, such as "on a bound". The fit stays in the tables and is counted.
        link: How `X @ params` becomes a fitted value; None means that it is one.
        details: Diagnostics for a regression table, worked out only on request.
        fitted: Gives the sample's fitted values, where they are not `predict(X)`.
    """

    params: Array
    se: Array | None = None
    names: tuple[str, ...] | None = None
    extra: dict[str, float] = field(default_factory=dict)
    extra_se: dict[str, float] = field(default_factory=dict)
    cov: Array | None = None
    df: float = math.inf
    interval: Array | None = None
    level: float = 0.95
    variance: Array | None = None
    nobs: int | None = None
    kept: Array | None = None
    converged: bool = True
    flags: tuple[str, ...] = ()
    link: Link | None = None
    details: Callable[[], dict[str, float | str]] | None = None
    fitted: Callable[[], Array] | None = None

    def predict(self, X: Array) -> Array:
        """Fitted values at the rows of X, whose columns go with the leading `params`."""
        X = np.asarray(X, float)
        k = X.shape[-1] if X.ndim == 2 else 0
        if not (k == len(self.params) or (self.names and 0 < k < len(self.params))):
            raise BadArgument(f"X must be a matrix with {len(self.params)} columns")
        index = X @ self.params[:k]
        return index if self.link is None else self.link.value(index)
