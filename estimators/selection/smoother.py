"""Local linear regression on one variable, exactly and in the time of a sort."""

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import kernel, lean_scalar

_FEWEST = 10  # rows that a window must hold


def local_linear(u: Array, columns: Array, bandwidth: float) -> tuple[Array, Array]:
    """Levels and slopes (n, m) of `columns` (n, m) at each u (n,), with Epanechnikov weights.

    They are NaN in a row whose window, u ± bandwidth, has too few rows or no spread.
    """
    order = np.argsort(u)
    levels, slopes = np.empty(columns.shape), np.empty(columns.shape)
    values = np.ones((len(u), 1 + columns.shape[1]))
    values[:, 1:] = columns[order]
    levels[order], slopes[order] = _slide(u[order] / bandwidth, values)
    return levels, slopes / bandwidth


@kernel
def _slide(u: Array, values: Array) -> tuple[Array, Array]:
    """The window of half-width 1 slides along the sorted u. `values` starts with ones.

    The weights are a polynomial, so sums of powers of u times the values are all that a fit
    needs. The powers are about an origin that follows the window, to keep them small.
    """
    n, m = values.shape
    levels, slopes = np.empty((n, m - 1)), np.empty((n, m - 1))
    sums, origin, first, last = np.zeros((m, 5)), -np.inf, 0, 0
    for i in range(n):
        while u[first] <= u[i] - 1:
            if first < last:
                _add(sums, u[first] - origin, values[first], -1.0)
            first += 1
        if u[i] - origin > 1:
            sums, origin, last = np.zeros((m, 5)), u[i], first
        while last < n and u[last] < u[i] + 1:
            _add(sums, u[last] - origin, values[last], 1.0)
            last += 1
        s0, s1, s2 = _weighted(sums[0], u[i] - origin)
        det = s0 * s2 - s1 * s1
        if last - first < _FEWEST or not det > 1e-8 * s0 * s0:
            det = np.nan
        for c in range(1, m):
            t0, t1, _ = _weighted(sums[c], u[i] - origin)
            levels[i, c - 1], slopes[i, c - 1] = (
                (s2 * t0 - s1 * t1) / det,
                (s0 * t1 - s1 * t0) / det,
            )
    return levels, slopes


@lean_scalar
def _add(sums: Array, x: float, row: Array, sign: float) -> None:
    for c in range(len(row)):
        term = sign * row[c]
        for power in range(5):
            sums[c, power] += term
            term *= x


@lean_scalar
def _weighted(s: Array, x: float) -> tuple[float, float, float]:
    """Σ (1 - d²) dᵏ v for k = 0, 1, 2, where d = u - x and s holds Σ uᵏ v for k = 0 to 4."""
    d1 = s[1] - x * s[0]
    d2 = s[2] - x * (2 * s[1] - x * s[0])
    d3 = s[3] - x * (3 * s[2] - x * (3 * s[1] - x * s[0]))
    d4 = s[4] - x * (4 * s[3] - x * (6 * s[2] - x * (4 * s[1] - x * s[0])))
    return s[0] - d2, d1 - d3, d2 - d4
