"""Magee's two designs: calibration to an ncp, and their exact and limiting moments.

In both, a row belongs to group 1 with probability p, and y has variance 1 there and `variance` in
group 2. In Section 5.1, x is 1 or a. In Section 5.2, x is exponential with mean 1 or a.
"""

import functools
import itertools
import math

import numpy as np
from numpy.polynomial.laguerre import laggauss

import mcsim
from estimators import ols_bc2, ols_expansion, ols_modified, two_point_moments
from estimators.bias.expansion import Expansion
from estimators.bias.weights import Correction
from estimators.core.fit import Array


@mcsim.function
def small_example(quantity: str, ones: list[float]) -> float:
    """An expectation in Section 5.1.1's tables, given each row's chance that x is 1 and not 2."""
    total = 0.0
    for sample in itertools.product([1.0, 2.0], repeat=len(ones)):
        x = np.array(sample)
        y = np.where(x == 1, 2.0, _mu_a(0.5, 2, 2.0))
        b, b_c2 = ols_modified(y, x).params[0], ols_bc2(y, x).params[0]
        values = {"y": y.mean(), "xx": x @ x, "xy": x @ y, "b": b, "b_c2": b_c2}
        values |= {"b_squared": b**2, "b_c2_squared": b_c2**2}
        total += np.where(x == 1, ones, np.subtract(1, ones)).prod() * values[quantity]
    return round(total, 12)  # so that an exact zero prints without a sign


@mcsim.function
def two_point_mu1(ncp: float, n: int, p: float, a: float, variance: float) -> float:
    """E(y|x = 1) at which the test of an added intercept has this ncp (Appendix A.8)."""
    intercept_per_mu1 = (a - _mu_a(p, a, 1.0)) / (a - 1)
    intercept_variance = (a * a / p + variance / (1 - p)) / (a - 1) ** 2
    return math.sqrt(ncp * intercept_variance / n) / intercept_per_mu1


@mcsim.function
def two_point_exact(
    metric: str, estimator: str, n: int, p: float, a: float, mu1: float, variance: float
) -> float:
    """The exact bias, rmse or rmse_ratio of ols or a correction (Appendix A.7.1)."""
    design = int(n), p, a, mu1, variance
    bias, mse = _two_point(_correction(estimator), *design)
    return _metrics(bias, mse, _two_point("none", *design)[1])[metric]


@mcsim.function
def two_point_limit(metric: str, n: int, p: float, a: float, mu1: float, variance: float) -> float:
    """OLS's bias (9), or the corrections' rmse_ratio from (17) and (18)."""
    theory = ols_expansion([1, a], [mu1, _mu_a(p, a, mu1)], [1, variance], [p, 1 - p])
    return _limit(theory, n)[metric]


@mcsim.function
def mixture_slope(ncp: float, n: int, p: float, a: float, variance: float) -> float:
    """Group 2's slope at which the test of an added x² has this ncp (Appendix A.9)."""
    x, second, chances = _mixture(p, a)
    powers = np.vander(x, 3, increasing=True).T
    influence = np.linalg.solve((powers * chances) @ powers.T, powers)[2]
    theta_per_slope = chances @ (influence * second * x)
    theta_variance = chances @ (influence**2 * np.where(second, variance, 1))
    return math.sqrt(ncp * theta_variance / n) / abs(theta_per_slope)


@mcsim.function
def mixture_limit(metric: str, n: int, p: float, a: float, slope: float, variance: float) -> float:
    """For the slope: OLS's bias (9), or the corrections' rmse_ratio from (17) and (18)."""
    x, second, chances = _mixture(p, a)
    X = np.vander(x, 2, increasing=True)
    theory = ols_expansion(X, second * slope * x, np.where(second, variance, 1), chances)
    return _limit(theory, n)[metric]


@functools.cache
def _two_point(
    correction: Correction, n: int, p: float, a: float, mu1: float, variance: float
) -> tuple[float, float]:
    moments = two_point_moments(correction, n, p, [1, a], [mu1, _mu_a(p, a, mu1)], [1, variance])
    return moments.bias, moments.mse


def _mu_a(p: float, a: float, mu1: float) -> float:
    """E(y|x = a) that makes β zero."""
    return -p * mu1 / ((1 - p) * a)


def _mixture(p: float, a: float) -> tuple[Array, Array, Array]:
    """Points x, whether each is in group 2, and chances; exact for polynomials to degree 15."""
    nodes, weights = laggauss(8)
    second = np.repeat([False, True], len(nodes))
    return np.r_[nodes, a * nodes], second, np.r_[p * weights, (1 - p) * weights]


def _correction(estimator: str) -> Correction:
    name = estimator.removeprefix("exact_")
    return "none" if name == "ols" else name


def _limit(theory: Expansion, n: int) -> dict[str, float]:
    corrected, plain = (theory.mse(n, flag)[-1, -1] for flag in (True, False))
    return _metrics(theory.n_bias[-1] / n, corrected, plain)


def _metrics(bias: float, mse: float, ols_mse: float) -> dict[str, float]:
    """A truncated series can make an MSE negative, and then there is no root."""
    rmse, ols_rmse = (math.sqrt(value) if value > 0 else math.nan for value in (mse, ols_mse))
    return {"bias": bias, "rmse": rmse, "rmse_ratio": rmse / ols_rmse}
