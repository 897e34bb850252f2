"""Residuals that are inflated for their leverage: hc2 and hc3, and with clusters CR2 and CR3.

A row's or a cluster's residuals are multiplied by (I - H)^-p, where H is its block of the hat
matrix and p is 1/2 or 1 (MacKinnon and White 1985; Bell and McCaffrey 2002).
"""

import math

import numpy as np

from estimators.core.batch import BatchFit, Failures, fail
from estimators.core.eigen import diagonalise
from estimators.core.errors import BadData
from estimators.core.fit import Array
from estimators.core.groups import Grouping
from estimators.core.jit import kernel
from estimators.covariance.dummies import absorbed_leverage, unnested_bases
from estimators.covariance.influence import Influence

POWERS = {"hc2": 0.5, "hc3": 1.0}
ALONE = "one cluster alone determines a coefficient, whose error is then too small"
NO_ROOM = 1e-10  # 1 - h, below which a leverage counts as 1
_SMALL = 12  # coefficients, up to which Jacobi's rotations beat a call to LAPACK


def room_by_row(influence: Influence, user: str, failures: Failures) -> Array:
    """1 - h (B, n), for the leverages h of Q and the effects. `user` is named if one is 1."""
    Q = influence.Q
    room = room_of_effects(influence, failures) - sum(Q[:, j] ** 2 for j in range(Q.shape[1]))
    exact = room < NO_ROOM
    cause = f"{user} is undefined because a row has leverage 1"
    fail(failures, np.any(exact, axis=1), BadData, cause)
    return np.where(exact, 1.0, room)


def room_of_effects(influence: Influence, failures: Failures) -> Array:
    """1 - h (B or 1, n), for the leverages h of any absorbed effects.

    A row that these fit exactly has zeros in Q and the residuals, and is given room to stay.
    """
    if influence.effects is None:
        return np.ones((1, influence.Q.shape[2]))
    room = 1 - absorbed_leverage(influence, failures)
    return np.where(room < NO_ROOM, 1.0, room)


def adjusted_by_cluster(influence: Influence, clusters: Grouping, cov: str, fit: BatchFit) -> Array:
    """(I - H)^-p u in each cluster, by a pseudo-inverse where the cluster has leverage 1."""
    Q, power = influence.Q, POWERS[cov]
    count, k, _ = Q.shape
    residuals = influence.residuals.copy()
    alone = fit.flags.setdefault(ALONE, np.zeros(count, bool))
    dummies = unnested_bases(influence, clusters, fit.failures)
    if dummies is None and k <= _SMALL:
        _adjust_clusters(Q, *clusters, k, power, residuals, alone)
        return residuals
    for i in range(count):
        if i in fit.failures or not np.isfinite(Q[i]).all():
            continue
        whole = Q[i] if dummies is None else np.vstack([Q[i], dummies(i)])
        own, one = clusters.sample(i), slice(i, i + 1)
        if len(whole) <= _SMALL:
            _adjust_clusters(whole[None], *own, k, power, residuals[one], alone[one])
        else:
            alone[i] |= _adjust_wide(whole, own.codes[0], k, power, residuals[i])
    return residuals


def _adjust_wide(Q: Array, codes: Array, k: int, power: float, residuals: Array) -> bool:
    """`_adjust_clusters` for one sample with many coefficients."""
    alone = False
    for rows in np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1]):
        directions, values, vectors = np.linalg.svd(Q[:, rows], full_matrices=False)
        room = 1 - values**2
        exact = room < NO_ROOM
        factors = np.where(exact, 0.0, room.clip(NO_ROOM) ** -power)
        residuals[rows] += (vectors @ residuals[rows] * (factors - 1)) @ vectors
        alone |= bool(np.square(directions[:k, exact]).sum() > NO_ROOM)
    return alone


@kernel
def _adjust_clusters(
    Q: Array, codes: Array, counts: Array, k: int, power: float, residuals: Array, alone: Array
) -> None:
    """With a cluster's columns Q, (I - Q'Q)^-p u = u + Q' f(QQ') Q u, f(λ) = ((1 - λ)^-p - 1)/λ.

    The first k rows of Q belong to the coefficients that are reported.
    """
    count, q, n = Q.shape
    V, shift = np.zeros((q, q)), np.zeros(q)
    for b in range(count):
        s = b % len(codes)
        gram, sums = np.zeros((counts[s], q, q)), np.zeros((counts[s], q))
        for i in range(n):
            g = codes[s, i]
            for j in range(q):
                sums[g, j] += Q[b, j, i] * residuals[b, i]
                for m in range(q):
                    gram[g, j, m] += Q[b, j, i] * Q[b, m, i]
        for g in range(counts[s]):
            diagonalise(gram[g], V)
            for j in range(q):
                room, along = 1.0 - gram[g, j, j], 0.0
                for m in range(q):
                    along += V[j, m] * sums[g, m]
                    alone[b] |= room < NO_ROOM and m < k and V[j, m] ** 2 > NO_ROOM
                if room < NO_ROOM:
                    shift[j] = -along
                else:
                    shift[j] = along / (room if power == 1.0 else room + math.sqrt(room))
            for m in range(q):
                sums[g, m] = 0.0
                for j in range(q):
                    sums[g, m] += shift[j] * V[j, m]
        for i in range(n):
            for j in range(q):
                residuals[b, i] += Q[b, j, i] * sums[codes[s, i], j]
