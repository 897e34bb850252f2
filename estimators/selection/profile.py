"""The truncated probit's likelihood (4.65), with the covariates' distribution maximised out.

Given the selection rule, the participants' density is an exponential family in the mean and
covariance, so their estimates match the sample's moments. What is left of the log-likelihood,
above that of a normal fit to each cohort, is

    Σᵢ ln Φ(uᵢ) + Σⱼ nⱼ h(aⱼ, qⱼ),

where u is the index γ₀ + z'γ*, and aⱼ and qⱼ are its sample mean and variance in cohort j.
Nothing has a closed form in a, but everything has one in q and τ, the normal quantile of the
participation rate (4.64). So a point of the search is (τ₁, ..., τ_J, slopes).
"""

import math
from typing import NamedTuple

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import kernel, lean_kernel
from estimators.core.linalg import accumulate, combine, dot
from estimators.core.special import log_normal_cdf

_BLOCK = 512  # rows worked on at once, to stay in the first-level cache


class Rows(NamedTuple):
    """The covariates, centred in each cohort, or weighted points that stand for them."""

    Z: Array  # (1 + p, m): ones and the covariates
    weights: Array  # (m,), or empty where each column is one row
    bounds: Array  # (J + 1,): cohort j has the columns from bounds[j] to bounds[j + 1]
    counts: Array  # (J,): the cohorts' numbers of rows
    S: Array  # (J, p, p): their covariances


class Index(NamedTuple):
    """A cohort's index: mean M and variance V before truncation. x_a is ∂x/∂a, x_q is ∂x/∂q."""

    M: float
    V: float
    a: float
    tau_a: float
    tau_q: float
    V_a: float
    V_q: float
    h: float
    h_a: float
    h_q: float
    h_aa: float
    h_aq: float
    h_qq: float


@kernel
def profile(rows: Rows, point: Array, score: Array, information: Array) -> float:
    """The profile log-likelihood at `point` (J + p,); fills its score and information.

    The information leaves out a term that vanishes with the score, so at a maximum it is exact.
    """
    S = rows.S
    J, k = len(S), len(rows.Z)
    score.fill(0.0)
    information.fill(0.0)
    c, q_slope, work = np.empty(k), np.zeros(k), np.empty((4, _BLOCK))
    value = 0.0
    for j in range(J):
        for r in range(1, k):
            c[r] = point[J + r - 1]
            q_slope[r] = 2.0 * dot(S[j, r - 1], point[J:])
        c[0] = 0.0
        index = untruncate(point[j], 0.5 * dot(q_slope, c))
        c[0] = index.a
        g, H, n = np.zeros(k), np.zeros((k, k)), rows.counts[j]
        value += _participation(rows, j, c, g, H, work) + n * index.h

        g[0] += n * index.h_a
        H[0, 0] -= n * index.h_aa
        for r in range(1, k):
            g[r] += n * index.h_q * q_slope[r]
            H[0, r] -= n * index.h_aq * q_slope[r]
            for s in range(1, k):
                H[r, s] -= n * index.h_qq * q_slope[r] * q_slope[s]
                H[r, s] -= n * index.h_q * 2.0 * S[j, r - 1, s - 1]

        # From (a, slopes) to (τ, slopes), by da = (dτ - τ_q dq)/τ_a.
        by_tau, by_q = 1.0 / index.tau_a, -index.tau_q / index.tau_a
        score[j] = by_tau * g[0]
        information[j, j] = by_tau * by_tau * H[0, 0]
        for r in range(1, k):
            row, cross = J + r - 1, H[0, r] + by_q * q_slope[r] * H[0, 0]
            score[row] += g[r] + by_q * q_slope[r] * g[0]
            information[j, row] = information[row, j] = by_tau * cross
            for s in range(1, k):
                extra = by_q * (cross * q_slope[s] + q_slope[r] * H[0, s])
                information[row, J + s - 1] += H[r, s] + extra
    return value


@kernel
def untruncate(tau: float, q: float) -> Index:
    """The normal index that has variance q among participants, who are a share Φ(τ).

    With w² = 1 + V, M = τw and λ, κ as in `cumulants`, participants have a = M + λV/w and
    q = V - κV²/w², and h = ½ ln(q/V) + ½ λτV/w² - ln Φ(τ).
    """
    log_rate, lam, kappa, third, _ = cumulants(tau)
    root = math.sqrt((1 - q) * (1 - q) + 4 * (1 - kappa) * q)
    V = 2 * q / (1 - q + root) if q < 1 else (q - 1 + root) / (2 * (1 - kappa))
    w2, D = 1 + V, 1 + (1 - kappa) * V
    w = math.sqrt(w2)

    a_tau, a_V = D / w, (tau + lam + lam / w2) / (2 * w)
    q_tau, q_V = third * V * V / w2, 1 - kappa + kappa / (w2 * w2)
    det = a_tau * q_V - a_V * q_tau
    tau_a, tau_q, V_a, V_q = q_V / det, -a_V / det, -q_tau / det, a_tau / det

    h = 0.5 * math.log(D / w2) + 0.5 * lam * tau * V / w2 - log_rate
    h_aa = (kappa * tau_a + 0.5 * lam / w2 * V_a) / w
    h_aq = (kappa * tau_q + 0.5 * lam / w2 * V_q) / w
    h_qq = -(third * w2 * tau_q + kappa * (1 - kappa) * V_q) / (2 * D * D)
    M, a = tau * w, tau * w + lam * V / w
    return Index(M, V, a, tau_a, tau_q, V_a, V_q, h, -lam / w, kappa / (2 * D), h_aa, h_aq, h_qq)


@kernel
def cumulants(tau: float) -> tuple[float, float, float, float, float]:
    """Of a standard normal above -τ: ln Φ(τ), the mean λ, κ = 1 - variance, cumulants 3 and 4."""
    log_rate, lam = log_normal_cdf(tau)
    kappa = lam * (lam + tau)
    third = kappa * (2 * lam + tau) - lam
    return log_rate, lam, kappa, third, 2 * kappa * (1 - kappa) - third * (2 * lam + tau)


@lean_kernel
def _participation(rows: Rows, j: int, c: Array, g: Array, H: Array, work: Array) -> float:
    """Σ ln Φ(z'c) over cohort j; adds its score to g and its information to H."""
    total, last = 0.0, rows.bounds[j + 1]
    for start in range(rows.bounds[j], last, _BLOCK):
        m = min(_BLOCK, last - start)
        u, terms, r, w = work[0, :m], work[1, :m], work[2, :m], work[3, :m]
        combine(rows.Z, c, start, u)
        for i in range(m):
            terms[i], lam = log_normal_cdf(u[i])
            r[i], w[i] = lam, lam * (lam + u[i])
        weights = rows.weights[start : start + m]
        for i in range(len(weights)):
            terms[i], r[i], w[i] = weights[i] * terms[i], weights[i] * r[i], weights[i] * w[i]
        for i in range(m):
            total += terms[i]
        accumulate(rows.Z, start, r, w, g, H)
    return total
