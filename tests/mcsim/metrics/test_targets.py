import numpy as np
import pytest
from scipy import stats

import mcsim
from mcsim.errors import InputError
from mcsim.metrics.replications import NotReported
from mcsim.metrics.summary import summarise
from mcsim.notices import collecting
from tests.mcsim.metrics.stored import replications_of, rows_of, study_of

B = np.random.default_rng(0).normal(2, 1.2, 400)
TWO = {"ols": {"formula": "y ~ x"}, "other": {"method": "ols", "formula": "y ~ x"}}


def usual(label, **cell):
    return {"estimate:x": B, "se:x": np.ones(400), "df": np.full(400, 4)}


@pytest.mark.parametrize(
    ("df", "law"), [(None, stats.t(4)), ("inf", stats.norm()), ("n / 10", stats.t(3))]
)
def test_df_replaces_the_methods_in_tests_and_intervals(df, law):
    truth = {"x": {"value": 2, "null": 1, "df": df, "alternative": "greater"}}
    rows = rows_of(usual, grid={"n": 30}, truth=truth, metrics=["coverage", "rejection", "width"])
    reach = law.ppf(0.975)
    expected = [np.mean(abs(B - 2) <= reach), np.mean(law.ppf(0.95) < B - 1), 2 * reach]
    assert [row.value for row in rows] == pytest.approx(expected)


def test_each_estimator_reports_one_of_a_list_of_names():
    def columns(label, n):
        return usual(label) if label == "ols" else {"extra:p_value": np.linspace(0.001, 1, 400)}

    truth = {"test": {"estimate": ["x", "p_value", "slpoe"], "metrics": "rejection"}}
    with collecting() as notices:
        rows = rows_of(columns, True, grid={"n": 30}, estimators=TWO, truth=truth)
    assert [row.value for row in rows] == [np.mean(abs(B) > stats.t.ppf(0.975, 4)), 0.05]
    assert len(notices) == 1 and "no estimator reports 'slpoe'" in notices[0]


def test_a_marginal_effect_is_not_taken_for_the_coefficient_of_its_name():
    def columns(label, n):
        return usual(label) | {"extra:x": B / 4}

    (row,) = rows_of(columns, grid={"n": 30}, truth={"x": {"margin": "x"}}, metrics="mean")
    assert row.value == (B / 4).mean()


def test_a_truth_and_a_null_may_follow_the_sample():
    def columns(label, n):
        return usual(label) | {"truth:x": B - np.linspace(0, 4, 400)}

    truth = {"x": {"value": "mean(x)", "null": "mean(x)", "df": "inf"}}
    rows = rows_of(columns, grid={"n": 30}, truth=truth, metrics=["bias", "coverage", "rejection"])
    assert [row.value for row in rows] == pytest.approx([2, 0.49, 0.51])


def test_trimmed_rows_and_what_is_derived_from_them_are_marked():
    truth = {"x": 2, "kept": {"estimate": "x", "value": 2, "trim": 0.1}}
    rows = rows_of(usual, grid={"n": 30}, truth=truth, metrics="sd", derived={"v": "sd() ** 2"})
    assert [row.trim for row in rows] == [0, 0.1, 0, 0.1]
    assert rows[3].value == pytest.approx(stats.trimboth(B, 0.1).var(ddof=1))


def test_a_fit_without_a_targets_estimate_fails_for_that_target_alone():
    def columns(label, n):
        return {
            "estimate:x": B,
            "estimate:C(g)[T.2.0]": np.where(np.arange(400) % 4 == 1, np.nan, B),
        }

    study = study_of(grid={"n": 30}, truth={"x": 2, "C(g)[T.2]": 2}, metrics="bias")
    rows, failures = summarise(replications_of(study, columns))
    assert [row.n_failed for row in rows] == [0, 100]
    assert [(f.kind, f.fits, f.first) for f in failures] == [("failed", 100, 2)]


def test_what_fits_lack_stops_a_trial_and_is_a_notice_after_the_run():
    def columns(label, n):
        return {"estimate:x": B, "se:x": B * np.nan}

    keys = {"metrics": ["bias", "coverage"], "derived": {"twice": "2 * mean_se()"}}
    with pytest.raises(NotReported, match="'coverage' applies to no target"):
        rows_of(columns, **keys)
    with collecting() as notices:
        assert {row.metric for row in rows_of(columns, True, **keys)} == {"bias"}
    assert len(notices) == 2


def test_quantiles_by_name_and_in_expressions():
    derived = {"spread": "quantile(estimator, x, 0.9) - quantile(0.1)"}
    rows = rows_of(usual, grid={"n": 30}, metrics=["quantile(0.1)"], derived=derived)
    low, high = np.quantile(B, [0.1, 0.9])
    assert [(row.metric, row.value) for row in rows] == [
        ("quantile(0.1)", low),
        ("spread", high - low),
    ]


@pytest.mark.parametrize("name", ["width", "median_ae_ratio", "quantile", "crossing", "largest"])
def test_a_derived_name_wins_over_a_later_built_in(name):
    derived = {name: "2 * bias()", "again": f"{name}(ols, x)"}
    bias, *others = rows_of(usual, grid={"n": 30}, metrics="bias", derived=derived)
    assert [row.value for row in others] == [2 * bias.value] * 2


def test_a_plugins_function_wins_over_a_later_built_in_but_not_over_bias():
    @mcsim.function
    def width(a, b):
        return a + b

    @mcsim.function
    def bias(a, b):
        return 0.0

    own, derived = rows_of(usual, grid={"n": 30}, metrics="bias", derived={"d": "width(bias(), 1)"})
    assert derived.value == own.value + 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"truth": {"x": {"value": 2, "trim": 5}}}, "from 0 to under 0.5"),
        ({"truth": {"x": {"value": 2, "df": "n - 30"}}}, "df must be above 0"),
        ({"truth": {"x": {"value": 2, "alternative": "lower"}}}, "less"),
        ({"metrics": ["quantile(5)"]}, "between 0 and 1"),
        ({"metrics": ["quantile"]}, r"quantile\(0.05\)"),
        ({"metrics": ["width"], "derived": {"width": "sd()"}}, "a metric already"),
        ({"derived": {"low": "quantile(ols, x)"}}, "ends with a share"),
    ],
)
def test_faulty_targets_and_metrics(keys, message):
    with pytest.raises(InputError, match=message):
        rows_of(usual, **keys)
