"""From a model's influences and the options `cov`, `cluster` and `lags` to its errors."""

import math
from typing import Annotated, Literal, NamedTuple

import numpy as np
from annotated_types import Ge

from estimators.core.batch import Batch, BatchFit, fail
from estimators.core.errors import BadArgument, EmptySample
from estimators.core.fit import Array
from estimators.core.groups import groupings
from estimators.core.stacks import outer, squares, times
from estimators.covariance.clusters import clustered, small_sample_factor
from estimators.covariance.influence import Influence
from estimators.covariance.white import white

Covariance = Literal["classical", "hc0", "hc1", "hc2", "hc3"]
CovarianceOrHac = Literal["classical", "hc0", "hc1", "hc2", "hc3", "hac"]
WithoutLeverage = Literal["classical", "hc0", "hc1", "hac"]
Lags = Annotated[int, Ge(0)] | None


class Errors(NamedTuple):
    """The options that choose a covariance."""

    cov: str = "classical"
    cluster: Array | None = None
    lags: int | None = None

    @property
    def classical(self) -> bool:
        return self.cov == "classical" and self.cluster is None

    def describe(self, n: int) -> Array | str:
        """For a regression table: one text for all samples, or one for each."""
        if self.cov == "hac":
            return f"hac, lags = {_lags(self.lags, n)}"
        if self.cluster is None:
            return self.cov
        counts = np.array([way.counts for way in groupings(self.cluster)]).T
        kind = {"hc2": ", CR2", "hc3": ", CR3"}.get(self.cov, "")
        texts = [f"{' by '.join(map(str, row))} clusters{kind}" for row in counts]
        return texts[0] if len(texts) == 1 else np.array(texts)


def chosen(cov: str, cluster: Array | None, lags: int | None) -> Errors:
    """The options, checked against each other."""
    if cov == "hac" and cluster is not None:
        raise BadArgument("errors are either 'cov: hac' or clustered; leave out one of the two")
    if cov != "hac" and lags is not None:
        raise BadArgument(f"'lags' belongs to 'cov: hac', but 'cov' is {cov}")
    return Errors(cov, cluster, lags)


def add_errors(fit: BatchFit, influence: Influence, errors: Errors, batch: Batch) -> BatchFit:
    """Give `fit` its `cov`, `se` and `df`, and the failures and flags that come of them.

    With K parameters and leverages h, squared residuals are pooled with divisor n - K (classical)
    or scaled by 1 (hc0), n/(n - K) (hc1), 1/(1 - h) (hc2) or 1/(1 - h)² (hc3).
    """
    n, K, residuals = influence.rows, influence.parameters, influence.residuals
    df = n - K
    if isinstance(df, np.ndarray) or df < 1:
        df = np.broadcast_to(df, len(residuals))
        fail(fit.failures, df < 1, EmptySample, "no rows are left over to estimate the errors")
        df = np.maximum(df, 1)
    fit.df = df
    if errors.classical:
        variance = 1.0 if influence.likelihood else squares(residuals) / df
        cov = outer(influence.T if influence.root is None else influence.root, variance)
    elif errors.cluster is not None:
        loadings = batch.once(times, influence.T, influence.Q)
        ways = batch.once(groupings, errors.cluster)
        cov, fit.df = clustered(loadings, influence, ways, errors.cov, fit)
    elif errors.cov == "hac":
        cov = _newey_west(times(influence.T, influence.Q) * residuals[:, None], errors.lags)
    else:
        cov = white(influence, errors.cov, small_sample_factor(errors.cov, n, K), fit.failures)
    if influence.likelihood:
        fit.df = math.inf
    return with_covariance(fit, cov)


def with_covariance(fit: BatchFit, cov: Array) -> BatchFit:
    """`fit` with the covariances `cov` (B, k, k) and their standard errors."""
    fit.cov, fit.se = cov, np.sqrt(cov.diagonal(0, 1, 2))
    return fit


def sandwich(Q: Array, T: Array, residuals: Array, cov: Covariance) -> tuple[Array, float]:
    """One sample's covariance of T Q y, and the degrees of freedom of its t ratios."""
    influence = Influence(Q[None], T[None], residuals[None])
    fit = add_errors(BatchFit(np.empty((1, 0))), influence, Errors(cov), Batch()).one(0)
    assert fit.cov is not None
    return fit.cov, fit.df


def _newey_west(scores: Array, lags: int | None) -> Array:
    """Σ (1 - |s - t|/(L + 1)) ψₛψₜ' over the pairs of rows at most L apart.

    Two rows share L + 1 - |s - t| windows of L + 1 rows, so this is the sum of the windows'
    outer products over L + 1, whose cost does not grow with L.
    """
    n = scores.shape[2]
    lags = _lags(lags, n)
    if lags > n:
        raise EmptySample(f"too few rows ({n}) for {lags} lags")
    windows = np.zeros((*scores.shape[:2], n + lags))
    windows[:, :, :n] = scores
    windows[:, :, lags + 1 :] -= scores[:, :, : n - 1]
    return outer(windows.cumsum(axis=2), 1 / (lags + 1))


def _lags(lags: int | None, n: int) -> int:
    """By default the rule of Newey and West (1994)."""
    return math.floor(4 * (n / 100) ** (2 / 9)) if lags is None else lags
