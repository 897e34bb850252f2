"""The losses, the starts and the two optimisers."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from estimators import local_nlls, sms
from estimators.core.linalg import basis
from estimators.median.rough import evaluate_roughly
from estimators.median.starts import pilot_fits
from tests.estimators.median import twins
from tests.estimators.median.twins import LOSSES, PAPER, problem_of, sample


@given(st.sampled_from(list(LOSSES)), st.integers(0, 999), st.floats(0.1, 3), st.integers(2, 6))
def test_derivatives_match_the_formulas(name, seed, h, k):
    y, X, beta = twins.wide_sample(seed, 75, k)
    weights = np.random.default_rng(seed).uniform(0.5, 2, len(y))
    weights /= weights.mean()
    problem, args = problem_of(y, X).weighted(weights), (beta[:-1], name, y, X, h, weights)
    size = problem.size
    gradients, hessian = problem.derivatives(LOSSES[name], h, beta[:-1] * size)
    assert gradients.T[: len(y)] * size == pytest.approx(twins.gradients(*args), abs=1e-8)
    assert hessian * np.outer(size, size) == pytest.approx(twins.hessian(*args), abs=1e-8)


@given(st.sampled_from(list(LOSSES)), st.integers(0, 999), st.floats(0.15, 3), st.integers(2, 6))
def test_single_precision_gives_the_loss_and_its_derivatives(name, seed, h, k):
    y, X, beta = twins.wide_sample(seed, 75, k)
    problem, args = problem_of(y, X), (beta[:-1], name, y, X, h)
    A, size, g, H = problem.surface.rough, problem.size, np.empty(k - 1), np.empty((k - 1, k - 1))
    work = np.empty((3, A.shape[1]), np.float32)
    loss = evaluate_roughly(A, LOSSES[name], h, beta[:-1] * size, g, H, work)
    assert loss == pytest.approx(twins.loss(*args), abs=2e-7 * len(y))
    assert g * size == pytest.approx(twins.gradients(*args).sum(axis=0), abs=1e-6 * len(y) / h)
    assert H * np.outer(size, size) == pytest.approx(twins.hessian(*args), abs=1e-6 * len(y) / h**2)


@pytest.mark.parametrize("name", LOSSES)
@pytest.mark.parametrize("k", [2, 3, 6])
def test_newton_finds_the_minimum_that_scipy_finds(name, k):
    y, X, _ = twins.wide_sample(k, 300, k)
    problem = problem_of(y, X)
    expected = twins.minimise(name, y, X, 0.5, problem.starts / problem.size)
    minima = problem.minimise(LOSSES[name], 0.5)
    assert minima.thetas[0] / problem.size == pytest.approx(expected, abs=1e-8)
    assert minima.values[0] == pytest.approx(twins.loss(expected, name, y, X, 0.5), abs=1e-8)


def test_nelder_mead_ends_where_scipy_does_from_each_start_of_a_rough_loss():
    y, X = sample(3, 150)
    starts = np.random.default_rng(1).uniform(-2, 2, (8, 2))
    runs = twins.nelder_mead("sms", y, X, 0.04, starts, xatol=1e-8, fatol=1e-13, maxfev=5000)
    assert len({round(run.fun, 6) for run in runs}) > 2
    for start, run in zip(starts, runs, strict=True):
        options = {"bandwidth": 0.04, "starts": [list(start)], "optimizer": "nelder-mead"}
        assert sms(y, X, **options, **PAPER).extra["loss"] == pytest.approx(run.fun / 150, abs=1e-8)


def test_newton_is_as_low_as_nelder_mead_in_nearly_every_sample():
    lower = 0
    for seed in range(100):
        y, X = sample(seed, 200, heteroscedastic=seed % 2)
        newton, simplex = (
            problem_of(y, X, optimizer).minimise(LOSSES["normal"], 0.2).values[0]
            for optimizer in ("newton", "nelder-mead")
        )
        lower += newton <= simplex + 1e-8
    assert lower >= 98


@given(st.sampled_from(list(LOSSES)), st.integers(0, 999), st.floats(0.02, 5), st.floats(0.2, 50))
def test_the_search_stays_in_the_box_and_beats_every_start(name, seed, h, bound):
    y, X = sample(seed, 60, "cauchy")
    problem = problem_of(y, X, bound=bound)
    _, thetas, values = problem.minimise(LOSSES[name], h)
    theta = thetas[0] / problem.size
    assert abs(theta).max() <= bound + 1e-8
    assert values[0] == pytest.approx(twins.loss(theta, name, y, X, h), abs=1e-8)
    assert all(
        values[0] <= twins.loss(s, name, y, X, h) + 1e-8 for s in problem.starts / problem.size
    )


@pytest.mark.parametrize("optimizer", ["newton", "nelder-mead"])
def test_a_fit_on_a_bound_is_the_constrained_minimum_and_says_so(optimizer):
    y, X = sample(0, 400)
    fit = local_nlls(y, X, bandwidth=1, bound=0.7, optimizer=optimizer, **PAPER)
    along = optimize.minimize_scalar(lambda a: twins.loss([a, -0.7], "normal", y, X, 1), (-1, 0))
    assert fit.params == pytest.approx([along.x, -0.7, 1], abs=1e-6)  # both go by values alone
    assert (fit.extra["on_bound"], fit.flags) == (1, ("coefficient on a bound",))
    free = local_nlls(y, X, bandwidth=1, optimizer=optimizer, **PAPER)
    assert (free.extra["on_bound"], free.flags) == (0, ())


def test_the_twelve_starts():
    y, X = sample(5, 200)
    ols, lad, probit = fits = pilot_fits(y, *basis(X))
    assert ols == pytest.approx(sm.OLS(y - 0.5, X).fit().params, abs=1e-8)
    assert probit == pytest.approx(sm.Probit(y, X).fit(disp=0).params, abs=1e-8)
    least = -optimize.linprog(0.5 - y, A_eq=X.T, b_eq=np.zeros(3), bounds=(-1, 1)).fun
    assert abs(y - 0.5 - X @ lad).sum() == pytest.approx(least, rel=1e-3)  # it is only a start
    problem = problem_of(y, X)
    starts, scaled = problem.starts / problem.size, fits[:, :2] / abs(fits[:, 2:])
    draws = np.random.default_rng(0).uniform(-2, 2, (7, 2))
    assert starts == pytest.approx(np.vstack([scaled, scaled.mean(axis=0), [0, 0], draws]))
