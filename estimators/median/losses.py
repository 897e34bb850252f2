"""The smooth losses of median-restricted binary models, with two derivatives.

Every response curve here has F(-u) = 1 - F(u). So with the margin v = (1 - 2y) x'β/h, which is
positive where the index is on the wrong side, |y - F(x'β/h)| is F(v) and its square is F(v)².
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estimators.core.fit import Array
from estimators.core.jit import lean_kernel
from estimators.core.linalg import accumulate
from estimators.core.special import logistic_cdf_pdf, normal_cdf_pdf

SQUARED_NORMAL, SQUARED_LOGISTIC, SQUARED_F, ABSOLUTE_NORMAL = range(4)

_ROOT_2 = math.sqrt(2)
ALPHA_PER_BETA = -0.5 * (1 - _ROOT_2 + math.sqrt(3))


class Loss(NamedTuple):
    kind: int
    beta_f: float = 0.0


def regression_function(u: ArrayLike, beta_f: float = 1.0) -> Array:
    """The function F of `nllsf`, equation (3.1) of Blevins and Khan (2013).

    F(u) = 1/2 - α - β + 2α Φ(u) + 2β Φ(√2 u), where β is `beta_f` and α = -(1 - √2 + √3) β/2
    solves ∫ F(u) F'(u) u du = 0. It is no cdf: it overshoots its limits, 1/2 ± (α + β).
    """
    from scipy.special import ndtr

    u, alpha = np.asarray(u, dtype=float), ALPHA_PER_BETA * beta_f
    return 0.5 - alpha - beta_f + 2 * alpha * ndtr(u) + 2 * beta_f * ndtr(_ROOT_2 * u)


@lean_kernel
def evaluate(
    A: Array, weights: Array, loss: Loss, h: float, theta: Array, g: Array, H: Array, work: Array
) -> float:
    """The summed loss at the margins A'(θ, 1)/h, for A (p + 1, n); its gradient g and Hessian H.

    Leaves in the rows of `work` (4, n) each observation's h v, its weighted loss, and the first
    two derivatives of that with respect to h v.
    """
    total = total_loss(A, weights, loss, h, theta, work)
    for j in range(len(g)):
        g[j] = 0.0
        for m in range(len(g)):
            H[j, m] = 0.0
    accumulate(A[: len(g)], 0, work[2], work[3], g, H)
    return total


@lean_kernel
def total_loss(A: Array, weights: Array, loss: Loss, h: float, theta: Array, work: Array) -> float:
    """`evaluate` without the gradient and the Hessian."""
    p, first = len(theta), theta[0]
    for i in range(len(weights)):
        work[0, i] = A[p, i] + first * A[0, i]
    for j in range(1, p):
        coefficient = theta[j]
        for i in range(len(weights)):
            work[0, i] += coefficient * A[j, i]
    return pointwise(weights, loss, h, work)


@lean_kernel
def pointwise(weights: Array, loss: Loss, h: float, work: Array) -> float:
    """Fill the last three rows of `work` from the first, and return the summed loss."""
    index, value, slope, curvature = work[0], work[1], work[2], work[3]
    r, total = 1.0 / h, 0.0
    if loss.kind == ABSOLUTE_NORMAL:
        for i in range(len(weights)):
            v, w = index[i] * r, weights[i]
            F, f = normal_cdf_pdf(v)
            value[i], slope[i], curvature[i] = w * F, w * f * r, -w * v * f * r * r
            total += w * F
        return total
    if loss.kind == SQUARED_NORMAL:
        for i in range(len(weights)):
            v = index[i] * r
            F, f = normal_cdf_pdf(v)
            value[i], slope[i], curvature[i] = F, f, -v * f
    elif loss.kind == SQUARED_LOGISTIC:
        for i in range(len(weights)):
            F, f = logistic_cdf_pdf(index[i] * r)
            value[i], slope[i], curvature[i] = F, f, (1.0 - 2.0 * F) * f
    else:
        a, b = 2.0 * ALPHA_PER_BETA * loss.beta_f, 2.0 * loss.beta_f
        for i in range(len(weights)):
            v = index[i] * r
            wide, wide_density = normal_cdf_pdf(v)
            narrow, narrow_density = normal_cdf_pdf(_ROOT_2 * v)
            value[i] = 0.5 + a * (wide - 0.5) + b * (narrow - 0.5)
            slope[i] = a * wide_density + b * _ROOT_2 * narrow_density
            curvature[i] = -v * (a * wide_density + 2.0 * b * _ROOT_2 * narrow_density)
    for i in range(len(weights)):
        F, f, w = value[i], slope[i], weights[i]
        value[i], slope[i] = w * F * F, 2.0 * r * w * F * f
        curvature[i] = 2.0 * r * r * w * (f * f + F * curvature[i])
        total += w * F * F
    return total
