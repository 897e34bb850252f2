"""The multivariate normal distribution."""

import functools
import math
from typing import Any

import numpy as np
from numpy.random import Generator

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.language.blocks import Pattern
from mcsim.language.ranges import finite, not_negative
from mcsim.language.streams import normal_draws

_USAGE = (
    "mean must be a number or a list of k, and cov a list of k such lists of plain numbers, "
    "toeplitz(rho) or exchangeable(rho)"
)


def multivariate_normal(rng: Generator, size: tuple[Any, ...], mean: Any, cov: Any) -> list[Array]:
    """`size` starts with the number of columns that the line defines, or None."""
    k = len(mean) if isinstance(mean, list) else len(cov) if isinstance(cov, list) else size[0]
    if k is None:
        raise InputError(
            "how many columns? Define a block, as in `z[3]: ...`, or give mean as a list"
        )
    if isinstance(mean, list) and any(isinstance(centre, list) for centre in mean):
        raise InputError(_USAGE)
    means = [finite(centre, "mean") for centre in (mean if isinstance(mean, list) else [mean] * k)]
    root = None if isinstance(cov, Pattern) else _root(_entries(cov, k))
    z = np.empty((k, *size[1:]))
    for column in z:
        normal_draws(rng, 0.0, 1.0, column)
    if root is None:
        _correlate(z, cov)
        for column, centre in zip(z, means, strict=True):
            column += centre
        return list(z)
    from mcsim.language.kernels import add_product  # numba is slow to import

    out = np.empty_like(z)
    for column, centre in zip(out, means, strict=True):
        column[...] = centre
    add_product(root, z.reshape(k, -1), out.reshape(k, -1))
    return list(out)


def _entries(cov: Any, k: int) -> tuple[tuple[float, ...], ...]:
    if not k or not isinstance(cov, list) or not all(isinstance(row, list) for row in cov):
        raise InputError(_USAGE)
    if len(cov) != k or any(len(row) != k for row in cov):
        raise InputError(f"cov must be a symmetric {k} by {k} matrix, a list of k lists of k")
    if any(isinstance(entry, list | np.ndarray | str | Pattern) for row in cov for entry in row):
        raise InputError(_USAGE)
    return tuple(tuple(map(float, row)) for row in cov)


@functools.lru_cache(maxsize=8)
def _root(entries: tuple[tuple[float, ...], ...]) -> Array:
    """A matrix R with R R' = cov."""
    cov = np.array(entries)
    if not np.isfinite(cov).all():
        raise InputError("cov must hold finite numbers")
    if not np.allclose(cov, cov.T, rtol=1e-10, atol=0):
        raise InputError(f"cov must be a symmetric {len(cov)} by {len(cov)} matrix")
    try:
        return np.linalg.cholesky(cov)
    except np.linalg.LinAlgError:
        pass
    # Judged as correlations, so that a large variance cannot hide a fault among small ones.
    sds = np.sqrt(np.diag(cov).clip(0))
    bounds = np.outer(sds, sds)
    for i, j in np.argwhere(np.abs(cov) > bounds * (1 + 1e-10)):
        fault = f"variance {i + 1} is negative"
        if cov[i, i] >= 0 and cov[j, j] >= 0:
            rho = cov[i, j] / bounds[i, j]
            fault = f"entries {i + 1} and {j + 1} have a correlation of {rho:.4g}"
        elif i != j:
            continue
        raise InputError(f"cov must be positive semi-definite, but {fault}")
    values, vectors = np.linalg.eigh(cov / np.where(bounds > 0, bounds, 1))
    if values[0] < -1e-10 * values[-1]:
        raise InputError("cov must be positive semi-definite, but its correlations cannot all hold")
    scaled = sds[:, None] * vectors * np.sqrt(values.clip(0))
    values, vectors = np.linalg.eigh(cov)
    plain = vectors * np.sqrt(values.clip(0))
    slack = 1e-6 * np.where(bounds > 0, bounds, 1e-8 * bounds.max())
    return np.ascontiguousarray(plain if (np.abs(plain @ plain.T - cov) <= slack).all() else scaled)


def _correlate(z: Array, cov: Pattern) -> None:
    """Give independent standard columns the covariance `cov`, in time linear in their number."""
    k, rho = len(z), cov.rho
    if cov.name == "toeplitz":
        for j in range(1, k):
            z[j] *= math.sqrt(1 - rho**2)
            z[j] += rho * z[j - 1]
    elif k:
        if 1 + (k - 1) * rho < -1e-12:
            raise InputError(
                f"cov must be positive semi-definite: {k} columns cannot share a correlation "
                f"below {-1 / (k - 1):.4g}"
            )
        own, shared = math.sqrt(1 - rho), math.sqrt(max(1 + (k - 1) * rho, 0))
        common = functools.reduce(np.add, z) * ((shared - own) / k)
        z *= own
        z += common
    if cov.scale != 1:
        z *= math.sqrt(not_negative(cov.scale, "the variance"))
