"""Response curves of binary models, and the check that an outcome is binary."""

import numpy as np

from estimators.core.errors import BadData
from estimators.core.fit import Array, Link
from estimators.core.jit import lean_kernel
from estimators.core.special import normal_cdf_pdf

NOT_BINARY = "the outcome must be coded 0/1"


def count_ones(y: Array) -> int:
    """The number of ones in an outcome that must be coded 0/1."""
    ones = _tally(y)
    if ones < 0:
        raise BadData(NOT_BINARY)
    return ones


def ones_in(y: Array) -> Array:
    """The number of ones in each outcome of a batch, or -1 if it is not coded 0/1."""
    ones = np.empty(len(y), int)
    _tally_each(y, ones)
    return ones


@lean_kernel
def _tally(y: Array) -> int:
    ones = zeros = 0
    for i in range(len(y)):
        ones += y[i] == 1.0
        zeros += y[i] == 0.0
    return ones if ones + zeros == len(y) else -1


@lean_kernel
def _tally_each(y: Array, ones: Array) -> None:
    for b in range(len(y)):
        ones[b] = _tally(y[b])


def _normal_cdf(u: Array) -> Array:
    cdf = np.array(u, float, order="C")
    _to_normal_cdf(cdf.reshape(-1))
    return cdf


@lean_kernel
def _to_normal_cdf(u: Array) -> None:
    for i in range(len(u)):
        u[i] = normal_cdf_pdf(u[i])[0]


def _normal_pdf(u: Array) -> Array:
    return np.exp(-0.5 * u * u) / np.sqrt(2 * np.pi)


def _logistic_cdf(u: Array) -> Array:
    small = np.exp(-abs(u))
    return np.where(u < 0, small, 1.0) / (1 + small)


def _logistic_pdf(u: Array) -> Array:
    small = np.exp(-abs(u))
    return small / (1 + small) ** 2


NORMAL = Link(_normal_cdf, _normal_pdf, lambda u: -u * _normal_pdf(u))
LOGISTIC = Link(_logistic_cdf, _logistic_pdf, lambda u: -np.tanh(u / 2) * _logistic_pdf(u))
RAMP = Link(lambda u: u.clip(0.0, 1.0), lambda u: 1.0 * ((u >= 0) & (u <= 1)), np.zeros_like)
# For an index that is known only up to scale: it predicts the outcome, but has no marginal effects.
STEP = Link(lambda u: 1.0 * (u > 0), np.zeros_like, np.zeros_like)
