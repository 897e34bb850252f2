"""The nearest point of a polyhedron with few dimensions and many faces."""

import math

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import kernel
from estimators.core.linalg import combine, dot, orthonormalise

_VIOLATED = 1e-11
_PARALLEL = 1e-18  # on the squared sine of the angle between a face's normal and the active ones


@kernel
def project(z: Array, M: Array, A: Array, room: Array, change: Array) -> bool:
    """Move z (k,) to the nearest point with z'MA <= room, for M (k, k) and A (k, n).

    Leaves z'MA in `change`, and returns False if there is no such point. This is Goldfarb and
    Idnani's (1983) dual method, which takes in the most violated constraint until none is left
    and is not troubled by thousands of them meeting in one point.
    """
    k, n = A.shape
    normals, multipliers, active = np.empty((k + 1, k)), np.empty(k + 1), 0
    direction = np.empty(k)
    for _ in range(100 * k + 100):
        combine(M, z, 0, direction)
        combine(A, direction, 0, change)
        violated = 0
        for i in range(n):
            violated += change[i] - room[i] > _VIOLATED
        if not violated:
            return True
        worst, excess = 0, 0.0
        for i in range(n):
            if change[i] - room[i] > excess:
                worst, excess = i, change[i] - room[i]
        for j in range(k):
            direction[j] = A[j, worst]
        for j in range(k):
            normals[active, j] = dot(M[j], direction)
        multipliers[active] = 0.0
        active = _take_in(z, normals, multipliers, active, excess)
        if active == 0:
            return False
    return False


@kernel
def _take_in(z: Array, normals: Array, multipliers: Array, active: int, excess: float) -> int:
    """Move z along the first `active` faces to the next, leaving any whose multiplier hits zero.

    Returns the new number of active faces, or 0 if the next is out of reach.
    """
    k = len(z)
    path = np.empty(k)
    while True:
        Q, T, normal = np.empty((active, k)), np.zeros((active, active)), normals[active]
        orthonormalise(normals[:active], Q, T)
        overlap, rates = np.empty(active), np.empty(active)
        for m in range(active):
            overlap[m] = dot(Q[m], normal)
        combine(Q, overlap, 0, path)
        for j in range(k):
            path[j] = normal[j] - path[j]
        free = active < k and dot(path, path) > _PARALLEL * dot(normal, normal)
        length, leaving = excess / dot(path, path) if free else math.inf, -1
        for m in range(active):
            rates[m] = dot(T[m], overlap)
            if rates[m] > 0 and multipliers[m] / rates[m] < length:
                length, leaving = multipliers[m] / rates[m], m
        if length == math.inf:
            return 0
        for m in range(active):
            multipliers[m] -= length * rates[m]
        multipliers[active] += length
        if free:
            for j in range(k):
                z[j] -= length * path[j]
            excess -= length * dot(path, path)
        if leaving < 0:
            return active + 1
        for m in range(leaving, active):
            multipliers[m] = multipliers[m + 1]
            for j in range(k):
                normals[m, j] = normals[m + 1, j]
        active -= 1
