"""Binned columns against sums over the rows themselves."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from estimators import logit, probit
from estimators.binary.binned import binned_maximum, binned_start
from estimators.core.bins import condense, extremes
from estimators.core.errors import Separation
from estimators.core.linalg import basis

NUMBERS = st.lists(st.floats(-1e3, 1e3, allow_subnormal=False), min_size=1, max_size=80)


@given(NUMBERS)
def test_extremes_are_numpys(values):
    assert extremes(np.array(values)) == (min(values), max(values))


@given(st.integers(0, 999), st.integers(1, 2000), st.integers(2, 50), st.integers(0, 6))
def test_each_class_keeps_its_count_and_three_moments(seed, n, bins, decimals):
    rng = np.random.default_rng(seed)
    x, classes = rng.standard_t(3, n).round(decimals), rng.integers(2, size=n).astype(float)
    points, weights, own, low, high = condense(x, classes, bins)
    assert (weights > 0).all() and (low, high) == (x.min(), x.max())
    for label in (0, 1):
        for power in range(4):
            terms = x[classes == label] ** power
            binned = weights[own == label] @ points[own == label] ** power
            assert abs(binned - terms.sum()) <= 1e-8 * (1 + np.abs(terms).sum())


@pytest.mark.parametrize(("normal", "model"), [(True, sm.Probit), (False, sm.Logit)])
def test_the_binned_start_is_nearly_the_maximum(normal, model):
    rng = np.random.default_rng(0)
    X = sm.add_constant(rng.normal(5, 2, 20_000))
    y = (X @ [-2.5, 1.2] + rng.normal(size=len(X)) > 0).astype(float)
    (Q, T), c = basis(X), np.zeros(2)
    assert binned_start(Q, y, normal, c)
    assert_allclose(T @ c, model(y, X).fit(disp=0, tol=1e-12).params, rtol=1e-8)


def test_there_is_no_binned_start_under_separation_or_without_an_intercept():
    X, c = sm.add_constant(np.linspace(-1, 2, 2000)), np.zeros(2)
    assert not binned_start(basis(X)[0], 1.0 * (X[:, 1] > 0), True, c)
    assert not binned_start(basis(X[:, ::-1])[0], np.arange(2000) % 2.0, True, c)
    assert not c.any()


@pytest.mark.parametrize(("method", "model"), [(probit, sm.Probit), (logit, sm.Logit)])
@pytest.mark.parametrize(
    ("df", "slope", "binned"), [(50, 2.5, True), (50, 30, False), (2, 1, False)]
)
def test_a_large_fit_is_statsmodels_from_bins_or_from_rows(method, model, df, slope, binned):
    rng = np.random.default_rng(1)
    X = sm.add_constant(100 + rng.standard_t(df, 15_000))
    y = (1 + slope * (X[:, 1] - 100) + rng.normal(size=len(X)) > 0).astype(float)
    if method is probit:
        assert binned_maximum(X.T.copy(), y, True, np.empty(2), np.empty((2, 2))) == binned
    fit = method(y, X)
    peer = model(y, X).fit(fit.params * 1.001, disp=0)
    assert_allclose(fit.params, peer.params, rtol=1e-8)
    assert_allclose(fit.cov, peer.cov_params(), rtol=1e-7)  # to the peer's rounding, far from 0


def test_a_large_separated_sample_fails():
    X = sm.add_constant(np.linspace(-1, 2, 15_000))
    with pytest.raises(Separation):
        probit(X[:, 1] > 0, X)
