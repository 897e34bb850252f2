"""A sample as the compiled searches read it."""

from typing import NamedTuple

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import kernel
from estimators.core.linalg import cholesky, dot

_PADDING = 16  # rows of weight zero fill up the last vector of a pass
# Single precision needs columns of moderate size, each with this share of its length its own.
_OWN_SHARE, _LARGEST = 0.1, 1e10
# Below this multiple of the last regressor's size, a bandwidth makes the loss so bumpy that
# rounding decides which minimum a search ends in.
_BUMPY = 0.12
_FEWEST = 64  # rows; fewer are often separated, and then rounding decides too


class Surface(NamedTuple):
    """The data that a loss is summed over.

    Attributes:
        A: (1 - 2y) times the free regressors, each with a mean square of 1, then times the signed
            last one; shape (p + 1, n and padding).
        weights: Of the observations, with mean one; zero on the padding.
        metric: The second moments of the free rows of A.
        rough: A and then the weights, in single precision.
        rough_from: The least bandwidth at which that is enough to steer a search.
    """

    A: Array
    weights: Array
    metric: Array
    rough: Array
    rough_from: float


@kernel
def surface_of(A: Array, weights: Array, metric: Array) -> Surface:
    k, n = A.shape
    rough, cosines, L = np.empty((k + 1, n), np.float32), np.empty((k, k)), np.empty((k, k))
    lengths = np.empty(k)
    for j in range(k + 1):
        row = A[j] if j < k else weights
        for i in range(n):
            rough[j, i] = row[i]
    for j in range(k):
        lengths[j] = np.sqrt(dot(A[j], A[j]))
        for m in range(j + 1):
            cosines[j, m] = cosines[m, j] = dot(A[j], A[m]) / (lengths[j] * lengths[m])
    tame = n > _FEWEST and cholesky(cosines, L) and 1 / _LARGEST < lengths[k - 1] < _LARGEST
    for j in range(k):
        tame = tame and L[j, j] > _OWN_SHARE
    rough_from = _BUMPY * lengths[k - 1] / np.sqrt(n) if tame else np.inf
    return Surface(A, weights, metric, rough, rough_from)


def padded(array: Array) -> Array:
    n = array.shape[-1]
    longer = np.zeros((*array.shape[:-1], n + -n % _PADDING))
    longer[..., :n] = array
    return longer
