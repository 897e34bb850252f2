import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtr, owens_t

from estimators import lpm_ols, out_of_range_moments
from estimators.core.errors import BadArgument
from estimators.linear_probability import bivariate, out_of_range
from tests.estimators.linear_probability import twins

# The range is widened by 1e-9 against rounding, which moves a threshold by about 1e-8.
WIDENED = 1e-6


@pytest.mark.parametrize("beta", [[0.15, 0.84], [0, 1], [0.1, 0.5, -0.4, 0.3]])
def test_agrees_with_the_sum_over_all_pairs(beta):
    y, X = twins.sample(70, beta)
    fit = lpm_ols(y, X, variance=True)
    expected = twins.moments(X, fit.params, fit.cov)
    got = fit.extra["expected_out_of_range"], fit.extra["out_of_range_variance"]
    assert_allclose(got, expected, rtol=WIDENED)
    assert_allclose(out_of_range_moments(X, fit.params, fit.cov), expected, rtol=WIDENED)
    assert lpm_ols(y, X).details()["out_of_range_variance"] == got[1]
    unit = lpm_ols((y + 1) / 2, X)
    assert_allclose(out_of_range_moments(X, unit.params, unit.cov, (0, 1)), got, rtol=1e-8)


@pytest.mark.parametrize(("mean", "sd"), [(0.9, 0.1), (1.0, 0.2), (-1.2, 0.3), (0.2, 2.0)])
def test_identical_rows_leave_the_range_together(mean, sd):
    p = ndtr((mean - 1) / sd) + ndtr((-1 - mean) / sd)
    moments = out_of_range_moments(np.ones((30, 1)), [mean], [[sd**2]])
    assert_allclose(moments, [30 * p, 900 * p * (1 - p)], rtol=WIDENED)


def test_agrees_with_simulated_normal_coefficients():
    _, X = twins.sample(200, beta := np.array([0.1, 0.6, 0.4]))
    cov = twins.covariance(X, beta)
    draws = np.random.default_rng(0).multivariate_normal(beta, cov, 20_000)
    counts = (abs(draws @ X.T) > 1).sum(axis=1)
    mean, variance = out_of_range_moments(X, beta, cov)
    for values, theory in [(counts, mean), ((counts - mean) ** 2, variance)]:
        assert abs(values.mean() - theory) < 3 * values.std() / np.sqrt(len(values))


@pytest.mark.parametrize("beta", [[0.93, 0.04], [0, 1, *[0.02] * 10]])
def test_the_lattice_agrees_with_the_complete_sum(beta, monkeypatch):
    y, X = twins.sample(1000, beta)
    complete = lpm_ols(y, X, variance=True).extra["out_of_range_variance"]
    monkeypatch.setattr(out_of_range, "_all_pairs", out_of_range._lattice_pairs)
    sampled = lpm_ols(y, X, variance=True).extra["out_of_range_variance"]
    assert 0 < abs(sampled / complete - 1) < 1e-3  # the stated accuracy


def test_memory_is_linear_when_every_row_is_near_the_boundary():
    X = np.repeat(np.eye(4), 10_000, axis=0)
    z = np.array([0.0, 0.5, 1.0, -2.0])
    tracemalloc.start()
    _, variance = out_of_range_moments(X, 1 - 0.01 * z, 1e-4 * np.eye(4))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_allclose(variance, 1e8 * ndtr(z) @ ndtr(-z), rtol=1e-3)  # the stated accuracy
    assert peak < 100e6


def test_nothing_near_the_boundary_gives_zeros():
    assert out_of_range_moments(np.eye(2), [0, 0.1], 1e-6 * np.eye(2)) == (0, 0)
    assert out_of_range_moments(np.eye(2), [0, 3], np.zeros((2, 2))) == (1, 0)


@pytest.mark.parametrize(
    ("params", "cov", "limits", "message"),
    [
        ([0], np.eye(2), (-1, 1), "shapes"),
        ([0, np.nan], np.eye(2), (-1, 1), "finite"),
        ([0, 0], np.eye(2), (1, 0), "low < high"),
        ([0, 0], [[1, 2], [2, 1]], (-1, 1), "semi-definite"),
    ],
)
def test_bad_input_is_named(params, cov, limits, message):
    with pytest.raises(BadArgument, match=message):
        out_of_range_moments(np.eye(2), params, cov, limits)


def test_owens_t_is_scipys():
    rng = np.random.default_rng(0)
    h, a = rng.exponential(2, 5000), rng.standard_cauchy(5000) ** 3
    assert np.abs(bivariate.owens_t(h, a) - owens_t(h, a)).max() < 1e-15
