"""What a user's estimator returns is read by name, or refused."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from sklearn.linear_model import LinearRegression

from estimators import Fit
from mcsim.study.returned import BadResult, Unreadable, as_fit

pytestmark = pytest.mark.filterwarnings("ignore")

TERMS, rng = ("Intercept", "x", "w"), np.random.default_rng(2)
data = pd.DataFrame(rng.normal(size=(80, 2)), columns=["x", "w"]).assign(g=np.arange(80) // 8)
data["y"] = rng.poisson(np.exp(1 + 0.3 * data.x) * rng.gamma(2, 0.5, 80))
y, X = data.y.to_numpy(float), np.column_stack([np.ones(80), data.x, data.w])
ols = sm.OLS(y, X).fit()


def named(result, terms=TERMS, field="params"):
    fit = as_fit(result, terms)
    return dict(zip(fit.names or terms, getattr(fit, field), strict=True))


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.permutations(TERMS), st.permutations(TERMS), st.sampled_from([pd.Series, dict]))
def test_errors_go_with_their_estimates_in_any_order(first, second, kind):
    estimates = kind({term: 10.0 + TERMS.index(term) for term in first})
    errors = kind({term: 1.0 + TERMS.index(term) for term in second})
    expected = {"Intercept": 1, "x": 2, "w": 3}
    assert named((estimates, errors), field="se") == expected
    assert named((np.arange(3), errors), field="se") == expected
    limits = pd.DataFrame({"lower": errors, "upper": errors})
    assert named(Fit(estimates, interval=limits), field="interval")["w"].tolist() == [3, 3]


def test_errors_with_no_names_of_the_estimates_go_by_position_and_a_missing_one_is_nan():
    estimates = pd.Series([1.0, 2.0], ["slope", "intercept"])
    assert named((estimates, pd.Series([3, 4])), field="se") == {"slope": 3, "intercept": 4}
    assert math.isnan(named((estimates, {"intercept": 4}), field="se")["slope"])
    assert named(estimates) == {"slope": 1, "intercept": 2}


LEAST_SQUARES = {
    "arrays": lambda: ols,
    "a formula in another order": lambda: smf.ols("y ~ w + x", data).fit(),
    "add_constant": lambda: sm.OLS(data.y, sm.add_constant(data[["w", "x"]])).fit(),
    "robust errors": lambda: smf.ols("y ~ w + x", data).fit().get_robustcov_results("HC1"),
    "sklearn with ones": lambda: LinearRegression().fit(X, y),
    "sklearn without": lambda: LinearRegression().fit(X[:, 1:], y),
    "sklearn's names": lambda: LinearRegression().fit(data[["w", "x"]], y),
    "an optimiser": lambda: optimize.least_squares(lambda b: y - X @ b, np.zeros(3)),
}


@pytest.mark.parametrize("case", LEAST_SQUARES)
def test_a_librarys_coefficients_get_the_right_names(case):
    assert named(LEAST_SQUARES[case]()) == pytest.approx(dict(zip(TERMS, ols.params, strict=True)))


@pytest.mark.parametrize(
    ("fit", "names"),
    [
        (lambda: sm.NegativeBinomial(y, X).fit(disp=0), (*TERMS, "alpha")),
        (lambda: sm.MixedLM(y, X, data.g.to_numpy()).fit(), (*TERMS, "Group Var")),
        (lambda: sm.PHReg(y + 1, X[:, 1:]).fit(), TERMS[1:]),
        (lambda: sm.ZeroInflatedPoisson(y, X).fit(disp=0), ("inflate_const", *TERMS)),
    ],
)
def test_a_model_may_have_more_or_fewer_estimates_than_terms(fit, names):
    result = fit()
    assert named(result) == dict(zip(names, result.params, strict=True))


def test_scipys_line_and_tests():
    line, twin = stats.linregress(data.x, y), sm.OLS(y, X[:, :2]).fit()
    fit = as_fit(line, TERMS[:2])
    assert (fit.names, fit.df) == (TERMS[:2], 78)
    np.testing.assert_allclose([fit.params, fit.se], [twin.params, twin.bse])
    test = stats.ttest_1samp(y, 3)
    assert named(test) == {"statistic": test.statistic, "p_value": test.pvalue}


def test_linearmodels():
    from linearmodels.iv import IV2SLS

    fit = as_fit(IV2SLS.from_formula("y ~ 1 + w + x", data).fit(debiased=True), TERMS)
    twin = smf.ols("y ~ w + x", data).fit(cov_type="HC1")
    assert (fit.names, fit.df) == (("Intercept", "w", "x"), 77)
    np.testing.assert_allclose([fit.params, fit.se], [twin.params, twin.bse])


@pytest.mark.parametrize(
    ("result", "reason"),
    [
        (None, "returned nothing"),
        (np.linalg.lstsq(X, y), "a tuple that cannot be read"),
        ((np.ones(3), np.eye(3)), "a tuple that cannot be read"),
        (np.ones(4), "4 estimates for 3 names"),
        ({"p_value": stats.ttest_1samp(y, 1)}, "a dict that cannot be read"),
        (sm.OLS(y, X[:, ::-1]).fit(), "not in the order of X"),
        (sm.OLS(y, X[:, :2]).fit(), "not in the order of X"),
        (sm.OLS(y, X), "a OLS that cannot be read"),
        (SimpleNamespace(beta=1), "cannot be read"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_is_a_bad_result(result, reason):
    with pytest.raises(BadResult, match=reason):
        as_fit(result, TERMS)


def test_only_a_function_without_a_return_is_certain_never_to_be_read():
    def forgetful(y):
        y.mean()

    def sometimes(y):
        return y.mean() if len(y) else None

    with pytest.raises(Unreadable, match="no `return`"):
        as_fit(None, TERMS, forgetful)
    with pytest.raises(BadResult):
        as_fit(None, TERMS, sometimes)
