"""Wald tests and marginal effects as targets, and contrasts whose base level is absent."""

import numpy as np
import pytest
import statsmodels.formula.api as smf

import mcsim
from tests.mcsim.support import row, run


@pytest.mark.parametrize(
    ("written", "theirs"),
    [
        (["x = 2", "w = 1"], "x = 2, w = 1"),
        ("x - 1 = w = 1", "x = 2, w = 1"),
        ("x + w == 3 and Intercept = 1", "x + w = 3, Intercept = 1"),
        ("I(x**2)", "I(x ** 2) = 0"),
        ("x:w = 0, C(d)[T.1] = 1", "x:w = 0, C(d)[T.1.0] = 1"),
        ("C(d) = 1", "C(d)[T.1.0] = 1"),
    ],
)
def test_a_wald_test_is_statsmodels_f_test(replay, written, theirs):
    formula = "y ~ x * w + I(x**2) + C(d)"
    truth = {"test": {"wald": written}}
    sample, fits = replay({"ols": {"formula": formula, "cov": "hc3"}}, truth=truth)
    expected = smf.ols(formula, sample).fit(cov_type="HC3").f_test(theirs).pvalue
    assert fits["ols"].extra["test"] == pytest.approx(expected, rel=1e-6)


def test_a_nonlinear_restriction_on_a_likelihood_is_chi_square(replay):
    from scipy.stats import chi2

    sample, fits = replay({"logit": {"formula": "d ~ x + w"}}, truth={"t": {"wald": "x * w = 0.1"}})
    fit = smf.logit("d ~ x + w", sample).fit(disp=0)
    gradient = np.array([0, fit.params.w, fit.params.x])
    statistic = (fit.params.x * fit.params.w - 0.1) ** 2 / (gradient @ fit.cov_params() @ gradient)
    assert fits["logit"].extra["t"] == pytest.approx(chi2.sf(statistic, 1), rel=1e-6)


def test_a_true_null_is_rejected_at_the_level_by_those_that_have_its_terms(study, tmp_path):
    estimators = {
        "long": {"method": "ols", "formula": "y ~ x + w + d", "weights": "1 / (1 + d)**2"}
    }
    estimators["short"] = {"method": "ols", "formula": "y ~ x"}
    truth = {"joint": {"wald": "x = 2, w = 1"}, "x": 2}
    results = run(study(estimators, truth=truth, replications=4000), tmp_path)
    size = row(results, parameter="joint")
    assert size.estimator == "long" and abs(size.value - 0.05) < 4 * size.mcse


@pytest.mark.parametrize(("at", "theirs"), [("average", "overall"), ("means", "mean")])
def test_marginal_effects_are_statsmodels(replay, at, theirs):
    truth = {name: {"margin": name, "at": at} for name in ("x", "d")}
    estimators = {"probit": {"formula": "I(y > 2) ~ x + d", "subset": "w < 2"}}
    sample, fits = replay(estimators, truth={f"of_{k}": v for k, v in truth.items()})
    rows = sample[sample.w < 2].assign(high=1.0 * (sample.y > 2))
    effects = smf.probit("high ~ x + d", rows).fit(disp=0).get_margeff(theirs, dummy=True)
    np.testing.assert_allclose(list(fits["probit"].extra.values()), effects.margeff, rtol=1e-7)
    np.testing.assert_allclose(
        list(fits["probit"].extra_se.values()), effects.margeff_se, rtol=1e-6
    )


def test_a_marginal_effect_runs_through_every_term(replay):
    sample, fits = replay(
        {"ols": {"formula": "y ~ x * w + I(x**2)"}}, truth={"ame": {"margin": "x"}}
    )
    b = dict(zip(fits["ols"].names, fits["ols"].params, strict=True))
    slopes = b["x"] + b["x:w"] * sample.w + 2 * b["I(x ** 2)"] * sample.x
    assert fits["ols"].extra["ame"] == pytest.approx(slopes.mean(), rel=1e-8)


@pytest.mark.parametrize("factor", ["C(g, base=0)", "C(g)"])
def test_a_contrast_against_another_base_fails_for_that_target_alone(study, tmp_path, factor):
    variables = {
        "g": "choice([0, 1, 2], [0.08, 0.46, 0.46])",
        "x": "normal(0, 1)",
        "y": "10 * g + x + normal(0, 1)",
    }
    source = study(
        {"ols": {"formula": f"y ~ x + {factor}"}, "has": {"compute": {"x": "max(g == 0)"}}},
        design={"size": 20, "variables": variables},
        truth={f"{factor}[T.2]": 20, "Intercept": 0, "x": 1},
        metrics=["bias"],
        replications=300,
    )
    results = run(source, tmp_path)
    lacking = round(-300 * row(results, estimator="has").value)
    assert lacking > 20 and row(results, estimator="ols", parameter="x").n_failed == 0
    for parameter in (f"{factor}[T.2]", "Intercept"):
        bias = row(results, parameter=parameter)
        assert bias.n_failed == lacking and abs(bias.value) < 4 * bias.mcse


def test_a_truth_must_be_one_number_a_sample(study, tmp_path):
    with pytest.raises(mcsim.InputError, match=r"line \d+: .*Summarise it, as in mean\(w\)"):
        run(study({"ols": {"formula": "y ~ x"}}, truth={"x": "w"}), tmp_path)
