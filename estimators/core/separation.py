"""Telling a likelihood that has no maximum from one whose maximum is very flat.

Newton's method loses its information in both cases. A row's `side` says which way its index may
run off without loss: up (1), down (-1), or neither (0). There is no maximum just when some
direction moves no row against its side, and some row with it (Albert and Anderson 1984).
"""

from collections.abc import Callable

import numpy as np

from estimators.core.errors import NoConvergence
from estimators.core.fit import Array

FLAT_MAXIMUM = "the likelihood is flat to within rounding in some direction"
_MAX_STEPS = 1000
_DAMPING = 1e-13  # added to the diagonal of the information, once that is scaled to ones


def separated(X: Array, side: Array, hint: Array) -> bool:
    """Whether X (n, k) has such a direction. `hint` (n,) is the index's last Newton step."""
    against = np.where(side == 0, abs(hint), -side * hint).max()
    if against < 1e-9 * (side * hint).max():
        return True
    from scipy.optimize import linprog

    scaled = X / abs(X).max(axis=0)
    free, held = scaled[side != 0] * side[side != 0, None], scaled[side == 0]
    if not len(free):
        return False
    best = linprog(
        -free.sum(axis=0), -free, np.zeros(len(free)), held, np.zeros(len(held)), (-1, 1)
    )
    return best.status != 0 or -best.fun > 1e-6


def flat_maximum(
    X: Array, params: Array, derivatives: Callable[[Array], tuple[Array, Array]]
) -> tuple[Array, Array, bool]:
    """Finish from `params` a maximum that is known to exist.

    It works on X itself, whose zeros keep the tiny information on one dummy apart from the
    rounding of the rest.

    Args:
        derivatives: Gives the rows' slopes and negative curvatures at an index.

    Returns:
        The estimates, a root of their covariance, and whether some direction is left unresolved.
    """
    from scipy.linalg import cho_solve, solve_triangular

    k = len(params)
    step, promised, idle = np.zeros(k), 0.0, 0
    for _ in range(_MAX_STEPS):
        slope, curvature = derivatives(X @ params)
        score = slope @ X
        if promised > 1e-12 and not score @ step >= -promised:
            step, promised = step / 2, promised / 2
            params = params - step
            continue
        weighted = X * np.sqrt(curvature)[:, None]
        lengths = np.linalg.norm(weighted, axis=0)
        weighted /= lengths
        try:
            L = np.linalg.cholesky(weighted.T @ weighted + _DAMPING * np.eye(k))
        except np.linalg.LinAlgError:
            break
        step = cho_solve((L, True), score / lengths, check_finite=False) / lengths
        reach = abs(X @ step).max()
        step /= max(1.0, reach / 5)
        params, promised = params + step, score @ step / 2
        unresolved = L.diagonal().min() ** 2 < 1e4 * k * _DAMPING
        idle += promised < 1e-18
        if reach < 1e-8 or idle > 50:
            root = solve_triangular(L, np.diag(1 / lengths), lower=True).T
            return params, root, bool(unresolved or reach >= 1e-8)
    raise NoConvergence("the likelihood has a maximum, but Newton's method did not reach it")
