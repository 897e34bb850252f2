"""Options that take columns of the data, and marginal effects with offsets and fixed effects."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import mcsim


@pytest.fixture(scope="module")
def panel():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"firm": np.repeat(list("abcdefgh"), 6), "year": np.tile(range(6), 8)})
    frame["x"], frame["d"] = rng.normal(size=48), rng.integers(2, size=48)
    frame["size"] = rng.uniform(1, 3, 48)
    frame["y"] = rng.poisson(frame["size"] * np.exp(1 + 0.3 * frame["x"] + 0.2 * frame["d"]))
    return frame


@pytest.mark.parametrize("absorb", [["firm", "year"], "firm,year", "[firm, year]"])
def test_a_list_of_groups_in_any_spelling(panel, absorb):
    found = mcsim.fit(panel, "ols", "y ~ x", absorb=absorb)
    expected = smf.ols("y ~ x + firm + C(year)", panel).fit()
    assert found.params["x"] == pytest.approx(expected.params["x"], rel=1e-8)
    assert found.se["x"] == pytest.approx(expected.bse["x"], rel=1e-6)


def test_an_offset_is_part_of_the_response(panel):
    found = mcsim.fit(panel, "poisson", "y ~ x", offset="log(size)", effects="average")
    expected = smf.poisson("y ~ x", panel, exposure=panel["size"]).fit(disp=0)
    effect = expected.params["x"] * expected.predict().mean()
    assert found[0].effects.loc["x", "estimate"] == pytest.approx(effect, rel=1e-7)


@pytest.mark.parametrize("method", ["ols", "poisson"])
@pytest.mark.parametrize("effects", ["average", "means"])
def test_effects_are_those_of_the_model_with_dummies(panel, method, effects):
    options = {"effects": effects, "by_variable": True}
    absorbed = mcsim.fit(panel, method, "y ~ x + I(x**2) + d", absorb="firm", **options)[0].effects
    dummies = mcsim.fit(panel, method, "y ~ x + I(x**2) + d + firm", **options)[0].effects[:2]
    np.testing.assert_allclose(absorbed["estimate"], dummies["estimate"], rtol=1e-6)
    # With absorbed effects the groups' totals count as given, which adds 1/Σy to the squared
    # relative error of a Poisson average effect, and nothing to a linear one.
    given = dummies["estimate"] ** 2 / panel["y"].sum() if method == "poisson" else 0
    np.testing.assert_allclose(absorbed["se"], np.sqrt(dummies["se"] ** 2 - given), rtol=0.01)


def test_with_a_time_column_lags_follow_it(panel):
    gaps = panel.drop([8, 20]).sample(frac=1, random_state=0)
    blank = panel.assign(x=panel["x"].mask(panel.index.isin([8, 20])))
    options = {"unit": "firm", "time": "year", "collapse": True}
    found, expected = (
        mcsim.fit(frame, "arellano_bond", "x ~ lag(x, by=firm)", **options).params
        for frame in (gaps, blank)
    )
    assert found.iloc[0] == pytest.approx(expected.iloc[0], rel=1e-10)


def test_a_wald_test_is_statsmodels_f_test(panel, caplog):
    found = mcsim.fit(panel, "ols", ["y ~ x + d", "y ~ x"], cov="hc1", wald="x = 1, d = 0")
    fitted = smf.ols("y ~ x + d", panel).fit(cov_type="HC1", use_t=True)
    expected = fitted.f_test("x = 1, d = 0")
    numbers = {"statistic": 2 * expected.fvalue, "restrictions": 2, "p_value": expected.pvalue}
    assert found[0].to_dict()["wald"]["x = 1, d = 0"] == pytest.approx(numbers, rel=1e-6)
    assert "Wald: x = 1, d = 0" in repr(found)
    assert "cannot be tested for (2) ols" in caplog.text
    with pytest.raises(mcsim.InputError, match="there is no term 'z'"):
        mcsim.fit(panel, "ols", "y ~ x", wald="z = 0")


def test_a_wild_bootstrap_comes_to_the_clustered_error(panel):
    boot = "Wild=ols(bootstrap={resample: wild, resamples: 4000, cluster: firm})"
    found = mcsim.fit(panel, ["ols", boot], "y ~ x")
    X = np.column_stack([np.ones(48), panel["x"]])
    influence = np.linalg.pinv(X)[1] * (panel["y"] - X @ found.params["Wild"].to_numpy())
    expected = np.linalg.norm(influence.groupby(panel["firm"]).sum())
    assert found.se.loc["x", "Wild"] == pytest.approx(expected, rel=0.04)  # 4 Monte Carlo errors
    assert found["Wild"].details["errors"] == "bootstrap"


def test_hac_errors_over_a_gap_get_a_notice(panel, caplog):
    mcsim.fit(panel, "ols", "y ~ x", cov="hac", subset="row() != 7")
    assert "the first on line 7. The HAC errors take the rows" in caplog.text


def test_an_expression_may_deal_with_missing_values_itself(panel):
    gaps = panel.assign(x=panel["x"].mask(panel["year"] == 0))
    found = mcsim.fit(gaps, "ols", "y ~ where(is_missing(x), 0, x) + is_missing(x)")
    expected = smf.ols("y ~ x + I(year == 0)", gaps.fillna(0)).fit()
    assert sorted(found.params) == pytest.approx(sorted(expected.params))
