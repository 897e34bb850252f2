"""Eigenvalues of small symmetric matrices, for kernels and for stacks."""

import math

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import lean_kernel

_SWEEPS = 50
_NEGLIGIBLE = 1e-17


def eigenvalues(H: Array) -> Array:
    """The eigenvalues (B, k) of each H (k, k), in no order."""
    H = H.copy()
    _diagonalise_each(H, np.empty(H.shape[1:]))
    return H.diagonal(0, 1, 2)


@lean_kernel
def diagonalise(H: Array, V: Array) -> None:
    """Jacobi's rotations: leave H's eigenvalues on its diagonal and its vectors in V's rows."""
    k, size = len(H), 0.0
    for p in range(k):
        for q in range(k):
            V[p, q] = 0.0
            size += abs(H[p, q])
        V[p, p] = 1.0
    for _ in range(_SWEEPS):
        done = True
        for p in range(k):
            for q in range(p):
                if abs(H[p, q]) > _NEGLIGIBLE * size:
                    _rotate(H, V, p, q)
                    done = False
        if done:
            break


@lean_kernel
def _rotate(H: Array, V: Array, p: int, q: int) -> None:
    """Turn axes p and q so that H[p, q] becomes zero."""
    gap = (H[q, q] - H[p, p]) / (2.0 * H[p, q])
    tangent = math.copysign(1.0, gap) / (abs(gap) + math.sqrt(1.0 + gap * gap))
    cos = 1.0 / math.sqrt(1.0 + tangent * tangent)
    sin, shift = tangent * cos, tangent * H[p, q]
    for r in range(len(H)):
        V[p, r], V[q, r] = cos * V[p, r] - sin * V[q, r], sin * V[p, r] + cos * V[q, r]
        if r != p and r != q:
            H[p, r], H[q, r] = cos * H[p, r] - sin * H[q, r], sin * H[p, r] + cos * H[q, r]
            H[r, p], H[r, q] = H[p, r], H[q, r]
    H[p, p] -= shift
    H[q, q] += shift
    H[p, q] = H[q, p] = 0.0


@lean_kernel
def _diagonalise_each(H: Array, V: Array) -> None:
    for b in range(len(H)):
        diagonalise(H[b], V)
