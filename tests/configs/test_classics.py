"""Each classic runs, and one of its samples gives what plain NumPy or statsmodels gives."""

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

import mcsim
from mcsim.spec.load import load_spec
from mcsim.workflow.papers import CLASSICS, bundled, shelf
from tests.mcsim.support import run


def replay(name, **cell):
    found = mcsim.replay(bundled(name, (CLASSICS,)), 2, cell)
    assert not found.tracebacks
    return (
        found.sample,
        {label: dict(zip(fit.names, fit.params, strict=True)) for label, fit in found.fits.items()},
        found.fits,
    )


@pytest.mark.parametrize("path", shelf(CLASSICS), ids=lambda path: path.stem)
def test_a_classic_is_one_page_without_a_plugin_and_runs(path, tmp_path):
    keys = load_spec(path).keys
    assert len(path.read_text().splitlines()) <= 66 and keys.source and not keys.plugins
    assert "printed" in " ".join(keys.caveats)
    results = run(path, tmp_path, replications=3)
    assert results.summary.value.notna().all() and not results.summary.n_failed.any()


def test_moultons_errors_are_those_of_equicorrelated_clusters():
    sample, _, fits = replay("cgm_2008", errors="homo", G=5)
    fit = smf.ols("y ~ x", sample).fit()
    u, X = fit.resid.to_numpy(), fit.model.exog
    mates = np.equal.outer(*[sample.g.to_numpy()] * 2) & ~np.eye(150, dtype=bool)
    omega = fit.scale * (np.eye(150) + mates * np.outer(u, u)[mates].mean() / np.mean(u**2))
    weights = np.linalg.pinv(X)[1]
    assert fits["moulton"].se[-1] == pytest.approx(np.sqrt(weights @ omega @ weights))


@pytest.mark.filterwarnings("ignore:adfuller")
def test_the_dickey_fuller_ratio_is_statsmodels():
    from statsmodels.tsa.stattools import adfuller

    sample, found, _ = replay("dickey_fuller", T=25)
    for label, regression in (("nc", "n"), ("c", "c"), ("ct", "ct")):
        expected = adfuller(np.append(0, sample.y), 0, regression, autolag=None)[0]
        assert found[label]["tau"] == pytest.approx(expected)


def test_kang_and_schafers_estimators():
    sample, found, _ = replay("kang_schafer_2007", n=200, models="both wrong")
    X, seen, y = sm.add_constant(sample[["x1", "x2", "x3", "x4"]]), sample.r == 1, sample.y
    p, m = sm.Logit(sample.r, X).fit(disp=0).predict(), sm.OLS(y[seen], X[seen]).fit().predict(X)
    assert found["weighting"]["mu"] == pytest.approx(np.average(y[seen], weights=1 / p[seen]))
    assert found["doubly_robust"]["mu"] == pytest.approx(m.mean() + ((y - m) / p)[seen].sum() / 200)


def test_santos_silva_and_tenreyros_zeros_are_left_out_of_the_logs_alone():
    sample, found, _ = replay("santos_silva", rounded=True, variance="the mean")
    poisson = smf.glm("y ~ x1 + x2", sample, family=sm.families.Poisson()).fit()
    logs = smf.ols("np.log(y) ~ x1 + x2", sample[sample.y > 0]).fit()
    assert (sample.y == 0).any()
    assert found["poisson"]["x1"] == pytest.approx(poisson.params.x1)
    assert found["logs"]["x1"] == pytest.approx(logs.params.x1)


def test_staggered_adoption_has_equal_cohorts_and_the_two_way_estimate():
    sample, found, _ = replay("staggered", growth=0.3)
    assert (sample.groupby("cohort").unit.nunique() == 200).all()
    d, y = (sample[name].to_numpy().reshape(1000, 31) for name in "dy")
    d = d - d.mean(axis=0) - d.mean(axis=1, keepdims=True) + d.mean()
    assert found["two_way"]["d"] == pytest.approx((d * y).sum() / (d * d).sum())
    assert found["never_treated"]["att"] == pytest.approx(sample.tau[sample.d == 1].mean(), abs=0.1)


def test_placebo_laws_go_to_half_of_the_firms_drawn():
    sample, found, _ = replay("placebo", firms=20)
    assert sample.groupby("firm").law.max().tolist().count(1) == 10 and len(sample) == 400
    fit = smf.ols("np.log(invest) ~ law + C(firm) + C(year)", sample).fit()
    assert found["clustered"]["law"] == pytest.approx(fit.params.law)


def test_tibshiranis_model_error():
    sample, found, _ = replay("tibshirani")
    z = sample[[f"z{j}" for j in range(1, 9)]]
    miss = sm.OLS(sample.y, sm.add_constant(z)).fit().params[1:] - [3, 1.5, 0, 0, 2, 0, 0, 0]
    cov = 0.5 ** abs(np.subtract.outer(range(8), range(8)))
    assert found["ols"]["error"] == pytest.approx(miss @ cov @ miss)


def test_the_series_that_feed_back_obey_their_equations():
    s, _, _ = replay("var_garch", experiment="var", feedback=0.2, T=50)
    np.testing.assert_allclose(s.x[1:], (0.5 * s.x + 0.2 * s.y).shift()[1:] + s.u[1:])
    s, _, _ = replay("var_garch", experiment="garch", T=50)
    np.testing.assert_allclose(s.h[1:], (0.1 + 0.15 * s.e**2 + 0.75 * s.h).shift()[1:])


def test_arellano_and_bonds_regressor_is_held_over_replications():
    path = bundled("arellano", (CLASSICS,))
    first, second = (mcsim.replay(path, r, {"alpha": 0.5}, estimators=[]).sample for r in (1, 900))
    assert first.x.equals(second.x) and not first.y.equals(second.y) and len(first) == 600
