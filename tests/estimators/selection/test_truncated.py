import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats

from estimators import FitFailure, truncated_probit
from estimators.core.errors import BadArgument, BadData, EmptySample, RankDeficient
from estimators.selection.search import NoMaximum, NoSkew
from tests.estimators.selection import twins
from tests.estimators.selection.twins import FIRST, SECOND, THREE, participants


def with_ones(z):
    return np.column_stack([np.ones(len(z)), z])


def assert_is_maximum(fit, function, start):
    params, cov = twins.maximise(function, start)
    # The peer's derivatives are numerical, which limits both tolerances.
    assert_allclose(fit.params, params, atol=1e-5, rtol=0)
    se = np.sqrt(cov.diagonal())
    assert_allclose(fit.cov / np.outer(se, se), cov / np.outer(se, se), atol=1e-3)
    assert_allclose(fit.se, se, rtol=5e-4)
    assert_allclose(fit.details()["log_likelihood"], function(fit.params), rtol=1e-10)


@pytest.mark.parametrize("cohort", [FIRST, SECOND, THREE])
def test_maximum_and_hessian_agree_with_scipy(cohort):
    X = participants(cohort, 4000, 1)
    fit = truncated_probit(X)
    assert_is_maximum(fit, lambda theta: twins.log_likelihood(theta, X), twins.pack(*cohort))


def test_estimates_solve_the_first_order_conditions():
    X = participants(THREE, 30_000, 2)
    gamma, mean, covariance = twins.unpack(truncated_probit(X).params, 3)
    z, slopes = X[:, 1:], gamma[1:]
    w, tau = np.sqrt(1 + slopes @ covariance @ slopes), twins.quantile(gamma, mean, covariance)
    overall = stats.norm.pdf(tau) / stats.norm.cdf(tau)
    own = stats.norm.pdf(X @ gamma) / stats.norm.cdf(X @ gamma)
    delta = covariance @ slopes / w
    assert_allclose(z.mean(axis=0) - mean, overall * delta, atol=1e-8)  # (4.48)
    squares = (z - mean).T @ (z - mean) / len(z)
    assert_allclose(covariance - squares, overall * tau * np.outer(delta, delta), atol=1e-8)
    assert_allclose(own.mean(), overall / w, atol=1e-8)  # (4.50)
    assert_allclose(own @ z / len(z), overall * (mean - tau * delta) / w, atol=1e-8)  # (4.51)


@pytest.mark.parametrize("participates", [1, 0])
def test_fine_bins_give_the_fit_to_the_rows(participates, monkeypatch):
    X = participants(FIRST, 40_000, 1)
    options = {"participates": np.full(len(X), participates)}
    binned = truncated_probit(X, **options)
    monkeypatch.setattr("estimators.selection.truncated.FINE_FROM", np.inf)
    rows = truncated_probit(X, **options)
    assert 0 < np.abs((binned.params - rows.params) / rows.se).max() < 1e-6
    assert_allclose(binned.se, rows.se, rtol=2e-5)  # each is taken up to 1e-4 errors from the top
    assert binned.details() == pytest.approx(rows.details(), rel=1e-6)


def test_results_are_named_by_the_terms():
    X = pd.DataFrame(participants(THREE, 4000, 1), columns=["Intercept", "a", "b", "c"])
    fit = truncated_probit(X)
    assert " ".join(fit.names) == (
        "Intercept a b c mean_a mean_b mean_c sd_a sd_b sd_c cov_a_b cov_a_c cov_b_c"
    )
    assert_allclose(fit.predict(X.values), stats.norm.cdf(X.values @ fit.params[:4]), atol=1e-12)
    with pytest.raises(BadArgument, match="named 'mean_a'"):
        truncated_probit(X.rename(columns={"b": "mean_a"}))


@given(
    scales=st.lists(st.sampled_from([-1e6, -1.0, 1e-6, 3.0, 1e4]), min_size=3, max_size=3),
    shift=st.floats(-1e3, 1e3),
    seed=st.integers(0, 100),
)
def test_fit_follows_the_covariates_units_and_ignores_row_order(scales, shift, seed):
    X = participants(THREE, 4000, seed)
    moved = with_ones((X[:, 1:] + shift) * scales)
    order = np.random.default_rng(seed).permutation(len(X))
    fit, other = truncated_probit(X), truncated_probit(moved[order])
    assert_allclose(moved @ other.params[:4], X @ fit.params[:4], atol=1e-7)
    assert_allclose(other.se[1:4] * np.abs(scales), fit.se[1:4], rtol=1e-7)
    assert_allclose(other.params[7:10] / np.abs(scales), fit.params[7:10], rtol=1e-8)
    rate = "participation_rate"
    # Central differences of a thousandfold shift lose some digits.
    assert_allclose(other.extra_se[rate], fit.extra_se[rate], rtol=1e-3)


@given(
    p=st.integers(1, 6),
    rate=st.floats(0.5, 0.9),
    steepness=st.floats(2, 5),
    seed=st.integers(0, 10_000),
)
def test_start_from_the_data_reaches_a_maximum_above_the_truth(p, rate, steepness, seed):
    slopes = np.random.default_rng([seed, 1]).normal(size=p)
    slopes *= steepness / np.linalg.norm(slopes)
    intercept = stats.norm.ppf(rate) * np.sqrt(1 + steepness**2)
    cohort = (np.append(intercept, slopes), np.zeros(p), np.eye(p))
    X = participants(cohort, 20_000, seed)
    fit, truth = truncated_probit(X), twins.pack(*cohort)
    ratio = 2 * (twins.log_likelihood(fit.params, X) - twins.log_likelihood(truth, X))
    assert 0 < ratio < stats.chi2.isf(1e-6, len(truth))


@pytest.mark.parametrize("p", [1, 3, 8])
def test_normal_covariates_give_a_failure(p):
    rng, outcomes = np.random.default_rng(p), []
    for _ in range(200):
        try:
            outcomes.append(type(truncated_probit(with_ones(rng.normal(size=(1000, p))))))
        except FitFailure as failure:
            outcomes.append(type(failure))
    assert outcomes.count(NoSkew) >= 190
    assert outcomes.count(NoSkew) + outcomes.count(NoMaximum) >= 198


def test_exactly_symmetric_covariates_show_no_skew():
    z = np.random.default_rng(0).normal(size=(500, 2))
    with pytest.raises(NoSkew):
        truncated_probit(with_ones(np.vstack([z, -z])))


def test_selection_without_a_disturbance_has_no_maximum():
    z = stats.truncnorm.ppf((np.arange(2000) + 0.5) / 2000, -0.5, np.inf)
    with pytest.raises(NoMaximum, match="sharp cut-off"):
        truncated_probit(with_ones(z))


def test_a_tail_heavier_than_normal_has_no_maximum():
    rng = np.random.default_rng(0)
    with pytest.raises(NoMaximum, match="participation rate runs off"):
        truncated_probit(with_ones(rng.lognormal(size=5000) + rng.normal(size=5000)))


def test_sharp_limit_is_the_truncated_normal_likelihood():
    X = participants(FIRST, 2000, 3)
    z, details = X[:, 1], truncated_probit(X).details()

    def loss(theta):
        return -(stats.norm.logpdf(z, *theta) - stats.norm.logsf(z.min(), *theta)).sum()

    sharp = -optimize.minimize(loss, [5, 2], method="Nelder-Mead", tol=1e-9).fun
    assert_allclose(details["lr_against_sharp_cutoff"], 2 * (details["log_likelihood"] - sharp))
    normal = stats.norm.logpdf(z, z.mean(), z.std()).sum()
    assert_allclose(details["lr_against_normal"], 2 * (details["log_likelihood"] - normal))


def test_small_samples_fail_or_stay_near_the_truth():
    failures, flagged = set(), 0
    for seed in range(500):
        try:
            fit = truncated_probit(participants(FIRST, 500, seed))
        except FitFailure as failure:
            failures.add(str(failure).split(",")[0])
            continue
        assert 1.96 * fit.se[1] < fit.params[1] < 10
        assert bool(fit.flags) == (fit.details()["lr_against_sharp_cutoff"] < 3.8415)
        flagged += bool(fit.flags)
    assert flagged
    assert any("too flat" in text for text in failures)
    assert any("sharp cut-off" in text for text in failures)


def test_skew_level_sets_how_much_skew_is_demanded():
    X = participants(FIRST, 2000, 3)
    p_value = stats.chi2.sf(truncated_probit(X).details()["lr_against_normal"], 2)
    truncated_probit(X, skew_level=1.01 * p_value)
    with pytest.raises(NoSkew):
        truncated_probit(X, skew_level=0.99 * p_value)


MEN = (np.array([1.0, 2.0, -1.0]), np.array([0.5, 0.0]), np.array([[1.0, 0.3], [0.3, 1.0]]))
WOMEN = (np.array([-0.5, 2.0, -1.0]), np.array([0.0, -1.0]), np.array([[2.0, -0.2], [-0.2, 0.5]]))


def two_cohorts(women_participate):
    men = participants(MEN, 4000, 1)
    X, selected, _ = twins.draw(WOMEN, 8000, 2)
    women = X[selected == women_participate]
    order = np.random.default_rng(3).permutation(len(men) + len(women))
    label = np.repeat([1, 2], [len(men), len(women)])[order]
    options = {"cohort": label, "participates": (label == 1) | women_participate}
    return men, women, np.vstack([men, women])[order], options


@pytest.mark.parametrize("women_participate", [True, False])
@pytest.mark.parametrize("slopes", ["free", "shared"])
def test_cohorts_agree_with_scipy(slopes, women_participate):
    men, women, X, options = two_cohorts(women_participate)
    fit = truncated_probit(X, slopes=slopes, **options)
    own = ["Intercept", "x1", "x2", "mean_x1", "mean_x2", "sd_x1", "sd_x2", "cov_x1_x2"]
    shared = ["x1", "x2"] if slopes == "shared" else []
    his, hers = (
        [fit.names.index(name if name in shared else f"{name}_{label}") for name in own]
        for label in (1, 2)
    )
    start = np.full(len(fit.params), np.nan)
    start[his], start[hers] = twins.pack(*MEN), twins.pack(*WOMEN)

    def function(theta):
        return twins.log_likelihood(theta[his], men) + twins.log_likelihood(
            theta[hers], women, women_participate
        )

    assert_is_maximum(fit, function, start)
    with pytest.raises(BadArgument, match="no fitted values"):
        fit.predict(X)


@pytest.mark.parametrize(
    ("change", "options", "error", "message"),
    [
        (lambda X: X[:, 1:], {}, BadArgument, "intercept first"),
        (lambda X: X[:, :1], {}, BadArgument, "a covariate or more"),
        (lambda X: X[:4], {}, EmptySample, "more rows"),
        (lambda X: X[:0], {"cohort": []}, EmptySample, "more rows"),
        (lambda X: X[:, [0, 1, 1]], {}, RankDeficient, "linear combination"),
        (lambda X: np.c_[X, X[:, 1] > 5], {}, BadData, "give groups as 'cohort'"),
        (lambda X: X, {"cohort": np.arange(600)}, BadData, "must label groups"),
        (lambda X: X, {"cohort": np.arange(600) < 3}, EmptySample, "more rows"),
        (lambda X: X, {"participates": np.arange(600) % 2}, BadData, "throughout a cohort"),
        (lambda X: X, {"participates": np.full(600, 2)}, BadData, "0 or 1"),
        (lambda X: X, {"slopes": "share"}, BadArgument, "Did you mean 'shared'"),
        (
            lambda X: np.c_[X, np.where(np.arange(600) < 300, X[:, 1], X[::-1, 1])],
            {"cohort": np.arange(600) < 300, "slopes": "shared"},
            RankDeficient,
            "within a cohort",
        ),
    ],
)
def test_bad_input_is_named(change, options, error, message):
    with pytest.raises(error, match=message):
        truncated_probit(change(participants(FIRST, 1000, 0)[:600]), **options)
