import runpy
from math import factorial
from pathlib import Path

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

import mcsim

CONFIGS = Path(__file__).parents[2] / "configs"
SPEC, PLUGIN = CONFIGS / "magee_2007.yaml", CONFIGS / "plugins" / "magee_2007.py"


@pytest.fixture(scope="module")
def plugin():
    return runpy.run_path(str(PLUGIN))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run(SPEC, tmp_path_factory.mktemp("magee"), replications=20)


def run(spec, out, **options):
    return mcsim.run(spec, out=out, jobs=1, report=False, progress=False, **options)


def experiment(name):
    return yaml.safe_load(SPEC.read_text(encoding="utf-8"))["experiments"][name]


def test_section_5_1_1_agrees_to_its_last_digit(results):
    table = results.comparison
    assert len(table) == 34 and (table.verdict == "match").all()
    rounded = table.published.isin([-0.143, 0.3035])
    assert_allclose(table.value[~rounded], table.published[~rounded], atol=1e-9)
    assert_allclose(table.value[rounded], [-1 / 7, -1 / 7, 17 / 56])


def test_every_fit_succeeds_and_every_figure_has_a_claim(results):
    assert results.failures.empty
    figures = results.claims.source.str.extract(r"Figure (\d)")[0].dropna()
    assert set(figures) == set("123456789")


def test_claims_about_exact_results_are_decided(results):
    exact = results.claims[results.claims.source.str.contains("Section 5.1", regex=False)]
    assert len(exact) == 13 and exact.verdict.isin(["holds", "holds in part"]).all()


@pytest.mark.parametrize(("p", "a", "s2"), [(0.8, 3.5, 1), (0.985, 34.3, 1), (0.8, 3.5, 20)])
def test_two_point_calibration_is_appendix_a8(plugin, p, a, s2):
    q, mu1 = 1 - p, plugin["two_point_mu1"](5, 15, p, a, s2)
    m1, m2 = p + q * a, p + q * a * a
    intercept = (a * mu1 + p * mu1 / (q * a)) / (a - 1)
    top = m2**2 * (p + q * s2) - 2 * m1 * m2 * (p + q * a * s2) + (p + q * a * a * s2) * m1**2
    assert 15 * intercept**2 / (top / (m2 - m1**2) ** 2) == pytest.approx(5, rel=1e-8)


@pytest.mark.parametrize(("p", "a", "s2"), [(0.5, 2, 1), (0.9, 6, 1), (0.75, 3, 100)])
def test_mixture_calibration_is_appendix_a9(plugin, p, a, s2):
    def moments(scale):
        orders = np.add.outer(range(3), range(3))
        return np.vectorize(factorial)(orders) * (p + (1 - p) * scale * a**orders)

    slope, inverse = plugin["mixture_slope"](40, 100, p, a, s2), np.linalg.inv(moments(1))
    theta = inverse[2] @ np.array([a, 2 * a**2, 6 * a**3]) * (1 - p) * slope
    assert 100 * theta**2 / (inverse @ moments(s2) @ inverse)[2, 2] == pytest.approx(40, rel=1e-8)


def test_plain_simulation_agrees_with_the_averaged_conditional_moments(tmp_path):
    spec = experiment("mixture_variance")
    spec["constants"]["n"] = 30
    spec["design"]["variables"]["y"] = "normal(d * slope * x, sqrt(where(d, variance, 1)))"
    spec["estimators"]["bootstrap"]["resamples"] = 100
    spec |= {"grid": {"variance": [3]}, "replications": 3000, "plugins": [str(PLUGIN)]}
    labels = list(spec["estimators"])
    for label in labels:
        method = "ols" if label == "ols" else f"ols_{label}"
        spec["estimators"][f"plain_{label}"] = {"method": method, "formula": "y ~ x"}
    spec["estimators"]["plain_bootstrap"]["resamples"] = 100
    summary = run(spec | {"name": "plain"}, tmp_path).summary.set_index(["estimator", "metric"])
    for label in labels:
        for metric in ("bias", "rmse"):
            exact, plain = summary.loc[label, metric], summary.loc[f"plain_{label}", metric]
            assert exact.mcse < plain.mcse
            # The two share X, so their difference is less noisy than the plain value.
            assert abs(exact.value - plain.value) < 3 * plain.mcse


def test_the_mixture_nears_its_expansion(tmp_path):
    """Also checks the spec's projection: an error in it would not shrink with n."""
    spec = experiment("mixture_n")
    spec["constants"]["ncp"] = 500
    spec["estimators"] = {label: spec["estimators"][label] for label in ("ols", "bc1")}
    spec |= {"grid": {"n": [2000]}, "replications": 3000, "plugins": [str(PLUGIN)]}
    summary = run(spec | {"name": "large"}, tmp_path).summary.set_index(["estimator", "metric"])
    value, mcse = summary.value, summary.mcse
    assert abs(value["bc1", "bias"]) < 3 * mcse["bc1", "bias"]
    # Terms of the next order are still a few percent of these at n = 2,000.
    removed = value["ols", "bias"] - value["bc1", "bias"]
    assert removed == pytest.approx(value["order_1", "bias"], rel=0.1)
