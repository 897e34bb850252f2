"""Each distribution's NAME_cdf and NAME_quantile. A parameter out of range gives NaN."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.language.discrete import DISCRETE
from mcsim.language.ranges import above_0, from_0, share, special


def truncated_normal_cdf(
    x: Any, mean: Any = 0.0, sd: Any = 1.0, low: Any = -np.inf, high: Any = np.inf
) -> Any:
    sign, a, b = _lower_tail(mean, sd, low, high)
    at = special.log_ndtr(sign * (np.clip(x, low, high) - mean) / sd)
    part = (np.exp(at - b) - np.exp(a - b)) / -np.expm1(a - b)
    return np.where(sign > 0, part, 1 - part)[()]


def truncated_normal_quantile(
    u: Any, mean: Any = 0.0, sd: Any = 1.0, low: Any = -np.inf, high: Any = np.inf
) -> Any:
    sign, a, b = _lower_tail(mean, sd, low, high)
    below, above = np.where(sign > 0, u, 1 - u), np.where(sign > 0, 1 - u, u)
    level = np.logaddexp(a + np.log(above), b + np.log(below))
    return np.clip(mean + sign * sd * special.ndtri_exp(np.minimum(level, 0)), low, high)


def _lower_tail(mean: Any, sd: Any, low: Any, high: Any) -> tuple[Any, Any, Any]:
    """Mirror an interval above the mean, where the cdf has no digits; then its ends' log cdf."""
    a, b = (low - mean) / above_0(sd), (high - mean) / above_0(sd)
    sign = np.where(high > low, np.where(a > 0, -1.0, 1.0), np.nan)
    ends = np.minimum(sign * a, sign * b), np.maximum(sign * a, sign * b)
    return sign, special.log_ndtr(ends[0]), special.log_ndtr(ends[1])


def _score(x: Any, location: Any, scale: Any) -> Any:
    if isinstance(location, float) and isinstance(scale, float) and (location, scale) == (0, 1):
        return x
    return (x - location) / above_0(scale)


def _nearer_tail(u: Any) -> Any:
    return np.minimum(share(u), 1 - u)


def _laplace_cdf(x: Any, location: Any = 0.0, scale: Any = 1.0) -> Any:
    tail = np.exp(-np.abs(z := _score(x, location, scale))) / 2
    return np.where(z < 0, tail, 1 - tail)[()]


def _laplace_quantile(u: Any, location: Any = 0.0, scale: Any = 1.0) -> Any:
    return location - above_0(scale) * np.sign(u - 0.5) * np.log(2 * np.minimum(u, 1 - u))


# Each pair is the cdf and the quantile function.
_LAWS: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "normal": (
        lambda x, mean=0.0, sd=1.0: special.ndtr(_score(x, mean, sd)),
        lambda p, mean=0.0, sd=1.0: mean + above_0(sd) * special.ndtri(p),
    ),
    "lognormal": (
        lambda x, mean=0.0, sd=1.0: special.ndtr(_score(np.log(from_0(x)), mean, sd)),
        lambda u, mean=0.0, sd=1.0: np.exp(mean + above_0(sd) * special.ndtri(u)),
    ),
    "truncated_normal": (truncated_normal_cdf, truncated_normal_quantile),
    "uniform": (
        lambda x, low=0.0, high=1.0: np.clip(_score(x, low, high - low), 0, 1),
        lambda u, low=0.0, high=1.0: low + above_0(high - low) * share(u),
    ),
    "exponential": (
        lambda x, mean=1.0: -np.expm1(-from_0(x) / above_0(mean)),
        lambda u, mean=1.0: -above_0(mean) * np.log1p(-share(u)),
    ),
    "weibull": (
        lambda x, shape, scale=1.0: -np.expm1(-((from_0(x) / above_0(scale)) ** above_0(shape))),
        lambda u, shape, scale=1.0: above_0(scale) * (-np.log1p(-share(u))) ** (1 / above_0(shape)),
    ),
    "pareto": (
        lambda x, shape, scale=1.0: (
            -np.expm1(-above_0(shape) * np.log(np.maximum(x / above_0(scale), 1)))
        ),
        lambda u, shape, scale=1.0: above_0(scale) * np.exp(-np.log1p(-share(u)) / above_0(shape)),
    ),
    "chi_square": (
        lambda x, df: special.chdtr(df, from_0(x)),
        lambda p, df: 2 * special.gammaincinv(df / 2, p),
    ),
    "student_t": (lambda x, df: special.stdtr(df, x), lambda p, df: special.stdtrit(df, p)),
    "f": (
        lambda x, df1, df2: special.fdtr(df1, df2, from_0(x)),
        lambda u, df1, df2: special.fdtri(df1, df2, u),
    ),
    "cauchy": (
        lambda x, location=0.0, scale=1.0: np.arctan2(1, -_score(x, location, scale)) / np.pi,
        lambda u, location=0.0, scale=1.0: (
            location + above_0(scale) * np.sign(u - 0.5) / np.tan(np.pi * _nearer_tail(u))
        ),
    ),
    "logistic": (
        lambda x, location=0.0, scale=1.0: special.expit(_score(x, location, scale)),
        lambda p, location=0.0, scale=1.0: location + above_0(scale) * special.logit(p),
    ),
    "laplace": (_laplace_cdf, _laplace_quantile),
    "gamma": (
        lambda x, shape, scale=1.0: special.gammainc(above_0(shape), from_0(x) / above_0(scale)),
        lambda u, shape, scale=1.0: above_0(scale) * special.gammaincinv(above_0(shape), u),
    ),
    "beta": (
        lambda x, a, b: special.betainc(above_0(a), above_0(b), np.clip(x, 0, 1)),
        lambda u, a, b: special.betaincinv(above_0(a), above_0(b), u),
    ),
    **DISCRETE,
}

QUANTILES = {
    f"{name}_{kind}": function
    for name, pair in _LAWS.items()
    for kind, function in zip(("cdf", "quantile"), pair, strict=True)
}
