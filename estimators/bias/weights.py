"""OLS and its bias corrections as weights on the outcomes (Magee, 2007, Appendix A.7).

Each estimator is T W y, where Q and T are X's `basis` and W (k, n) depends on X alone. W = Q for
OLS, and W Q' = I for all of them. The leverages p_ii are the squared lengths of Q's columns,
so nothing here is n × n.
"""

from typing import Literal

import numpy as np

from estimators.core.fit import Array
from estimators.core.stacks import inner, times, whiten

ClosedForm = Literal["none", "bc1", "bc2", "bc3", "jackknife"]
Correction = Literal["none", "bc1", "bc2", "bc3", "jackknife", "bootstrap"]

_NO_ROOM = 1e-10  # a leverage this close to 1 is 1


def closed_form_weights(Q: Array, correction: ClosedForm) -> Array:
    """W of equation (4), (11), (13), (14) or (15), for each Q of a stack (B, k, n)."""
    if correction == "none":
        return Q
    p, n = leverages(Q)[:, None], Q.shape[2]
    if correction == "bc1":
        return _add_residuals(Q, p)
    if correction == "bc2":
        return _reweight(Q, 1 + p)
    # A row of leverage 1 is fitted exactly under any weight, so a weight of 1 gives the limit.
    inflation = 1 / np.where(fitted_exactly(p), 1.0, 1 - p)
    if correction == "bc3":
        return _reweight(Q, inflation)
    return _add_residuals(Q, (n - 1) / n * inflation)


def leverages(Q: Array) -> Array:
    """p_ii = x_i'(X'X)⁻¹x_i, for one Q or a stack."""
    return np.square(Q).sum(axis=-2)


def fitted_exactly(p: Array) -> Array:
    """Which of the leverages are 1: the rows without which X'X is singular."""
    return p > 1 - _NO_ROOM


def _add_residuals(Q: Array, d: Array) -> Array:
    """b + (X'X)⁻¹ Σ d_i x_i e_i."""
    scaled = Q * d
    return Q + scaled - times(inner(scaled, Q), Q)


def _reweight(Q: Array, w: Array) -> Array:
    """(Σ w_i x_i x_i')⁻¹ Σ w_i x_i y_i."""
    scaled = Q * w
    root, _ = whiten(inner(scaled, Q))
    return times(inner(root.mT, root.mT), scaled)
