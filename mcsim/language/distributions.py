"""The distributions of the expression language. Each takes a generator and a shape first."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from estimators.core.fit import Array
from mcsim.errors import InputError

Shape = tuple[int, ...]

DISTRIBUTIONS: dict[str, Callable[..., Any]] = {}


def _distribution(function: Callable[..., Any]) -> Callable[..., Any]:
    DISTRIBUTIONS[function.__name__] = function
    return function


@_distribution
def normal(rng: Generator, size: Shape, mean: Any = 0.0, sd: Any = 1.0) -> Array:
    from mcsim.language.ziggurat import fill_normal

    _finite(mean, "mean")
    _not_negative(sd, "sd")
    out = np.empty(size)
    if np.ndim(mean) or np.ndim(sd):
        fill_normal(rng, 0.0, 1.0, out.reshape(-1))
        return mean + sd * out
    fill_normal(rng, float(mean), float(sd), out.reshape(-1))
    return out


@_distribution
def lognormal(rng: Generator, size: Shape, mean: Any = 0.0, sd: Any = 1.0) -> Array:
    return np.exp(normal(rng, size, mean, sd))


@_distribution
def uniform(rng: Generator, size: Shape, low: Any = 0.0, high: Any = 1.0) -> Array:
    _not_negative(np.subtract(high, low), "high - low")
    return low + (high - low) * rng.random(size)


@_distribution
def exponential(rng: Generator, size: Shape, mean: Any = 1.0) -> Array:
    return _positive(mean, "mean") * rng.standard_exponential(size)


@_distribution
def chi_square(rng: Generator, size: Shape, df: Any) -> Array:
    return rng.chisquare(_positive(df, "df"), size)


@_distribution
def student_t(rng: Generator, size: Shape, df: Any) -> Array:
    return rng.standard_t(_positive(df, "df"), size)


@_distribution
def cauchy(rng: Generator, size: Shape, location: Any = 0.0, scale: Any = 1.0) -> Array:
    return _finite(location, "location") + _positive(scale, "scale") * rng.standard_cauchy(size)


@_distribution
def logistic(rng: Generator, size: Shape, location: Any = 0.0, scale: Any = 1.0) -> Array:
    return rng.logistic(_finite(location, "location"), _positive(scale, "scale"), size)


@_distribution
def laplace(rng: Generator, size: Shape, location: Any = 0.0, scale: Any = 1.0) -> Array:
    return rng.laplace(_finite(location, "location"), _positive(scale, "scale"), size)


@_distribution
def gamma(rng: Generator, size: Shape, shape: Any, scale: Any = 1.0) -> Array:
    return rng.gamma(_positive(shape, "shape"), _positive(scale, "scale"), size)


@_distribution
def beta(rng: Generator, size: Shape, a: Any, b: Any) -> Array:
    return rng.beta(_positive(a, "a"), _positive(b, "b"), size)


@_distribution
def bernoulli(rng: Generator, size: Shape, p: Any) -> Array:
    return (rng.random(size) < _probability(p)).astype(float)


@_distribution
def binomial(rng: Generator, size: Shape, trials: Any, p: Any) -> Array:
    _require(trials, (trials >= 0) & (np.mod(trials, 1) == 0), "trials must be a whole number")
    return rng.binomial(np.asarray(trials, int), _probability(p), size).astype(float)


@_distribution
def poisson(rng: Generator, size: Shape, mean: Any) -> Array:
    return rng.poisson(_not_negative(mean, "mean"), size).astype(float)


@_distribution
def choice(rng: Generator, size: Shape, values: Any, p: Any = None) -> Array:
    if not isinstance(values, list) or not values:
        raise InputError("values must be a list, such as [1, 2, 3]")
    if p is None:
        p = [1 / len(values)] * len(values)
    if not isinstance(p, list) or len(p) != len(values):
        raise InputError(f"p must be a list of {len(values)} probabilities")
    total = sum(map(_probability, p))
    _require(total, np.abs(total - 1) < 1e-8, "p must add up to 1")
    u, edge, out = rng.random(size), 0.0, np.broadcast_to(values[0], size).astype(float)
    for value, chance in zip(values[1:], p, strict=False):
        edge = edge + chance
        out = np.where(u >= edge, value, out)
    return out


@_distribution
def multivariate_normal(rng: Generator, size: Shape, mean: Any, cov: Any) -> list[Array]:
    size = size[1:]
    k = len(mean) if isinstance(mean, list) else 0
    if not k or not isinstance(cov, list) or any(np.shape(row) != (k,) for row in [*cov, cov[0]]):
        raise InputError("mean must be a list of k numbers, and cov a list of k such lists")
    cov = _finite(np.array(cov, float), "cov")
    if len(cov) != k or not np.allclose(cov, cov.T, rtol=1e-10, atol=0):
        raise InputError(f"cov must be a symmetric {k} by {k} matrix")
    try:
        root = np.linalg.cholesky(cov)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(cov)
        if values[0] < -1e-10 * values[-1]:
            raise InputError("cov must be positive semi-definite") from None
        root = vectors * np.sqrt(values.clip(0))
    draws = [normal(rng, size) for _ in range(k)]
    return [
        sum((weight * z for weight, z in zip(row, draws, strict=True)), _finite(centre, "mean"))
        for centre, row in zip(mean, root, strict=True)
    ]


def _require(value: Any, valid: Any, rule: str) -> Any:
    if not np.all(valid):
        example = np.broadcast_to(value, np.shape(valid))[~np.asarray(valid)].flat[0]
        raise InputError(f"{rule}, but is {example:g}")
    return value


def _finite(value: Any, name: str) -> Any:
    return _require(value, np.isfinite(value), f"{name} must be a finite number")


def _positive(value: Any, name: str) -> Any:
    return _require(value, (value > 0) & np.isfinite(value), f"{name} must be above 0")


def _not_negative(value: Any, name: str) -> Any:
    return _require(value, (value >= 0) & np.isfinite(value), f"{name} must be 0 or more")


def _probability(value: Any) -> Any:
    return _require(value, (value >= 0) & (value <= 1), "p must lie between 0 and 1")
