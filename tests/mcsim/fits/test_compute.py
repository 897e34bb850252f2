"""Estimators written as expressions, against statsmodels and plain NumPy."""

import numpy as np
import pytest
import statsmodels.formula.api as smf

import mcsim
from tests.mcsim.support import row, run, summary_bytes

OLS = {"ols": {"formula": "y ~ x + w", "cov": "hc1"}}
RATIO = {"theta": {"value": "estimate(ols, x) / estimate(ols, w)", "se": "delta"}}


def test_a_ratio_its_delta_error_and_a_t_ratio(replay):
    numbers = RATIO | {
        "t": "(estimate(ols, x) - 1) / se(ols, x)",
        "twice": {"value": "2 * theta", "se": "delta"},
        "c": "covariance(ols, x, 'w')",
        "r2": "estimate(ols, r_squared)",
    }
    sample, fits = replay(OLS | {"ratio": {"compute": numbers}})
    fit = smf.ols("y ~ x + w", sample).fit(cov_type="HC1")
    (_, a, b), V = fit.params, fit.cov_params().to_numpy()[1:, 1:]
    gradient = np.array([1 / b, -a / b**2])
    expected = [a / b, (a - 1) / fit.bse.x, 2 * a / b, V[0, 1], fit.rsquared]
    np.testing.assert_allclose(fits["ratio"].params, expected, rtol=1e-10)
    se = np.sqrt(gradient @ V @ gradient)
    np.testing.assert_allclose(fits["ratio"].se[[0, 2]], [se, 2 * se], rtol=1e-8)


def test_the_delta_method_through_means_and_through_fitted_values(replay):
    sample, fits = replay(
        {
            "means": {"compute": {"r": {"value": "mean(y) / mean(w)", "se": "delta"}}},
            "gap": {
                "compute": {
                    "a": "mean(y, where=d == 1)",
                    "gap": {"value": "a - mean(y, where=d == 0)", "se": "delta"},
                }
            },
            "logit": {"formula": "d ~ x"},
            "slope": {
                "compute": {
                    "ame": {
                        "value": "estimate(logit, x) * mean(fitted(logit) * (1 - fitted(logit)))",
                        "se": "delta",
                    }
                }
            },
        }
    )
    y, w = sample.y, sample.w
    linearised = (y - y.mean() / w.mean() * w) / w.mean()
    assert fits["means"].se[0] == pytest.approx(linearised.sem(), rel=1e-8)
    assert fits["gap"].se[1] == pytest.approx(np.hypot(*y.groupby(sample.d).sem()), rel=1e-8)
    effects = smf.logit("d ~ x", sample).fit(disp=0).get_margeff()
    assert fits["slope"].params[0] == pytest.approx(effects.margeff[0], rel=1e-8)
    assert fits["slope"].se[0] == pytest.approx(effects.margeff_se[0], rel=1e-6)


def test_fits_feed_later_fits(replay):
    sample, fits = replay(
        OLS
        | {
            "score": {"method": "logit", "formula": "d ~ x"},
            "ipw": {
                "compute": {
                    "ate": "mean(d * y / fitted(score) - (1 - d) * y / (1 - fitted(score)))"
                }
            },
            "fgls": {
                "method": "ols",
                "formula": "y ~ x + w",
                "weights": "1 / mean(residual(ols)**2, by=d)",
            },
            "treated": {"method": "ols", "formula": "y ~ x", "subset": "d == 1"},
            "imputed": {"compute": {"all": "mean(fitted(treated))"}},
            "reset": {"method": "ols", "formula": "y ~ x + w + I(fitted(ols)**2)"},
        }
    )
    p, d, y = smf.logit("d ~ x", sample).fit(disp=0).predict(), sample.d, sample.y
    assert fits["ipw"].params[0] == pytest.approx((d * y / p - (1 - d) * y / (1 - p)).mean())
    first = smf.ols("y ~ x + w", sample).fit()
    weights = 1 / (first.resid**2).groupby(d).transform("mean")
    second = smf.wls("y ~ x + w", sample, weights=weights).fit()
    np.testing.assert_allclose(fits["fgls"].params, second.params, rtol=1e-10)
    everyone = smf.ols("y ~ x", sample[d == 1]).fit().predict(sample)
    assert fits["imputed"].params[0] == pytest.approx(everyone.mean())
    reset = smf.ols("y ~ x + w + square", sample.assign(square=first.fittedvalues**2)).fit()
    np.testing.assert_allclose(fits["reset"].params, reset.params, rtol=1e-8)


def test_residuals_of_a_lagged_model_skip_the_first_row(replay):
    durbin_watson = "sum((residual(ar) - lag(residual(ar)))**2) / sum(residual(ar)**2)"
    sample, fits = replay(
        {
            "ar": {"method": "ols", "formula": "y ~ lag(y)"},
            "test": {"compute": {"dw": durbin_watson}},
        }
    )
    u = smf.ols("y ~ before", sample.assign(before=sample.y.shift())).fit().resid.to_numpy()
    assert fits["test"].params[0] == pytest.approx(np.square(np.diff(u)).sum() / (u @ u))


def test_own_intervals_p_values_and_a_truth_of_the_sample(study, tmp_path):
    numbers = {
        "m": {"value": "mean(x)", "lower": "m - 0.1", "upper": "m + 0.1"},
        "z_p_value": "2 * normal_cdf(-abs(m) * sqrt(count(x)))",
        "half": "mean(x, where=row() <= 60)",
    }
    truth = {
        "m": {"value": 0, "metrics": ["coverage"]},
        "z_p_value": {"metrics": ["rejection"]},
        "half": {"value": "mean(x)", "metrics": ["rmse"]},
    }
    results = run(study({"own": {"compute": numbers}}, truth=truth, replications=300), tmp_path)
    m, _, half = (
        part.estimate.to_numpy() for _, part in results.estimates.groupby("parameter", sort=False)
    )
    assert row(results, parameter="m").value == np.mean(abs(m) <= 0.1)
    assert row(results, parameter="z_p_value").value == np.mean(abs(m) * 120**0.5 > 1.959964)
    assert row(results, parameter="half").value == pytest.approx(np.mean((half - m) ** 2) ** 0.5)


def test_a_reader_fails_with_the_fit_that_it_reads_and_follows_its_changes(study, tmp_path):
    estimators = {
        "score": {"method": "probit", "formula": "d ~ x", "subset": "row() <= 6"},
        "reader": {"compute": {"b": "estimate(score, x)"}},
    }
    source = study(estimators, truth={"b": 0.6}, metrics=["median"])
    failures = run(source, tmp_path / "a").failures
    read, own = (failures[failures.estimator == label] for label in estimators)
    assert (
        len(own)
        and read[["reason", "count"]].values.tolist() == own[["reason", "count"]].values.tolist()
    )
    before = summary_bytes(tmp_path / "a")
    source["estimators"]["score"]["method"] = "logit"
    run(source, tmp_path / "a")
    run(source | {"estimators": {"score": estimators["score"]}, "truth": None}, tmp_path / "b")
    run(source, tmp_path / "b")
    assert before != summary_bytes(tmp_path / "a") == summary_bytes(tmp_path / "b")


def test_missing_drop_uses_the_complete_rows(replay):
    design = {
        "size": 50,
        "variables": {"x": "normal(0, 1)", "y": "where(x > 1, nan, x + normal())"},
    }
    estimators = {
        "ols": {"formula": "y ~ x", "missing": "drop"},
        "m": {"compute": {"gap": "mean(y) - mean(x)"}, "missing": "drop"},
    }
    sample, fits = replay(estimators, design=design)
    complete = sample.dropna()
    assert len(complete) < 50
    np.testing.assert_allclose(fits["ols"].params, smf.ols("y ~ x", complete).fit().params)
    assert fits["m"].params[0] == pytest.approx(complete.y.mean() - complete.x.mean())


def test_a_users_option_wins_over_a_shared_key(replay):
    @mcsim.estimator
    def own(y, compute: int, missing: str, bootstrap: int):
        return {"sum": compute + len(missing) + bootstrap}

    _, fits = replay({"own": {"formula": "y ~ x", "compute": 1, "missing": "ab", "bootstrap": 4}})
    assert fits["own"].params[0] == 7


SLIPS = """\
design: {size: 30, variables: {x: "normal(0, 1)", y: "x + normal(0, 1)"}}
estimators:
  ols: {formula: y ~ x}
  short: {method: ols, formula: y ~ 1}
  own:
    compute:
      a: mean(y)
      b: SLIP
      c: 1
  later: {method: ols, formula: y ~ x}
"""


@pytest.mark.parametrize(
    ("slip", "line", "fix"),
    [
        ("estimate(later, x)", 8, "move 'later' above it"),
        ("estimate(osl, x)", 8, "Did you mean 'ols'"),
        ("estimate(ols, xx)", 5, "reports no 'xx'. Did you mean 'x'"),
        ("y - a", 8, "Summarise it, as in mean(y - a)"),
        ("c + 1", 8, "used before it is defined"),
        ("normal(0, 1)", 8, "make it a variable"),
        ("{value: median(y), se: delta}", 8, "Use `bootstrap: pairs`"),
        ("{value: a, lower: 0}", 8, "needs 'lower' and 'upper'"),
        ("{value: a, sd: 1}", 8, "unknown key 'sd'"),
        ('{value: "estimate(ols, x) - estimate(short, Intercept)", se: delta}', 8, "vary together"),
    ],
)
def test_a_slip_is_refused_with_its_line_and_the_fix(cli, tmp_path, slip, line, fix):
    (tmp_path / "slip.yaml").write_text(SLIPS.replace("SLIP", slip))
    result = cli("run", "slip.yaml", "--jobs", 1)
    assert result.status == 2 and f"line {line}: " in result.err and fix in result.err
    assert not list(tmp_path.rglob("*.parquet"))
