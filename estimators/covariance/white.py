"""White's sandwich for independent rows, hc0 to hc3: the common case, in one kernel."""

import numpy as np

from estimators.core.batch import Failures
from estimators.core.fit import Array
from estimators.core.jit import lean_kernel
from estimators.core.stacks import outer, times
from estimators.covariance.influence import Influence
from estimators.covariance.leverage import NO_ROOM, POWERS, room_by_row, room_of_effects

# A variance below this share of the terms that it sums has lost too many digits to cancellation.
_CANCELLED = 1e-6


def white(influence: Influence, cov: str, factor: Array | float, failures: Failures) -> Array:
    """`factor` T (Σ qq' u²/(1 - h)^2p) T', where p is 1/2 for hc2, 1 for hc3, and otherwise 0."""
    Q, T, residuals = influence.Q, influence.T, influence.residuals
    (count, k, q), power = T.shape, POWERS.get(cov, 0.0)
    room = room_of_effects(influence, failures) if power else residuals
    total, doubtful = np.empty((count, k, k)), np.empty(count, bool)
    work, meat = np.empty(Q.shape[2]), np.empty((q + 1, q))
    _white(Q, T, residuals, room, power, work, meat, total, doubtful)
    if np.count_nonzero(doubtful):  # again, from each row's influence on the coefficients
        if power:
            residuals = residuals / room_by_row(influence, cov, failures) ** power
        total[doubtful] = outer(times(T[doubtful], Q[doubtful]) * residuals[doubtful, None])
    total *= factor[:, None, None] if isinstance(factor, np.ndarray) else factor
    return total


@lean_kernel
def _white(
    Q: Array,
    T: Array,
    residuals: Array,
    room: Array,
    power: float,
    w: Array,
    meat: Array,
    total: Array,
    doubtful: Array,
) -> None:
    """A sample is `doubtful` if a row has leverage 1 or a variance has cancelled."""
    count, q, n = Q.shape
    for b in range(count):
        doubts = 0
        if power == 0.0:
            for i in range(n):
                w[i] = residuals[b, i] * residuals[b, i]
        else:
            own = room[b if len(room) > 1 else 0]
            for i in range(n):
                w[i] = own[i] - Q[b, 0, i] * Q[b, 0, i]
            for j in range(1, q):
                for i in range(n):
                    w[i] -= Q[b, j, i] * Q[b, j, i]
            for i in range(n):
                doubts += w[i] < NO_ROOM
                w[i] = residuals[b, i] * residuals[b, i] / (w[i] * w[i] if power == 1.0 else w[i])
        for j in range(q):
            for m in range(j + 1):
                entry = 0.0
                for i in range(n):
                    entry += w[i] * Q[b, j, i] * Q[b, m, i]
                meat[j, m] = meat[m, j] = entry
        for j in range(T.shape[1]):
            size = 0.0
            for m in range(q):
                entry = 0.0
                for r in range(q):
                    entry += meat[m, r] * T[b, j, r]
                meat[q, m] = entry
                size += meat[m, m] * T[b, j, m] * T[b, j, m]
            for m in range(j + 1):
                entry = 0.0
                for r in range(q):
                    entry += meat[q, r] * T[b, m, r]
                total[b, j, m] = total[b, m, j] = entry
            doubts += total[b, j, j] < _CANCELLED * size
        doubtful[b] = doubts > 0
