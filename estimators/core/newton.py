"""Newton's method for a concave likelihood, in an orthonormal basis of the regressors."""

from estimators.core.fit import Array
from estimators.core.jit import lean_kernel
from estimators.core.linalg import cholesky, dot, solve

# FLAT: the information has vanished in some direction, as it does under separation.
CONVERGED, MOVING, FLAT, SEPARATED, CONSTANT = range(5)
MAX_PASSES = 200
TOLERANCE = 1e-8  # on the root mean square change of the index in a step
BLOCK = 1024  # rows worked on at once, to stay in the first-level cache


@lean_kernel
def advance(
    score: Array, information: Array, c: Array, step: Array, L: Array, promised: float, n: int
) -> tuple[int, float]:
    """Move c on from its last `step`, which `promised` a gain, and zero the derivatives.

    Leaves the information's Cholesky factor in L. Returns the status, and the next promise.
    """
    status = MOVING
    if not dot(score, step) >= -promised:  # far past the top along the last step: go half back
        for j in range(len(c)):
            step[j] *= 0.5
            c[j] -= step[j]
        promised *= 0.5
    elif cholesky(information, L):
        solve(L, score, step)
        promised = 0.5 * dot(score, step)
        for j in range(len(c)):
            c[j] += step[j]
        if dot(step, step) < n * TOLERANCE**2:
            status = CONVERGED
    else:
        status = FLAT
    for j in range(len(c)):
        score[j] = 0.0
        for m in range(len(c)):
            information[j, m] = 0.0
    return status, promised


@lean_kernel
def unwind(T: Array, c: Array, L: Array, params: Array, root: Array) -> None:
    """params = T c, and root = T L⁻ᵀ, so that the inverse information is root root'."""
    for j in range(len(c)):
        params[j] = dot(T[j], c)
        for m in range(len(c)):
            rest = T[j, m]
            for r in range(m):
                rest -= L[m, r] * root[j, r]
            root[j, m] = rest / L[m, m]
