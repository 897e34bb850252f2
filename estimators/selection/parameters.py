"""From the profile's maximum to the model's parameters and their covariance.

A cohort's parameters are, in order: γ₀, the p slopes, the p means, the p standard deviations,
and the covariances (2, 1), (3, 1), (3, 2), ... of the covariates before truncation.
"""

import math

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import kernel
from estimators.core.linalg import dot
from estimators.selection.profile import Index, untruncate


@kernel
def all_parameters(
    point: Array, rule_cov: Array, counts: Array, signs: Array, means: Array, S: Array, pairs: Array
) -> tuple[Array, Array]:
    """Every cohort's parameters in turn and their covariance, from the maximum and its own.

    Non-participants under (γ₀, γ*) are participants under (-γ₀, γ*) once z changes sign.
    """
    J, p = means.shape
    m = 1 + 2 * p + len(pairs)
    params, G, cov = np.empty(J * m), np.zeros((J * m, J + p)), np.zeros((J * m, J * m))
    flip, mean = np.ones(m), np.empty(p)
    for j in range(J):
        flip[0] = signs[j]
        for r in range(p):
            flip[1 + p + r], mean[r] = signs[j], signs[j] * means[j, r]
        values, derivatives, W = _cohort_parameters(point[j], point[J:], mean, S[j], pairs)
        for e in range(m):
            params[j * m + e], G[j * m + e, j] = flip[e] * values[e], flip[e] * derivatives[e, 0]
            for r in range(p):
                G[j * m + e, J + r] = flip[e] * derivatives[e, 1 + r]
            for f in range(m):
                cov[j * m + e, j * m + f] = flip[e] * flip[f] * W[e, f] / counts[j]
    for e in range(J * m):
        for r in range(J + p):
            spread = dot(G[e], rule_cov[r])
            for f in range(J * m):
                cov[e, f] += spread * G[f, r]
    return params, cov


@kernel
def _cohort_parameters(
    tau: float, slopes: Array, mean: Array, S: Array, pairs: Array
) -> tuple[Array, Array, Array]:
    """A cohort's m parameters, their derivatives (m, 1 + p) in τ and the slopes, and W (m, m).

    W/n is their covariance when the rule is known. By the partitioned inverse, adding to it the
    part that comes through τ and the slopes gives the inverse Hessian of (4.47). With b the
    regression of z on the index, μ = mean + (M - a) b and Σ = S + (V - q) b b'. `pairs` lists
    the row and column of each entry of Σ, in the order of the parameters.
    """
    p = len(slopes)
    m, b = 1 + 2 * p + len(pairs), np.empty(p)
    for r in range(p):
        b[r] = dot(S[r], slopes)
    q = dot(b, slopes)
    for r in range(p):
        b[r] /= q
    index = untruncate(tau, q)
    shift, gain, w = index.M - index.a, index.V - q, math.sqrt(1 + index.V)

    values, G, db = np.empty(m), np.zeros((m, 1 + p)), np.zeros(p)
    values[0] = index.a - dot(mean, slopes)
    for r in range(p):
        values[1 + r], values[1 + p + r], G[1 + r, 1 + r] = slopes[r], mean[r] + shift * b[r], 1.0
    for c in range(1 + p):
        d_tau, dq = (0.0, 2 * q * b[c - 1]) if c else (1.0, 0.0)
        da = (d_tau - index.tau_q * dq) / index.tau_a
        dV = index.V_a * da + index.V_q * dq
        dM = w * d_tau + tau * dV / (2 * w)
        G[0, c] = da - mean[c - 1] if c else da
        for r in range(p):
            db[r] = (S[r, c - 1] - b[r] * dq) / q if c else 0.0
            G[1 + p + r, c] = shift * db[r] + (dM - da) * b[r]
        for e in range(len(pairs)):
            r, s = pairs[e, 0], pairs[e, 1]
            values[1 + 2 * p + e] = S[r, s] + gain * b[r] * b[s]
            G[1 + 2 * p + e, c] = (dV - dq) * b[r] * b[s] + gain * (db[r] * b[s] + b[r] * db[s])

    W = _given_rule(index, tau, q, b, S, pairs)
    for e in range(1 + 2 * p, 1 + 3 * p):  # from variances to standard deviations
        values[e] = math.sqrt(values[e])
        for c in range(1 + p):
            G[e, c] /= 2 * values[e]
        for f in range(m):
            W[e, f] /= 2 * values[e]
            W[f, e] /= 2 * values[e]
    return values, G, W


@kernel
def _given_rule(index: Index, tau: float, q: float, b: Array, S: Array, pairs: Array) -> Array:
    """W, with variances in place of standard deviations.

    Given the rule, the likelihood is that of the index's (M, V) times that of a normal regression
    of z on the index, with slopes b and residual covariance R.
    """
    p, V, shift, w = len(b), index.V, index.M - index.a, math.sqrt(1 + index.V)
    M_a = w * index.tau_a + tau * index.V_a / (2 * w)
    M_q = w * index.tau_q + tau * index.V_q / (2 * w)
    var_M, cov_MV, var_V = V * (M_a + 2 * shift * M_q), 2 * V * V * M_q, 2 * V * V * index.V_q

    first = 1 + 2 * p
    W, R = np.zeros((first + len(pairs), first + len(pairs))), np.empty((p, p))
    for r in range(p):
        for s in range(p):
            R[r, s] = S[r, s] - q * b[r] * b[s]
            W[1 + p + r, 1 + p + s] = R[r, s] * (1 + shift * shift / q) + var_M * b[r] * b[s]
    for e in range(len(pairs)):
        r, s = pairs[e, 0], pairs[e, 1]
        for t in range(p):
            W[1 + p + t, first + e] = W[first + e, 1 + p + t] = (
                shift * V / q * (R[t, r] * b[s] + R[t, s] * b[r]) + cov_MV * b[t] * b[r] * b[s]
            )
        for f in range(len(pairs)):
            t, u = pairs[f, 0], pairs[f, 1]
            mixed = b[s] * (R[r, t] * b[u] + R[r, u] * b[t])
            mixed += b[r] * (R[s, t] * b[u] + R[s, u] * b[t])
            W[first + e, first + f] = (
                R[r, t] * R[s, u]
                + R[r, u] * R[s, t]
                + V * V / q * mixed
                + var_V * b[r] * b[s] * b[t] * b[u]
            )
    return W
