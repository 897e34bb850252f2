import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.special import ndtr
from statsmodels.sandbox.regression.gmm import IV2SLS

import estimators
import mcsim


@pytest.fixture
def data(mroz):
    region = np.where(mroz["city"] == 1, "town", np.where(mroz["age"] > 45, "Île", "farm"))
    return mroz.assign(region=region)


def agree(result, theirs):
    assert result.params.to_dict() == pytest.approx(theirs.params.to_dict(), rel=1e-8)
    assert result.se.to_dict() == pytest.approx(theirs.bse.to_dict(), rel=1e-8)


def test_factors_transformations_tests_and_intervals(data):
    data = data[data["kidsge6"] < 5]  # patsy would keep levels that only dropped rows have
    formula = "np.log(wage) ~ educ * region + C(kidsge6) + I(exper ** 2)"
    result, theirs = mcsim.fit(data, "ols", formula, level=0.9), smf.ols(formula, data).fit()
    agree(result, theirs)
    table = result[0].coefficients.loc[theirs.params.index]
    np.testing.assert_allclose(table["p_value"], theirs.pvalues, rtol=1e-8)
    np.testing.assert_allclose(table[["lower", "upper"]], theirs.conf_int(0.1), rtol=1e-8)


def test_column_and_matrix_options(data):
    clustered = mcsim.fit(data, "ols(weights=age / 10)", "hours ~ educ", cluster="region")
    groups = {"groups": pd.factorize(data["region"])[0]}
    theirs = smf.wls("hours ~ educ", data, weights=data["age"] / 10)
    agree(clustered, theirs.fit(cov_type="cluster", cov_kwds=groups))
    working = data.dropna().assign(Intercept=1.0)
    X, Z = working[["Intercept", "educ"]], working[["Intercept", "motheduc", "fatheduc"]]
    result = mcsim.fit(data, "2sls(instruments=~ motheduc + fatheduc)", "lwage ~ educ")
    agree(result, IV2SLS(working["lwage"], X, Z).fit())


def test_heckman_keeps_rows_without_an_outcome(data):
    X, Z = (np.c_[np.ones(len(data)), data[names]] for names in (["educ"], ["educ", "kidslt6"]))
    direct = estimators.heckman(np.log(data["wage"]), X, selection=Z)
    for coded in (data, data.fillna(0)):
        result = mcsim.fit(coded, "heckman", "log(wage) ~ educ", selection="~ educ + kidslt6")
        np.testing.assert_allclose(result.params, direct.params, rtol=1e-8)


def test_each_dropped_row_has_one_reason(caplog):
    table = {
        "y": [1, 2, None, 4, 5, 3, 7, 9, 2, 4],
        "x": [1, 0, 3, None, 5, 6, 7, np.inf, 2, 9],
        "w": [1, 1, 1, 1, None, 0, 1, 1, 1, 1],
    }
    (one,) = mcsim.fit(table, "ols", "y ~ log(x)", subset="w != 0")
    assert one.sample.dropped == {
        "with w missing": 1,
        "outside the subset w != 0": 1,
        "with y missing": 1,
        "with x missing": 1,
        "with x infinite": 1,
        "where log(x) is not finite": 1,
    }
    assert one.sample.rows.tolist() == [0, 6, 8, 9]
    assert "Dropped 6 of 10 rows: 1 with w missing" in caplog.text


def test_a_comparison_does_not_turn_missing_into_false(data):
    result = mcsim.fit(data, "ols", "hours ~ I(wage > 3)")
    assert result[0].nobs == data["wage"].count()


def test_lags_do_not_close_gaps_and_means_use_the_fitted_rows(data):
    data = data.assign(
        before=(data["wage"] > 3).where(data["wage"].notna()).groupby(data["region"]).shift()
    )
    used = data[data["age"] < 50].dropna(subset="before")
    used = used.assign(
        before=used["before"].astype(float), centred=used["educ"] - used["educ"].mean()
    )
    formula = "hours ~ lag(wage > 3, by=region) + I(educ - mean(educ))"
    result = mcsim.fit(data, "ols", formula, subset="age < 50")
    theirs = smf.ols("hours ~ before + centred", used).fit()
    np.testing.assert_allclose(result.params, theirs.params, rtol=1e-8)


def test_levels_are_those_of_the_fitted_rows_in_a_categorical_column_s_order(data):
    data["region"] = pd.Categorical(data["region"], ["Île", "town", "farm"])
    result = mcsim.fit(data, "ols", "hours ~ region", subset="region != 'Île'")
    assert list(result.params.index) == ["Intercept", "region[T.farm]"]


def test_long_identifiers_stay_apart(data, tmp_path):
    data["id"] = 10**17 + data["age"]
    data.to_csv(tmp_path / "ids.csv", index=False)
    expected = mcsim.fit(data, "ols", "hours ~ educ", cluster="age").se
    for source in (data, tmp_path / "ids.csv"):
        np.testing.assert_allclose(
            mcsim.fit(source, "ols", "hours ~ educ", cluster="id").se, expected
        )


def test_levels_that_differ_only_in_spelling_get_a_warning(data, caplog):
    data.loc[3, "region"] = "TOWN."
    mcsim.fit(data, "ols", "hours ~ region")
    assert "'town' (line 2) and 'TOWN.' (line 4)" in caplog.text


@pytest.mark.parametrize("typed", ["e\u0301duc", "\udcc3\udca9duc", "`Éduc`"])
def test_an_accent_in_a_formula_matches_however_it_arrives(data, typed):
    result = mcsim.fit(data.rename(columns={"educ": "éduc"}), "ols", f"hours ~ {typed}")
    np.testing.assert_allclose(result.params, smf.ols("hours ~ educ", data).fit().params)


def test_shared_and_own_options_and_formulas(data):
    methods = "probit, A=ols, B=ols(cov=hc3, subset=age < 40, formula=hours ~ age)"
    result = mcsim.fit(data, methods, "inlf ~ educ", cov="hc1", subset="city == 1")
    assert list(result.params) == ["probit", "A", "B"]
    town = data[data["city"] == 1]
    theirs = smf.ols("inlf ~ educ", town).fit(cov_type="HC1")
    np.testing.assert_allclose(result.se["A"].dropna(), theirs.bse)
    theirs = smf.ols("hours ~ age", town[town["age"] < 40]).fit(cov_type="HC3")
    np.testing.assert_allclose(result.se["B"].dropna(), theirs.bse)


def test_the_seed_decides_a_bootstrap(data):
    def draw(seed):
        return mcsim.fit(data, "ols_bootstrap(resamples=20)", "hours ~ educ", seed=seed).params

    assert draw(1).equals(draw(1))
    assert not draw(1).equals(draw(2))


@pytest.mark.parametrize("method", ["probit", "logit"])
@pytest.mark.parametrize(("effects", "at"), [("average", "overall"), ("means", "mean")])
@pytest.mark.parametrize("by_variable", [False, True])
def test_marginal_effects(data, method, effects, at, by_variable):
    formula = "inlf ~ educ + city + age"
    (ours,) = mcsim.fit(data, method, formula, effects=effects, by_variable=by_variable)
    fitted = getattr(smf, method)(formula, data).fit(disp=0, tol=1e-12)
    theirs = fitted.get_margeff(at=at, dummy=by_variable)
    np.testing.assert_allclose(ours.effects["estimate"], theirs.margeff, rtol=1e-8)
    np.testing.assert_allclose(ours.effects["se"], theirs.margeff_se, rtol=1e-8)


def test_effects_by_variable_follow_squares_and_factors(data):
    formula = "inlf ~ region + exper + I(exper ** 2)"
    (ours,) = mcsim.fit(data, "probit", formula, effects="average", by_variable=True)
    theirs = smf.probit(formula, data).fit(disp=0, tol=1e-12)
    x, X = data["exper"].to_numpy(), theirs.model.exog

    def effects(b):
        density = np.exp(-0.5 * (X @ b) ** 2) / np.sqrt(2 * np.pi)
        base = b[0] + b[3] * x + b[4] * x**2
        steps = [np.mean(ndtr(base + shift) - ndtr(base)) for shift in b[1:3]]
        return np.array([*steps, np.mean(density * (b[3] + 2 * b[4] * x))])

    b = theirs.params.to_numpy()
    G = np.array([effects(b + h) - effects(b - h) for h in 1e-7 * np.eye(5)]).T / 2e-7
    assert list(ours.effects.index) == ["region[T.town]", "region[T.Île]", "exper"]
    np.testing.assert_allclose(ours.effects["estimate"], effects(b), rtol=1e-8)
    # Looser, because the twin's gradient is a finite difference.
    errors = np.sqrt(np.diag(G @ theirs.cov_params().to_numpy() @ G.T))
    np.testing.assert_allclose(ours.effects["se"], errors, rtol=1e-6)


def test_sensitivity_with_words_given_levels_and_a_missing_outcome(data):
    data["area"] = np.where(data["city"] == 1, "town", "farm")
    data.loc[::7, "area"], data.loc[::5, "educ"] = None, np.nan
    formula = "wage ~ area + np.log(educ)"
    (ours,) = mcsim.fit(data, "ols", formula, sensitivity=True, levels={"educ": (8, 16)})
    theirs = smf.ols(formula, data.fillna({"area": "town", "educ": 8})).fit()
    assert ours.sensitivity.nobs == data["wage"].count()
    np.testing.assert_allclose(ours.sensitivity.params.loc["H", "L"], theirs.params, rtol=1e-8)


@pytest.mark.parametrize(
    ("method", "formula", "options", "message"),
    [
        ("olz", "inlf ~ educ", {}, "Did you mean 'ols'"),
        ("ols(cov=hc1", "inlf ~ educ", {}, "cannot read the method"),
        ("ols(hc1)", "inlf ~ educ", {}, "expected KEY=VALUE"),
        ("ols", "inlf ~ edcu", {}, "no column 'edcu'. Did you mean 'educ'"),
        ("ols", "region ~ educ", {}, "outcome region is text"),
        ("ols", "inlf ~ educ", {"cvo": "hc1"}, "Did you mean 'cov'"),
        ("ols", "inlf ~ educ", {"cov": "hc9"}, "'cov' cannot be 'hc9'"),
        ("ols", "inlf ~ educ", {"subset": "age > 99"}, "nothing is left"),
        ("ols", "inlf ~ educ", {"subset": "age = 40"}, "written ==: age == 40"),
        ("ols", "inlf ~ educ", {"subset": "region == town"}, "put a word in quotes"),
        ("ols", "inlf ~ region", {"subset": "city == 1"}, "region is 'town' in every row"),
        ("ols", "inlf ~ educ", {"level": 95}, "between 0 and 1"),
        ("ols", "inlf ~ educ", {"sensitivity": True}, "no covariate has missing values"),
        ("ols", "inlf ~ I(age > 40)", {"effects": "means", "by_variable": True}, "not smooth"),
        ("ols", "inlf ~ lag(age)", {"effects": "means", "by_variable": True}, "other rows"),
        ("2sls", "inlf ~ educ", {}, "needs the option 'instruments'"),
        ("probit", "hours ~ educ", {}, "coded 0/1"),
    ],
)
def test_bad_input_is_named(data, method, formula, options, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.fit(data, method, formula, **options)


def test_a_redundant_regressor_is_named(data):
    with pytest.raises(mcsim.RunError, match=r"I\(exper \*\* 2\) is zero or a linear combination"):
        mcsim.fit(data, "ols", "inlf ~ expersq + I(exper**2)")
