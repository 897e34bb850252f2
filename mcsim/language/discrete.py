"""The cdf and quantile functions of the discrete distributions."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.language.blocks import Pattern
from mcsim.language.logic import blank, is_text
from mcsim.language.ranges import above_0, from_0, probability, require, share, special

_TABLE = 512  # counts that are looked up at once when the parameters are the same in all rows


def chances(values: Any, p: Any) -> list[Any]:
    """The checked probabilities of a discrete choice."""
    if (
        not isinstance(values, list)
        or not values
        or any(isinstance(v, list | Pattern) for v in values)
    ):
        raise InputError("values must be a list, such as [1, 2, 3]")
    if len({is_text(value) for value in values}) > 1:
        raise InputError("values must be all numbers, or all words")
    if p is None:
        p = [1 / len(values)] * len(values)
    if not isinstance(p, list) or len(p) != len(values):
        raise InputError(f"p must be a list of {len(values)} probabilities")
    total = sum(map(probability, p))
    require(total, np.abs(total - 1) < 1e-8, "p must add up to 1")
    return p


def _choice_cdf(x: Any, values: Any, p: Any = None) -> Any:
    p = chances(values, p)
    if is_text(values[0]):
        raise InputError("words have no distribution function")
    total = sum(chance * (value <= x) for value, chance in zip(values, p, strict=True))
    return blank(np.minimum(total, 1.0), np.isnan(x))[()]


def _choice_quantile(u: Any, values: Any, p: Any = None) -> Any:
    """Numbers count in order of size, and words in the order given."""
    pairs = list(zip(values, chances(values, p), strict=True))
    if any(isinstance(value, np.ndarray) for value in values):
        raise InputError("values must be the same in all rows")
    if not is_text(values[0]):
        pairs.sort(key=lambda pair: pair[0])
    out, edge = pairs[0]
    for value, chance in pairs[1:]:
        out, edge = np.where(u > edge + 1e-15, value, out), edge + chance
    return blank(out, np.isnan(share(u) + edge))[()]


def _poisson_cdf(x: Any, mean: Any) -> Any:
    return _of_count(x, special.pdtr(np.floor(from_0(x)), mean))


def _binomial_cdf(x: Any, trials: Any, p: Any) -> Any:
    whole = np.where((trials >= 0) & (np.abs(trials - np.round(trials)) < 1e-9), trials, np.nan)
    trials, k = np.round(whole), np.floor(from_0(x))
    below = special.betainc(trials - k, k + 1, 1 - share(p))
    return _of_count(x, np.where(k >= trials, 1 + 0 * share(p), below))


def _negative_binomial_cdf(x: Any, successes: Any, p: Any) -> Any:
    k = np.minimum(np.floor(from_0(x)), 1e300)
    return _of_count(x, special.betainc(above_0(successes), k + 1, above_0(p)))


def _of_count(x: Any, cdf: Any) -> Any:
    return np.where(x < 0, 0 * cdf, cdf)[()]


def _count(cdf: Callable[..., Any], u: Any, most: Any, *parameters: Any) -> Any:
    """The smallest count whose cdf reaches u: by doubling, and then by bisection."""
    u = share(u) + 0 * cdf(0.0, *parameters)
    level = np.where(u < 1, u * (1 - 1e-15), 0.0)  # so that the quantile of cdf(k) is k
    if not any(map(np.ndim, parameters)):
        found = np.searchsorted(np.maximum.accumulate(cdf(np.arange(_TABLE), *parameters)), level)
        if (found < _TABLE).all():
            return np.where(u < 1, found, u * most)[()]
    low, high = np.full(np.shape(u), -1.0), np.zeros(np.shape(u))
    while (short := (cdf(high, *parameters) < level) & (high < 2**52)).any():
        low, high = np.where(short, high, low), np.where(short, 2 * high + 1, high)
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        short = (cdf(middle, *parameters) < level) & (middle < high)
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.where(u < 1, high, u * most)[()]


DISCRETE: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "bernoulli": (
        lambda x, p: _binomial_cdf(x, 1.0, p),
        lambda u, p: np.heaviside(share(u) - (1 - share(p)), 0),
    ),
    "binomial": (_binomial_cdf, lambda u, trials, p: _count(_binomial_cdf, u, trials, trials, p)),
    "negative_binomial": (
        _negative_binomial_cdf,
        lambda u, successes, p: _count(_negative_binomial_cdf, u, np.inf, successes, p),
    ),
    "poisson": (_poisson_cdf, lambda u, mean: _count(_poisson_cdf, u, np.inf, mean)),
    "choice": (_choice_cdf, _choice_quantile),
}
