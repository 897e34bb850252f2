"""Compiled linear algebra for tall, narrow matrices.

Kernels take regressors transposed, as `rows(X)` of shape (k, n), so that every loop over the
observations runs along contiguous memory. They work in an orthonormal basis of the columns,
which is what keeps badly scaled or nearly collinear regressors harmless.
"""

import math

import numpy as np

from estimators.core.errors import EmptySample, RankDeficient
from estimators.core.fit import Array
from estimators.core.jit import kernel, lean_kernel

# A column is redundant when the columns before it leave less than this share of its length.
_COLLINEAR = 1e-11
# The same for a Cholesky pivot, which is a squared length and carries more rounding.
_SINGULAR = 1e-12


def rows(X: Array) -> Array:
    """X transposed and contiguous; no copy if X is in column-major order."""
    return np.ascontiguousarray(X.T)


def basis(X: Array) -> tuple[Array, Array]:
    """Q (k, n) with orthonormal rows and the triangular T (k, k) with X T = Q'.

    Coefficients c on Q are T c on X, and (X'X)⁻¹ = T T'.
    """
    n, k = X.shape
    if n < k or n == 0:
        raise EmptySample(f"too few rows ({n}) for {k} coefficients")
    Q, T = np.empty((k, n)), np.zeros((k, k))
    if redundant := orthonormalise(rows(X), Q, T):
        raise RankDeficient(
            f"regressor {redundant} of {k} is zero or a linear combination of those before it"
        )
    return Q, T


@lean_kernel
def orthonormalise(XT: Array, Q: Array, T: Array) -> int:
    """Fill Q and the zeroed T of `basis`. Returns 0, or the number of a redundant column.

    Gram-Schmidt, with a second sweep when the first has cancelled most of a column.
    """
    k, n = XT.shape
    for j in range(k):
        q, x = Q[j], XT[j]
        start = 0.0
        for i in range(n):
            q[i] = x[i]
            start += x[i] * x[i]
        T[j, j], length = 1.0, start
        for _ in range(2 if j else 0):
            for m in range(j):
                earlier = Q[m]
                overlap = dot(earlier, q)
                for i in range(n):
                    q[i] -= overlap * earlier[i]
                for r in range(m + 1):
                    T[r, j] -= overlap * T[r, m]
            length = dot(q, q)
            if length > 0.01 * start:
                break
        if not length > _COLLINEAR**2 * start:
            return j + 1
        scale = 1.0 / math.sqrt(length)
        for i in range(n):
            q[i] *= scale
        for r in range(j + 1):
            T[r, j] *= scale
    return 0


@lean_kernel
def dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@lean_kernel
def combine(XT: Array, b: Array, start: int, out: Array) -> None:
    """out = the index x'b of the len(out) observations from `start`."""
    for i in range(len(out)):
        out[i] = 0.0
    for j in range(XT.shape[0]):
        x, coefficient = XT[j, start : start + len(out)], b[j]
        for i in range(len(out)):
            out[i] += coefficient * x[i]


@lean_kernel
def accumulate(XT: Array, start: int, r: Array, w: Array, g: Array, H: Array) -> None:
    """g += Σ r x and H += Σ w x x', over the len(r) observations from `start`."""
    for j in range(XT.shape[0]):
        x = XT[j, start : start + len(r)]
        first = second = 0.0
        for i in range(len(r)):
            first += r[i] * x[i]
            second += w[i] * x[i] * x[i]
        g[j] += first
        H[j, j] += second
        for m in range(j):
            z, cross = XT[m, start : start + len(r)], 0.0
            for i in range(len(r)):
                cross += w[i] * x[i] * z[i]
            H[j, m] += cross
            H[m, j] += cross


@lean_kernel
def cholesky(H: Array, L: Array) -> bool:
    """Fill the lower triangle of L with H's factor. False unless H is safely positive definite.

    Pivots are judged against H's largest diagonal entry, so H must be evenly scaled.
    """
    largest = 0.0
    for j in range(len(H)):
        largest = max(largest, H[j, j])
    for j in range(len(H)):
        for m in range(j + 1):
            rest = H[j, m]
            for r in range(m):
                rest -= L[j, r] * L[m, r]
            if m < j:
                L[j, m] = rest / L[m, m]
            elif rest > _SINGULAR * largest:
                L[j, j] = math.sqrt(rest)
            else:
                return False
    return True


@lean_kernel
def solve(L: Array, g: Array, out: Array) -> None:
    """out = (L L')⁻¹ g."""
    k = len(g)
    for j in range(k):
        rest = g[j]
        for m in range(j):
            rest -= L[j, m] * out[m]
        out[j] = rest / L[j, j]
    for j in range(k - 1, -1, -1):
        rest = out[j]
        for m in range(j + 1, k):
            rest -= L[m, j] * out[m]
        out[j] = rest / L[j, j]


@kernel
def from_basis(T: Array, c: Array, L: Array, scale: float) -> tuple[Array, Array, Array]:
    """Coefficients c with covariance scale (L L')⁻¹ on the basis, as (params, se, cov) on X."""
    k = len(c)
    params, se, cov, column = np.empty(k), np.empty(k), np.empty((k, k)), np.empty(k)
    for j in range(k):
        params[j] = dot(T[j], c)
        solve(L, T[j], column)
        for m in range(j + 1):
            cov[j, m] = cov[m, j] = scale * dot(T[m], column)
        se[j] = math.sqrt(cov[j, j])
    return params, se, cov
