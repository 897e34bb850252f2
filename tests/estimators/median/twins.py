"""The paper's formulas in plain NumPy and SciPy, and samples from its design."""

import itertools

import numpy as np
from scipy import optimize
from scipy.special import expit, ndtr

from estimators.median.losses import (
    ABSOLUTE_NORMAL,
    SQUARED_F,
    SQUARED_LOGISTIC,
    SQUARED_NORMAL,
    Loss,
)
from estimators.median.options import SmoothSearch
from estimators.median.problem import prepare
from estimators.median.sample import Sample

TRUTH = np.array([-0.5, -1.0, 1.0])
PAPER = {"sign": 1, "standardize": False, "inference": "none", "rng": 0}
LOSSES = {
    "normal": Loss(SQUARED_NORMAL),
    "logistic": Loss(SQUARED_LOGISTIC),
    "F": Loss(SQUARED_F, 1.0),
    "sms": Loss(ABSOLUTE_NORMAL),
}
ERRORS = {
    "normal": lambda rng, n: rng.normal(size=n),
    "chi-square": lambda rng, n: rng.chisquare(1, n) - 0.4549364231195724,
    "cauchy": lambda rng, n: rng.standard_cauchy(n),
}


def sample(seed, n, errors="normal", heteroscedastic=False):
    rng = np.random.default_rng(seed)
    X = np.column_stack([np.ones(n), rng.chisquare(1, n) - 1, rng.normal(size=n)])
    scale = np.exp(X[:, 1] * abs(X[:, 2])) if heteroscedastic else 1
    return 1.0 * (X @ TRUTH + scale * ERRORS[errors](rng, n) > 0), np.asfortranarray(X)


def wide_sample(seed, n, k):
    """An intercept and k - 1 normal regressors, with logistic errors; also the coefficients."""
    rng = np.random.default_rng(seed)
    X = np.column_stack([np.ones(n), rng.normal(size=(n, k - 1))])
    beta = np.append(np.linspace(-0.6, 0.6, k - 1), 1.0)
    return 1.0 * (X @ beta + rng.logistic(0, 0.3, n) > 0), np.asfortranarray(X), beta


def problem_of(y, X, optimizer="newton", bound=None):
    search = SmoothSearch(1, 7, bound, False, optimizer)
    return prepare(Sample.of(y, X), np.random.default_rng(0), search)[0]


def F(u, beta_f=1.0):
    alpha_f = -0.5 * (1 - np.sqrt(2) + np.sqrt(3)) * beta_f
    return 0.5 - alpha_f - beta_f + 2 * alpha_f * ndtr(u) + 2 * beta_f * ndtr(np.sqrt(2) * u)


def pointwise(name, y, u):
    """Each row's loss. It is analytic in u, so complex steps give exact derivatives."""
    if name == "sms":
        return (2 * y - 1) * (y - ndtr(u))
    if name == "logistic":
        return (y - (1 / (1 + np.exp(-u)) if np.iscomplexobj(u) else expit(u))) ** 2
    return (y - (F(u) if name == "F" else ndtr(u))) ** 2


def index(X, theta):
    return X[:, :-1] @ theta + X[:, -1]


def loss(theta, name, y, X, h, weights=1.0):
    return (weights * pointwise(name, y, index(X, theta) / h)).sum()


def slope(name, y, u):
    return pointwise(name, y, u + 1e-30j).imag * 1e30


def curvature(name, y, u, step=1e-3):
    near, far = (slope(name, y, u + d) - slope(name, y, u - d) for d in (step, 2 * step))
    return (8 * near - far) / (12 * step)


def gradients(theta, name, y, X, h, weights=1.0):
    return (weights * slope(name, y, index(X, theta) / h))[:, None] * X[:, :-1] / h


def hessian(theta, name, y, X, h, weights=1.0):
    free = X[:, :-1]
    return free.T * (weights * curvature(name, y, index(X, theta) / h)) @ free / h**2


def minimise(name, y, X, h, starts, weights=1.0):
    """The best of BFGS from each start, polished by solving the first-order condition."""
    args = (name, y, X, h, weights)

    def gradient(theta, *args):
        return gradients(theta, *args).sum(axis=0)

    runs = [optimize.minimize(loss, start, args, "BFGS", gradient) for start in starts]
    return optimize.root(gradient, min(runs, key=lambda run: run.fun).x, args, tol=1e-13).x


def nelder_mead(name, y, X, h, starts, **options):
    """SciPy's Nelder-Mead from each start, in the box of the paper's study."""
    bounds = [(-100, 100)] * len(starts[0])
    return [
        optimize.minimize(loss, s, (name, y, X, h), "Nelder-Mead", bounds=bounds, options=options)
        for s in starts
    ]


def leave_one_out(name, y, X, h, starts):
    total = 0.0
    for i in range(len(y)):
        theta = minimise(name, np.delete(y, i), np.delete(X, i, axis=0), h, starts)
        total += loss(theta, name, y[[i]], X[[i]], h)
    return total


def plug_in(theta, name, y, X, h):
    n, free, z, s = len(y), X[:, :-1], index(X, theta), h**0.1
    A = slope(name, y, z / s) @ free / n / s**3 / (1 - (h / s) ** 2)
    D = free.T * slope(name, y, z / h) ** 2 @ free / n / h
    inverse = np.linalg.inv(free.T * curvature(name, y, z / h) @ free / n / h**2)
    return (np.trace(inverse @ D @ inverse) / (4 * A @ inverse @ inverse @ A) / n) ** 0.2


def influence(theta, name, y, X, h, weights=1.0):
    wider = max(2 * h, len(y) ** (-1 / 7))
    bread = np.linalg.inv(hessian(theta, name, y, X, wider, weights))
    return gradients(theta, name, y, X, h, weights) @ bread


def score(theta, y, X):
    return np.mean((index(X, theta) >= 0) == y)


def best_score(y, X):
    """The maximum score, from every region round every corner of the rows' boundaries."""
    p, best = X.shape[1] - 1, 0.0
    sides = np.array(list(itertools.product((-1e-7, 1e-7), repeat=p)))
    for rows in map(list, itertools.combinations(range(len(y)), p)):
        if abs(np.linalg.det(X[rows, :p])) > 1e-9:
            thetas = np.linalg.solve(X[rows, :p], (sides - X[rows, p]).T).T
            best = max([best, *(score(t, y, X) for t in thetas if abs(t).max() < 100)])
    return best
