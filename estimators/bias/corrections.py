"""OLS with its O(1/n) bias removed, in five ways (Magee, 2007, Section 3.1).

Under random sampling OLS estimates the projection β = E(xx')⁻¹E(xy), and is biased for it when
E(y|x) is not linear. Every estimator here takes y (n,) and X (n, k), and is Σ f_i y_i for weights
f_i that depend on X alone. Its covariance is Σ f_i f_i' r_i², with its own residuals r scaled as
`cov` says. Below, b, e_i and p_ii are OLS's estimate, residuals and leverages.
"""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge

from estimators.bias.bootstrap import bootstrap_weights
from estimators.bias.modified import Fallback, Threshold, Weights, modified
from estimators.bias.weights import Correction, closed_form_weights, fitted_exactly, leverages
from estimators.core.errors import BadData
from estimators.core.fit import Array, Fit
from estimators.core.registry import estimator
from estimators.covariance.sandwich import sandwich

Robust = Literal["hc0", "hc1", "hc2", "hc3"]
Resamples = Annotated[int, Ge(1)]


@estimator
def ols_modified(
    y: Array, X: Array, *, cov: Robust = "hc1", tau: Threshold = 0.0, singular: Fallback = "drop"
) -> Fit:
    """OLS that falls back on a restricted fit when the sample is singular or nearly so.

    Equation (5): b, unless X'X/n is singular or has an eigenvalue below `tau`. Then `singular`
    decides: drop the regressors at fault, set every coefficient to zero, or fail.
    """
    return _fit(y, X, cov, weigh(X, "none", tau, singular))


@estimator
def ols_bc1(
    y: Array, X: Array, *, cov: Robust = "hc1", tau: Threshold = 0.0, singular: Fallback = "drop"
) -> Fit:
    """OLS less a plug-in estimate of its O(1/n) bias.

    Equation (11): b + (X'X)⁻¹ Σ x_i p_ii e_i, with the rule of `ols_modified`.
    """
    return _fit(y, X, cov, weigh(X, "bc1", tau, singular))


@estimator
def ols_bc2(
    y: Array, X: Array, *, cov: Robust = "hc1", tau: Threshold = 0.0, singular: Fallback = "drop"
) -> Fit:
    """Bias-corrected OLS: least squares weighted by 1 + leverage.

    Equation (13): weights 1 + p_ii, with the rule of `ols_modified`.
    """
    return _fit(y, X, cov, weigh(X, "bc2", tau, singular))


@estimator
def ols_bc3(
    y: Array, X: Array, *, cov: Robust = "hc1", tau: Threshold = 0.0, singular: Fallback = "drop"
) -> Fit:
    """Bias-corrected OLS: least squares weighted by 1/(1 - leverage).

    Equation (14): weights 1/(1 - p_ii), with the rule of `ols_modified`.
    """
    return _fit(y, X, cov, weigh(X, "bc3", tau, singular))


@estimator
def ols_jackknife(
    y: Array, X: Array, *, cov: Robust = "hc1", tau: Threshold = 0.0, singular: Fallback = "drop"
) -> Fit:
    """OLS with the jackknife's bias correction, in closed form.

    Equation (15): b + (n - 1)/n (X'X)⁻¹ Σ x_i e_i/(1 - p_ii), with the rule of `ols_modified`.
    This is n b - (n - 1) times the mean leave-one-out estimate, a singular one counting as b.
    """
    return _fit(y, X, cov, weigh(X, "jackknife", tau, singular))


@estimator
def ols_bootstrap(
    y: Array,
    X: Array,
    *,
    resamples: Resamples = 5000,
    cov: Robust = "hc1",
    tau: Threshold = 0.0,
    singular: Fallback = "drop",
    rng: np.random.Generator | None = None,
) -> Fit:
    """OLS with the pairs bootstrap's bias correction.

    Equation (12): 2b less the mean of b over `resamples` samples of rows, with the rule of
    `ols_modified`. A resample that the rule rejects counts as b; `singular_resamples` says how
    many did. Resampling adds noise of about one standard error over √resamples.
    """
    weights = weigh(X, "bootstrap", tau, singular, resamples, rng)
    fit = _fit(y, X, cov, weights)
    fit.extra = {"resamples": resamples, "singular_resamples": weights.singular_resamples}
    return fit


def weigh(
    X: Array,
    correction: Correction,
    tau: float = 0.0,
    singular: Fallback = "drop",
    resamples: int = 0,
    rng: np.random.Generator | None = None,
) -> Weights:
    """The weights on the outcomes of any of this module's estimators."""

    def regular(Q: Array, T: Array) -> Weights:
        if correction != "bootstrap":
            return Weights(T, closed_form_weights(Q[None], correction)[0], Q)
        mean, rejected = bootstrap_weights(Q, T, resamples, tau, np.random.default_rng(rng))
        return Weights(T, 2 * Q - mean, Q, singular_resamples=rejected)

    return modified(X, tau, singular, regular)


def _fit(y: Array, X: Array, cov: Robust, weights: Weights) -> Fit:
    T, W, Q = weights.T, weights.W, weights.Q
    k, n = Q.shape
    # W Q' = I, so T W y is b plus T W e, in which a large mean of y cannot cancel.
    uncorrected = Q @ y
    params = T @ (uncorrected + W @ (y - uncorrected @ Q))
    if n == k:
        return Fit(params, flags=weights.flags)
    covariance = _covariance(T, W, Q, y - X @ params, cov)
    se = np.sqrt(covariance.diagonal())

    def details() -> dict[str, float | str]:
        return {"largest_leverage": float(leverages(Q).max()), "errors": cov}

    return Fit(params, se, cov=covariance, df=n - k, flags=weights.flags, details=details)


def _covariance(T: Array, W: Array, Q: Array, residuals: Array, cov: Robust) -> Array:
    """The sandwich covariance of T W y, where hc2 and hc3 use OLS's leverages."""
    if cov in ("hc0", "hc1"):
        return sandwich(W, T, residuals, cov)[0]
    p = leverages(Q)
    if fitted_exactly(p).any():
        raise BadData(f"{cov} is undefined because a row has leverage 1")
    return sandwich(W, T, residuals / (1 - p) ** (1.0 if cov == "hc3" else 0.5), "hc0")[0]
