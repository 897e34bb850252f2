"""The paper's formulas at the true coefficients, for n evenly spaced values of x in (-1, 1)."""

import functools

import numpy as np

import mcsim
from estimators import out_of_range_moments
from estimators.core.fit import Array


@mcsim.function
def ols_slope_sd(n: int, beta0: float, beta1: float) -> float:
    """The exact standard deviation of the least squares slope, from (2)."""
    return float(np.sqrt(_ols_covariance(n, beta0, beta1)[1, 1]))


@mcsim.function
def ml_slope_sd(n: int, beta0: float, beta1: float) -> float:
    """The asymptotic standard deviation of the maximum likelihood slope, from (5)."""
    X = _regressors(n)
    information = (X.T / (1 - (X @ [beta0, beta1]) ** 2)) @ X
    return float(np.sqrt(np.linalg.inv(information)[1, 1]))


@mcsim.function
def slope_variance_bound(n: int, beta0: float, beta1: float) -> float:
    """Section 2.2's bound on the variance of the least squares slope less that of ML's."""
    X = _regressors(n)
    inverse, squares = np.linalg.inv(X.T @ X), (X @ [beta0, beta1]) ** 2
    return float((inverse @ (X.T * (squares**2 / (1 - squares))) @ X @ inverse)[1, 1])


@mcsim.function
def count_mean(n: int, beta0: float, beta1: float) -> float:
    """λ, the expected number of fitted values out of range (Section 2.3)."""
    return _count_moments(n, beta0, beta1)[0]


@mcsim.function
def count_variance(n: int, beta0: float, beta1: float) -> float:
    """The variance (6) of the number of fitted values out of range."""
    return _count_moments(n, beta0, beta1)[1]


@functools.cache
def _count_moments(n: int, beta0: float, beta1: float) -> tuple[float, float]:
    return out_of_range_moments(_regressors(n), [beta0, beta1], _ols_covariance(n, beta0, beta1))


def _ols_covariance(n: int, beta0: float, beta1: float) -> Array:
    X = _regressors(n)
    inverse = np.linalg.inv(X.T @ X)
    return inverse - inverse @ (X.T * (X @ [beta0, beta1]) ** 2) @ X @ inverse


def _regressors(n: int) -> Array:
    return np.column_stack([np.ones(int(n)), (2 * np.arange(1, n + 1) - 1) / n - 1])
