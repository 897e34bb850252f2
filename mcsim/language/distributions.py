"""The distributions of the expression language. Each takes a generator and a shape first."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from estimators.core.fit import Array
from mcsim.language.discrete import chances
from mcsim.language.logic import blank, gaps, is_text
from mcsim.language.multivariate import multivariate_normal
from mcsim.language.quantiles import truncated_normal_quantile
from mcsim.language.ranges import finite, not_negative, positive, probability, require
from mcsim.language.streams import normal_draws

Shape = tuple[int, ...]

DISTRIBUTIONS: dict[str, Callable[..., Any]] = {"multivariate_normal": multivariate_normal}


def _distribution(function: Callable[..., Any]) -> Callable[..., Any]:
    DISTRIBUTIONS[function.__name__] = function
    return function


def _sparing_missing(function: Callable[..., Any]) -> Callable[..., Any]:
    """For samplers that cannot take NaN: a row with a missing parameter gets a missing draw."""

    @functools.wraps(function)
    def draw(rng: Generator, size: Shape, **given: Any) -> Array:
        holes = [h for v in given.values() if np.ndim(v) and (h := gaps(v)) is not None]
        if not holes:
            return function(rng, size, **given)
        absent = functools.reduce(np.logical_or, holes)
        filled = {k: np.where(absent, 1.0, v) if np.ndim(v) else v for k, v in given.items()}
        return blank(function(rng, size, **filled), absent)

    return draw


@_distribution
def normal(rng: Generator, size: Shape, mean: Any = 0.0, sd: Any = 1.0) -> Array:
    finite(mean, "mean")
    not_negative(sd, "sd")
    if isinstance(mean, float) and isinstance(sd, float):
        return normal_draws(rng, float(mean), float(sd), np.empty(size))
    out = normal_draws(rng, 0.0, 1.0, np.empty(size))
    out *= sd
    out += mean
    return out


@_distribution
def lognormal(rng: Generator, size: Shape, mean: Any = 0.0, sd: Any = 1.0) -> Array:
    return np.exp(normal(rng, size, mean, sd))


@_distribution
def truncated_normal(
    rng: Generator,
    size: Shape,
    mean: Any = 0.0,
    sd: Any = 1.0,
    low: Any = -np.inf,
    high: Any = np.inf,
) -> Array:
    require(np.subtract(high, low), np.greater(high, low), "high - low must be above 0")
    u = np.maximum(rng.random(size), 2.0**-54)
    return truncated_normal_quantile(u, finite(mean, "mean"), positive(sd, "sd"), low, high)


@_distribution
def uniform(rng: Generator, size: Shape, low: Any = 0.0, high: Any = 1.0) -> Array:
    out = rng.random(size)
    out *= not_negative(high - low, "high - low")
    out += low
    return out


@_distribution
def exponential(rng: Generator, size: Shape, mean: Any = 1.0) -> Array:
    return positive(mean, "mean") * rng.standard_exponential(size)


@_distribution
def weibull(rng: Generator, size: Shape, shape: Any, scale: Any = 1.0) -> Array:
    draws = rng.standard_exponential(size)
    return positive(scale, "scale") * np.exp(np.log(draws) / positive(shape, "shape"))


@_distribution
def pareto(rng: Generator, size: Shape, shape: Any, scale: Any = 1.0) -> Array:
    draws = rng.standard_exponential(size)
    return positive(scale, "scale") * np.exp(draws / positive(shape, "shape"))


@_distribution
@_sparing_missing
def chi_square(rng: Generator, size: Shape, df: Any) -> Array:
    return rng.chisquare(positive(df, "df"), size)


@_distribution
@_sparing_missing
def student_t(rng: Generator, size: Shape, df: Any) -> Array:
    return rng.standard_t(positive(df, "df"), size)


@_distribution
@_sparing_missing
def f(rng: Generator, size: Shape, df1: Any, df2: Any) -> Array:
    return rng.f(positive(df1, "df1"), positive(df2, "df2"), size)


@_distribution
def cauchy(rng: Generator, size: Shape, location: Any = 0.0, scale: Any = 1.0) -> Array:
    return finite(location, "location") + positive(scale, "scale") * rng.standard_cauchy(size)


@_distribution
@_sparing_missing
def logistic(rng: Generator, size: Shape, location: Any = 0.0, scale: Any = 1.0) -> Array:
    return rng.logistic(finite(location, "location"), positive(scale, "scale"), size)


@_distribution
@_sparing_missing
def laplace(rng: Generator, size: Shape, location: Any = 0.0, scale: Any = 1.0) -> Array:
    return rng.laplace(finite(location, "location"), positive(scale, "scale"), size)


@_distribution
@_sparing_missing
def gamma(rng: Generator, size: Shape, shape: Any, scale: Any = 1.0) -> Array:
    return rng.gamma(positive(shape, "shape"), positive(scale, "scale"), size)


@_distribution
@_sparing_missing
def beta(rng: Generator, size: Shape, a: Any, b: Any) -> Array:
    return rng.beta(positive(a, "a"), positive(b, "b"), size)


@_distribution
@_sparing_missing
def bernoulli(rng: Generator, size: Shape, p: Any) -> Array:
    return (rng.random(size) < probability(p)).astype(float)


@_distribution
@_sparing_missing
def binomial(rng: Generator, size: Shape, trials: Any, p: Any) -> Array:
    count = np.round(trials)
    require(trials, (count >= 0) & (np.abs(trials - count) < 1e-9), "trials must be a whole number")
    return rng.binomial(np.asarray(count, int), probability(p), size).astype(float)


@_distribution
@_sparing_missing
def negative_binomial(rng: Generator, size: Shape, successes: Any, p: Any) -> Array:
    successes, p = positive(successes, "successes"), positive(probability(p), "p")
    return rng.negative_binomial(successes, p, size).astype(float)


@_distribution
@_sparing_missing
def poisson(rng: Generator, size: Shape, mean: Any) -> Array:
    return rng.poisson(not_negative(mean, "mean"), size).astype(float)


@_distribution
def choice(rng: Generator, size: Shape, values: Any, p: Any = None) -> Array:
    p = chances(values, p)
    u, edge = rng.random(size), 0.0
    out = np.broadcast_to(values[0], size)
    out = out.copy() if is_text(out) else out.astype(float)
    for value, chance in zip(values[1:], p, strict=False):
        edge = edge + chance
        out = np.where(u >= edge, value, out)
    absent = gaps(sum(p))
    return out if absent is None else blank(out, absent)
