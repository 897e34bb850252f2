"""Well-known studies as people type them, and the slips that could pass unseen."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import mcsim
from tests.mcsim.fits.conftest import DESIGN
from tests.mcsim.support import row, run, write_spec

OLS = {"ols": {"formula": "y ~ x + w"}}
BY_CLUSTER = {"cluster": "g", "resamples": 39}


def design(**more):
    return DESIGN | {"variables": DESIGN["variables"] | more}


def test_each_copy_of_a_cluster_has_its_own_groups(replay):
    def entry(value):
        return {"compute": {"m": value}, "bootstrap": BY_CLUSTER}

    entries = {
        "plain": entry("mean(y)"),
        "within": entry("mean(sum(y, by=pair)) / 2"),
        "across": entry("mean(sum(y, by=turn)) / 12"),
    }
    _, fits = replay(entries, design=design(pair="(row() - 1) // 2", turn="row() % 10"))
    np.testing.assert_allclose(fits["within"].se, fits["plain"].se)
    np.testing.assert_allclose(fits["across"].se, fits["plain"].se)


def test_renumbered_clusters_cannot_serve_as_values(study, tmp_path):
    entries = {"e": {"compute": {"m": "mean(y, where=g < 5)"}, "bootstrap": BY_CLUSTER}}
    with pytest.raises(mcsim.InputError, match="numbers 'g' anew"):
        run(study(entries), tmp_path)


def test_the_basic_interval_mirrors_the_percentile_one(replay):
    _, fits = replay(
        {
            kind: {"compute": {"m": "median(y)"}, "bootstrap": {"interval": kind, "resamples": 39}}
            for kind in ("basic", "percentile")
        }
    )
    mirrored = 2 * fits["basic"].params - fits["percentile"].interval[:, ::-1]
    np.testing.assert_allclose(fits["basic"].interval, mirrored)


def test_a_batch_estimator_that_draws_can_be_bootstrapped(study, tmp_path):
    plugin = """
    @mcsim.estimator(batch=True)
    def jittered(y, rng):
        return {"m": y.mean(axis=1) + [own.normal() for own in rng]}
    """
    entries = {"jittered": {"formula": "y ~ 1", "bootstrap": 99}}
    keys = study(entries, replications=3, metrics=["mean_se"]) | {"grid": None, "truth": None}
    results = run(write_spec(tmp_path, plugin, **keys), tmp_path / "out")
    assert 0.9 < row(results, metric="mean_se").value < 1.3


def test_fitted_values_are_never_guessed_from_the_order_of_names(study, tmp_path):
    plugin = """
    @mcsim.estimator
    def line(y, X, slope="x"):
        return {slope: 2.0, "const": 1.0}
    """

    def gap(slope):
        entries = {
            "line": {"formula": "y ~ x", "slope": slope},
            "gap": {"compute": {"gap": "max(abs(fitted(line) - 1 - 2 * x))"}},
        }
        keys = study(entries, replications=2, truth={"gap": {}}, metrics=["mean"]) | {"grid": None}
        return row(run(write_spec(tmp_path, plugin, **keys), tmp_path / slope)).value

    assert gap("x") < 1e-12
    with pytest.raises(mcsim.InputError, match="would be a guess"):
        gap("b")


def test_welchs_degrees_of_freedom(replay):
    numbers = {
        "a": "var(y, where=d) / count(d == 1)",
        "b": "var(y, where=not d) / count(d == 0)",
        "gap": {
            "value": "mean(y, where=d) - mean(y, where=not d)",
            "se": "sqrt(a + b)",
            "df": "(a + b)**2 / (a**2 / (sum(d) - 1) + b**2 / (sum(1 - d) - 1))",
        },
    }
    sample, fits = replay({"welch": {"compute": numbers}})
    test = stats.ttest_ind(sample.y[sample.d == 1], sample.y[sample.d == 0], equal_var=False)
    fit = fits["welch"]
    np.testing.assert_allclose([fit.params[2] / fit.se[2], fit.df], [test.statistic, test.df])


def test_a_summary_of_a_list_runs_over_its_entries(replay):
    numbers = {
        "total": "sum([1, 2, 3])",
        "t": "max(abs(estimate(ols, z) / se(ols, z)))",
        "c": "cov(x, y)",
        "first": "rank(estimate(ols, z))[0]",
    }
    entries = {"ols": {"formula": "y ~ z"}, "e": {"compute": numbers}}
    more = {"z[3]": "normal()", "v": "z @ ([1, 1, 2] / sum([1, 1, 2]))"}
    sample, fits = replay(entries, design=design(**more))
    fit = smf.ols("y ~ z1 + z2 + z3", sample).fit()
    expected = [6, fit.tvalues[1:].abs().max(), sample.x.cov(sample.y), fit.params[1:].rank().z1]
    np.testing.assert_allclose(fits["e"].params, expected)
    np.testing.assert_allclose(sample.v, (sample.z1 + sample.z2 + 2 * sample.z3) / 4)


def test_reset_is_a_wald_test_of_terms_that_read_a_fit(study, tmp_path):
    entries = OLS | {"reset": {"method": "ols", "formula": "y ~ x + w + I(fitted(ols)**2)"}}
    truth = {
        "joint": {"wald": "I(fitted(ols)^2) = 0"},
        "I(fitted(ols)**2)": {"metrics": ["rejection"]},
        "x": 2,
    }
    results = run(study(entries, truth=truth, metrics=["bias"], test_level=0.5), tmp_path)
    rates = results.summary.query("metric == 'rejection'").value
    assert len(rates) == 2 and 0 < rates.iloc[0] == rates.iloc[1] < 1


def test_a_block_as_a_target(study, tmp_path):
    entries, blocks = {"ols": {"formula": "y ~ z"}}, design(**{"z[k]": "normal()"})
    keys = {"design": blocks, "metrics": ["mean", "bias"]}
    keys["constants"] = {"b": "3 * sequence(k) / sum(sequence(k))"}
    results = run(study(entries, grid={"k": [2]}, truth={"z": "b"}, **keys), tmp_path)
    mean, bias = (row(results, parameter="z2", metric=name).value for name in ("mean", "bias"))
    assert mean - bias == pytest.approx(2)
    results = run(study(entries, grid={"k": [1, 3]}, truth={"z": "1 / k"}, **keys), tmp_path)
    assert list(results.summary.query("metric == 'bias'").parameter) == ["z1", "z1", "z2", "z3"]
    with pytest.raises(mcsim.InputError, match="as many true values"):
        run(study(entries, grid={"k": [3]}, truth={"z": [1, 2]}, **keys), tmp_path)


@pytest.mark.parametrize(
    ("entry", "keys", "notice"),
    [
        (
            {"method": "ols", "formula": "y ~ x", "bootstrap": {"interval": "t", "resamples": 39}},
            {"truth": {"test": {"wald": "x = 2"}}},
            "the estimator's own covariance",
        ),
        (
            {"compute": {"b": {"value": "mean(y)", "lower": "b - 1", "upper": "b + 1"}}},
            {"grid": {"b": [2]}},
            "the cell's value and not the estimate",
        ),
        (
            {"method": "ols", "formula": "y ~ lag(y)"},
            {"design": design(u="lag(x, by=g, start=0)")},
            "from one group into the next",
        ),
    ],
)
def test_what_may_not_be_meant_gets_a_notice(study, tmp_path, caplog, entry, keys, notice):
    run(study({"e": entry}, replications=3, **keys), tmp_path)
    assert notice in caplog.text
