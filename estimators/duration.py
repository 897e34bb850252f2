"""The Weibull model of proportional hazards, for right-censored times."""

from typing import Annotated

import numpy as np
from annotated_types import Gt

from estimators.core.errors import BadData, NoConvergence, RankDeficient
from estimators.core.fit import Array, Fit
from estimators.core.registry import Column, estimator

__all__ = ["weibull_ph"]

_MOST_STEPS = 100


@estimator
def weibull_ph(
    y: Array,
    X: Array,
    *,
    status: Column | None = None,
    shape: Annotated[float, Gt(0)] | None = None,
) -> Fit:
    """Weibull proportional hazards by maximum likelihood; the slopes are log hazard ratios.

    The hazard at time y (n,) is γ y^(γ−1) exp(x'b) for X (n, k). `status` is 1 for an event and 0
    for a censored time. γ is the extra `shape`, unless that option fixes it: 1 is the exponential
    model. The errors are from the observed information.
    """
    events = np.ones(len(y)) if status is None else status
    if not ((events == 0) | (events == 1)).all():
        raise BadData("'status' must be 1 for an event and 0 for a censored time")
    if not events.any():
        raise BadData("there is no event")
    if y.min() <= 0:
        raise BadData("every time must be positive")
    k, log_time = X.shape[1], np.log(y)
    Z = np.column_stack([X, log_time]) if shape is None else X
    Q, R = np.linalg.qr(Z)
    if len(y) < Z.shape[1] or (np.abs(R.diagonal()) <= 1e-9 * np.linalg.norm(Z, axis=0)).any():
        raise RankDeficient("a regressor, or log time, is a linear combination of the others")
    back = np.linalg.inv(R)
    # The log of the cumulative hazard is Qc + offset. The search starts with that near 0.
    start = np.linalg.lstsq(X, -(shape or 1.0) * log_time)[0]
    if shape is None:
        c, information = _maximise(Q, 0.0, events, R @ np.append(start, 1.0), back[-1])
    else:
        c, information = _maximise(Q, shape * log_time, events, R @ start, None)
    params, cov = back @ c, back @ np.linalg.solve(information, back.T)
    se = np.sqrt(cov.diagonal())
    fit = Fit(params[:k], se[:k], cov=cov[:k, :k])
    if shape is None:
        fit.extra, fit.extra_se = {"shape": float(params[k])}, {"shape": float(se[k])}
    return fit


def _maximise(
    Q: Array, offset: Array | float, events: Array, c: Array, shape_row: Array | None
) -> tuple[Array, Array]:
    """Newton's method on the concave log likelihood. The shape, if it is free, is shape_row'c."""

    def likelihood(c: Array) -> float:
        index = Q @ c + offset
        value = events @ index - np.exp(index).sum()
        return value if shape_row is None else value + events.sum() * np.log(shape_row @ c)

    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            hazard = np.exp(Q @ c + offset)
            score, information = (events - hazard) @ Q, (Q.T * hazard) @ Q
            if shape_row is not None:
                slope = shape_row / (shape_row @ c)
                score += events.sum() * slope
                information += events.sum() * np.outer(slope, slope)
            if not np.isfinite(information).all() or np.linalg.cond(information) > 1e12:
                break
            step = np.linalg.solve(information, score)
            if np.abs(Q @ step).max() < 1e-9:
                return c + step, information
            value = likelihood(c)
            while not likelihood(c + step) >= value - 1e-12 * abs(value) and step.any():
                step /= 2
            c = c + step
    raise NoConvergence("the likelihood has no maximum, as when a group has no events")
