"""Maximum likelihood for the linear in probability model (Battey, Cox and Jackson 2019, §2.2)."""

import numpy as np

from estimators.core.batch import Batch, BatchFit
from estimators.core.bins import extremes
from estimators.core.errors import BadData, NoConvergence
from estimators.core.fit import Array
from estimators.core.jit import kernel
from estimators.core.linalg import accumulate, cholesky, combine, dot, from_basis
from estimators.core.registry import batch_estimator
from estimators.core.stacks import regressor_basis, times
from estimators.linear_probability.coding import coding_of
from estimators.linear_probability.interpretation import Individuals, Ratios, interpret
from estimators.linear_probability.projection import project

_MAX_STEPS = 200
_TOLERANCE = 1e-7  # on the length of a step, in standard errors
_ON_BOUNDARY = 1e-9


@batch_estimator()
def lpm_ml(
    y: Array,
    X: Array,
    *,
    batch: Batch,
    terms: tuple[str, ...] = (),
    individuals: Individuals = None,
    ratios: Ratios = False,
) -> BatchFit:
    """Linear in probability model by maximum likelihood, with every fitted value in range.

    Maximises Σ ln(1 + y δ), equation (3), subject to |δ| <= 1, where y (n,) and δ = Xb are on the
    -1/1 scale; b is on the scale of the outcome's coding, -1/1 or 0/1. Errors come from the
    observed Hessian. They ignore the constraint, so a fit is flagged if it has rows `on_boundary`.
    """
    coding, (Q, T, redundant) = batch.once(coding_of, y), batch.once(regressor_basis, X)
    # The observed outcomes have probabilities offset + c'A, for coefficients c on the basis.
    scale = coding.signed(y) / (2 * coding.half[:, None])
    A, offset = Q * scale[:, None], 0.5 - coding.centre[:, None] * scale
    c = coding.centre[:, None] * Q.sum(axis=2)  # probabilities of one half, given a constant
    p = offset + times(c[:, None], A)[:, 0]
    even = np.abs(p - 0.5).max(axis=1) < 0.49
    params, se, cov = np.zeros(c.shape), np.zeros(c.shape), np.zeros(T.shape)
    failures, L = coding.failures | redundant, np.zeros(T.shape[1:])
    for i in range(len(y)):
        if i in failures:
            continue
        if not (even[i] or _start_without_constant(Q[i], A[i], offset[i], c[i], p[i])):
            failures[i] = BadData("no coefficients make every outcome possible; add an intercept")
        elif not _maximise(A[i], c[i], p[i], L):
            failures[i] = NoConvergence("Newton's method found no maximum within the constraint")
        else:
            params[i], se[i], cov[i] = from_basis(T[i], c[i], L, 1.0)
    on_boundary = np.count_nonzero(p > 1 - _ON_BOUNDARY, axis=1).astype(float)
    fit = BatchFit(params, se, extra={"on_boundary": on_boundary}, cov=cov, failures=failures)
    fit.flags["on the boundary"] = on_boundary > 0
    fit.details = lambda: {"log_likelihood": np.log(p).sum(axis=1), "coding": coding.names}
    return interpret(fit, y, X, terms, coding, individuals, ratios)


def _start_without_constant(Q: Array, A: Array, offset: Array, c: Array, p: Array) -> bool:
    """Set c and p so that every 0/1 outcome has a probability in (0, 1], if that can be done.

    This scales down a fit that is at least 1 at the ones, and at least 0 elsewhere.
    """
    c[:] = 0.0
    if not project(c, -np.eye(len(c)), Q, offset - 1, p):
        return False
    c /= -2 * p.min()
    combine(A, c, 0, p)
    p += offset
    return True


@kernel
def _maximise(A: Array, c: Array, p: Array, L: Array) -> bool:
    """Move c and its p to the maximum of Σ ln p with p <= 1; L gets the information's factor.

    Newton's method, with each step moved to the nearest that respects the constraints. The log
    likelihood is strictly concave, and rises with any such step that at most halves each p.
    """
    k, n = A.shape
    r, w, room, change = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    inverse, z, step = np.zeros((k, k)), np.empty(k), np.empty(k)
    score, information, done = np.empty(k), np.empty((k, k)), False
    for _ in range(_MAX_STEPS):
        for i in range(n):
            r[i], room[i] = 1.0 / p[i], 1.0 - p[i] if p[i] < 1.0 else 0.0
            w[i] = r[i] * r[i]
        score.fill(0.0)
        information.fill(0.0)
        accumulate(A, 0, r, w, score, information)
        if not cholesky(information, L):
            return False
        if done:
            return True
        # In the coordinates z = L' step, the quadratic model is a squared distance.
        _invert(L, inverse)
        for j in range(k):
            z[j] = dot(inverse[j], score)
        if not project(z, inverse, A, room, change):
            return False
        for i in range(n):
            r[i] *= -change[i]
        length = 0.5 / max(0.5, extremes(r)[1])
        combine(inverse, z, 0, step)
        for j in range(k):
            c[j] += length * step[j]
        for i in range(n):
            p[i] += length * change[i]
        done = dot(z, z) < _TOLERANCE**2
    return False


@kernel
def _invert(L: Array, out: Array) -> None:
    """Fill the lower triangle of `out` with L⁻¹."""
    for j in range(len(L)):
        out[j, j] = 1.0 / L[j, j]
        for m in range(j):
            total = 0.0
            for s in range(m, j):
                total += L[j, s] * out[s, m]
            out[j, m] = -total / L[j, j]
