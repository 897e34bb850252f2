"""Linear algebra on stacks of matrices, one for each sample of a batch.

Observations run along the last axis, as in `linalg`. These stand in for `matmul` and its kin,
whose last bits may depend on where in memory a sample lies, and which fail a stack as a whole.
"""

import math
from typing import NamedTuple

import numpy as np

from estimators.core.batch import Failures
from estimators.core.errors import EmptySample, RankDeficient
from estimators.core.fit import Array
from estimators.core.jit import lean_kernel
from estimators.core.linalg import orthonormalise

# A Cholesky pivot below this share of its diagonal entry marks a redundant row.
_REDUNDANT = 1e-12


class Basis(NamedTuple):
    """`linalg.basis` of each sample: Q (B, k, n) and T (B, k, k), both zero where it fails."""

    Q: Array
    T: Array
    failures: Failures


def regressor_basis(X: Array) -> Basis:
    """The basis of regressors X (B, n, k)."""
    _, n, k = X.shape
    if n < k or n == 0:
        raise EmptySample(f"too few rows ({n}) for {k} coefficients")
    Q, T, redundant = bases(X.mT)
    failures: Failures = {}
    for i in redundant.nonzero()[0].tolist():
        failures[i] = RankDeficient(
            f"regressor {redundant[i]} of {k} is zero or a linear combination of those before it"
        )
    return Basis(Q, T, failures)


def bases(A: Array) -> tuple[Array, Array, Array]:
    """Orthonormal rows Q = T'A of each A (k, n), and 0 or the number of a redundant row."""
    count, k, _ = A.shape
    Q, T, redundant = np.empty(A.shape), np.zeros((count, k, k)), np.empty(count, np.int64)
    _bases(np.ascontiguousarray(A), Q, T, redundant)
    if np.count_nonzero(redundant):
        Q[redundant > 0] = T[redundant > 0] = 0.0
    return Q, T, redundant


def times(C: Array, A: Array) -> Array:
    """C A for each C (p, q) and A (q, n)."""
    product = np.empty((len(A), C.shape[1], A.shape[2]))
    _times(np.ascontiguousarray(C), np.ascontiguousarray(A), product)
    return product


def inner(A: Array, C: Array) -> Array:
    """A C' for each A (p, n) and C (q, n)."""
    product = np.empty((len(A), A.shape[1], C.shape[1]))
    _inner(np.ascontiguousarray(A), np.ascontiguousarray(C), product)
    return product


def outer(A: Array, scale: Array | float = 1.0) -> Array:
    """A A' for each A (p, n), times one `scale` for all samples or one for each."""
    count, p, _ = A.shape
    product = np.empty((count, p, p))
    _outer(np.ascontiguousarray(A), np.array(scale, float, ndmin=1), product)
    return product


def squares(A: Array) -> Array:
    """Sums of squares along the last axis."""
    return outer(A.reshape(-1, 1, A.shape[-1])).reshape(A.shape[:-1])


def indices(X: Array, params: Array) -> Array:
    """X b (B, n) for regressors X (B, n, k) and coefficients b (B, k)."""
    return times(params[:, None], X.mT)[:, 0]


def whiten(H: Array) -> tuple[Array, Array]:
    """The triangular W with H⁻¹ = W'W, and the rank of each positive semidefinite H.

    A row of H that depends on those before it is left out, and its row of W is zero.
    """
    W, rank = np.zeros(H.shape), np.zeros(len(H), np.int64)
    _whiten(np.ascontiguousarray(H), W, rank, np.empty(H.shape[1]))
    return W, rank


@lean_kernel
def _bases(A: Array, Q: Array, T: Array, redundant: Array) -> None:
    for b in range(len(A)):
        redundant[b] = orthonormalise(A[b], Q[b], T[b])


@lean_kernel
def _times(C: Array, A: Array, product: Array) -> None:
    count, p, n = product.shape
    for b in range(count):
        for j in range(p):
            weight = C[b, j, 0]
            for i in range(n):
                product[b, j, i] = weight * A[b, 0, i]
            for m in range(1, A.shape[1]):
                weight = C[b, j, m]
                if weight != 0.0:
                    for i in range(n):
                        product[b, j, i] += weight * A[b, m, i]


@lean_kernel
def _inner(A: Array, C: Array, product: Array) -> None:
    count, p, q = product.shape
    for b in range(count):
        for j in range(p):
            for m in range(q):
                total = 0.0
                for i in range(A.shape[2]):
                    total += A[b, j, i] * C[b, m, i]
                product[b, j, m] = total


@lean_kernel
def _outer(A: Array, scale: Array, product: Array) -> None:
    count, p, n = A.shape
    for b in range(count):
        factor = scale[b if len(scale) > 1 else 0]
        for j in range(p):
            for m in range(j + 1):
                total = 0.0
                for i in range(n):
                    total += A[b, j, i] * A[b, m, i]
                product[b, j, m] = product[b, m, j] = factor * total


@lean_kernel
def _whiten(H: Array, W: Array, rank: Array, L: Array) -> None:
    """Row j of the Cholesky factor is W H[j] over the rows so far, and gives row j of W."""
    count, k, _ = H.shape
    for b in range(count):
        for j in range(k):
            rest = H[b, j, j]
            for m in range(j):
                entry = 0.0
                for r in range(m + 1):
                    entry += W[b, m, r] * H[b, j, r]
                L[m] = entry
                rest -= entry * entry
            if rest > _REDUNDANT * H[b, j, j]:
                rank[b] += 1
                W[b, j, j] = pivot = 1.0 / math.sqrt(rest)
                for m in range(j):
                    weight = pivot * L[m]
                    for r in range(m + 1):
                        W[b, j, r] -= weight * W[b, m, r]
