"""Tests for OLS's O(1/n) bias: the direct one, and the test of a squared regressor."""

import math
from collections.abc import Sequence

import numpy as np

from estimators.bias.corrections import Robust
from estimators.core.errors import BadArgument, EmptySample, FitFailure, suggestion
from estimators.core.fit import Array, Fit, Link
from estimators.core.linalg import basis
from estimators.core.registry import estimator
from estimators.covariance.sandwich import sandwich

Terms = str | list[str] | None

_ROUNDING = 1e-24  # a sum of squares below this share of its inputs' is rounding error
_NO_VARIANCE = 1e-13  # the same for an eigenvalue, which is less accurate


class NothingToTest(FitFailure):
    reason = "nothing to test"


@estimator
def ols_bias_test(y: Array, X: Array, terms: Sequence[str] = (), *, of: Terms = None) -> Fit:
    """Magee's direct test of OLS's bias: n times the estimated bias, and a joint Wald test.

    `params` is equation (10), -n (X'X)⁻¹ Σ x_i p_ii e_i, for y (n,) and X (n, k), with the
    covariance of Theorem 5. `wald` tests that the coefficients named in `of`, by default all,
    are unbiased to order 1/n. `wald_df` is the rank of their covariance, which is below their
    number when some combination cannot be biased: the mean of a group fitted on its own, say.
    """
    tested = _columns(of, terms)
    Q, T = basis(X)
    n = len(y)
    z, H, e = math.sqrt(n) * Q, math.sqrt(n) * T, _residuals(Q, y)
    gamma, psi, scale = _influence(z, e)
    V = psi @ psi.T / n**2
    # Orthonormal combinations of γ that span the tested biases, so that units do not matter.
    R = np.eye(len(H)) if of is None else np.linalg.qr(H[tested].T)[0].T
    variances, directions = np.linalg.eigh(R @ V @ R.T)
    varies = variances > _NO_VARIANCE * scale
    if not varies.any():
        raise NothingToTest("the model is saturated, so the estimated bias is always zero")
    wald = np.square(R @ gamma @ directions[:, varies]) @ (1 / variances[varies])
    cov = H @ V @ H.T
    se = np.sqrt(np.maximum(cov.diagonal(), 0.0))
    extra = _wald_test(wald, int(varies.sum()))
    no_curve = Link(lambda u: u * np.nan, np.zeros_like, np.zeros_like)  # these are no coefficients
    return Fit(-H @ gamma, se, cov=cov, extra=extra, link=no_curve)


@estimator
def x_squared_test(
    y: Array, X: Array, terms: Sequence[str] = (), *, of: Terms = None, cov: Robust = "hc0"
) -> Fit:
    """A test of the linear mean: the coefficients of added squares, and their Wald test.

    Magee's equation (25), for y (n,) and X (n, k), with robust errors. The squares are those of
    the terms named in `of`, by default all. One that adds nothing, like a dummy's, is left out.
    """
    squared = _columns(of, terms)
    Q, _ = basis(X)
    squared = _new_squares(X, Q, squared)
    if not squared:
        raise NothingToTest("the regressors already span the squares")
    Q, T = basis(np.vstack([X.T, X.T[squared] ** 2]).T)
    added = slice(X.shape[1], None)
    # T is triangular, so the squares' coefficients are zero when the last ones on Q are.
    c, T = Q[added] @ y, T[added, added]
    e = _residuals(Q, y)
    V, _ = sandwich(Q, np.eye(len(Q))[added], e, cov)
    variances, directions = np.linalg.eigh(V)
    if variances[0] <= _NO_VARIANCE * (e @ e) / len(e):
        raise NothingToTest("the squares rest on rows that are fitted exactly")
    wald = np.square(c @ directions) @ (1 / variances)
    covariance = T @ V @ T.T
    return Fit(
        T @ c,
        np.sqrt(covariance.diagonal()),
        names=tuple(f"{terms[j]}^2" for j in squared),
        cov=covariance,
        extra=_wald_test(wald, len(c)),
    )


def _influence(z: Array, e: Array) -> tuple[Array, Array, float]:
    """γ = mean of z z'z e, each row's influence ψ (k, n) on it, and the scale of its variance.

    Appendix A.6, for regressors z (k, n) whose second moments are the identity:
    ψ = z z'z e - Ω_z'z z e - c - z z'γ, where c_a = z'Ω_(z_a e) z - γ_a.
    """
    k, n = z.shape
    zz, ze = np.einsum("ji,ji->i", z, z), z * e
    psi = ze * zz
    gamma, scale = psi.sum(axis=1) / n, np.vdot(psi, psi) / n**2
    psi -= ((z * zz) @ z.T / n) @ ze
    psi -= z * (gamma @ z)
    for a in range(k):
        omega = (z * ze[a]) @ z.T / n
        psi[a] -= np.einsum("ji,ji->i", omega @ z, z) - gamma[a]
    return gamma, psi, float(scale)


def _new_squares(X: Array, Q: Array, columns: list[int]) -> list[int]:
    """The columns whose squares are not spanned by X and the squares before them."""
    new = []
    for j in columns:
        square = rest = X[:, j] ** 2
        for _ in range(2):
            rest = rest - (Q @ rest) @ Q
        if (length := rest @ rest) > 1e-20 * (square @ square):
            new.append(j)
            Q = np.vstack([Q, rest / math.sqrt(length)])
    return new


def _residuals(Q: Array, y: Array) -> Array:
    k, n = Q.shape
    if n <= k:
        raise EmptySample(f"too few rows ({n}) to test {k} coefficients")
    e = y - (Q @ y) @ Q
    if e @ e <= _ROUNDING * (y @ y):
        raise NothingToTest("the regressors fit the outcome exactly")
    return e


def _columns(of: Terms, terms: Sequence[str]) -> list[int]:
    names = list(terms if of is None else [of] if isinstance(of, str) else of)
    if not names:
        raise BadArgument("option 'of' names no term")
    for name in names:
        if name not in terms:
            raise BadArgument(f"option 'of': there is no term '{name}'. {suggestion(name, terms)}")
    return [j for j, term in enumerate(terms) if term in names]


def _wald_test(statistic: float, df: int) -> dict[str, float]:
    from scipy.special import chdtrc

    return {"wald": float(statistic), "wald_df": df, "p_value": float(chdtrc(df, statistic))}
