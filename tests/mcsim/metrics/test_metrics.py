import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mcsim.metrics.definitions import METRICS, user_metric
from mcsim.metrics.draws import Draws
from mcsim.metrics.measure import is_fragile, measure
from mcsim.metrics.power import corrected_power

rng = np.random.default_rng(0)
B, SE = 2.1 + 0.3 * rng.standard_t(6, 500), rng.uniform(0.2, 0.4, 500)
Z = stats.norm.ppf(0.975)

TWINS = {
    "mean": B.mean(),
    "median": np.median(B),
    "sd": B.std(ddof=1),
    "bias": B.mean() - 2,
    "median_bias": np.median(B - 2),
    "relative_bias": np.mean((B - 2) / 2),
    "mse": np.mean((B - 2) ** 2),
    "rmse": np.mean((B - 2) ** 2) ** 0.5,
    "mae": np.abs(B - 2).mean(),
    "mad": stats.median_abs_deviation(B),
    "mean_se": SE.mean(),
    "model_se": np.mean(SE**2) ** 0.5,
    "coverage": np.mean(np.abs(B - 2) <= Z * SE),
    "rejection": np.mean(np.abs(B - 1.5) > Z * SE),
}


@pytest.mark.parametrize("name", METRICS)
def test_values_leave_out_and_count_failed_fits(name):
    padded = Draws(np.append(B, [np.nan] * 3), 2.0, np.append(SE, [np.nan] * 3), null=1.5)
    result = measure(name, padded)
    assert result.value == pytest.approx(TWINS[name], rel=1e-12)
    assert (result.n_ok, result.n_failed) == (500, 3)


def test_errors_follow_the_textbook_formulas():
    draws, p = Draws(B, 2.0, SE), TWINS["coverage"]
    assert measure("bias", draws).mcse == pytest.approx(stats.sem(B))
    assert measure("mse", draws).mcse == pytest.approx(stats.sem((B - 2) ** 2))
    assert measure("coverage", draws).mcse == pytest.approx(np.sqrt(p * (1 - p) / 500))
    by_kurtosis = B.std(ddof=1) * np.sqrt((stats.kurtosis(B, fisher=False) - 1) / (4 * 499))
    assert measure("sd", draws).mcse == pytest.approx(by_kurtosis)


def assert_honest(results):
    """The reported error is the spread over independent studies, to the 4% noise of 300 of them."""
    values, errors = np.array(results).T
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(values.std(), rel=0.15)


LAWS = {"laplace": stats.laplace(), "skewed": stats.chi2(2), "cauchy": stats.cauchy()}
PAIRED = ["rmse_ratio", "bias_difference", "mad_ratio", "relative_gap"]


@pytest.mark.parametrize(
    ("name", "law"),
    [(name, law) for name in [*METRICS, *PAIRED] for law in ("laplace", "skewed")]
    + [("median", "cauchy"), ("mad", "cauchy")],
)
def test_errors_are_honest_under_heavy_tails_and_pairing(name, law):
    rng, results = np.random.default_rng(1), []
    for b in LAWS[law].rvs((300, 600), random_state=rng):
        other = Draws(30 + b + 0.5 * rng.normal(size=600), 31.0)
        result = measure(name, Draws(30 + b, 31.0, rng.uniform(0.5, 2, 600), null=30), other)
        results.append((result.value, result.mcse))
    assert_honest(results)


def test_a_users_metric_gets_a_bootstrap_error():
    value, influence = user_metric(lambda error: error.mean()).compute(Draws(B, 2.0))
    assert value == pytest.approx(TWINS["bias"])
    assert stats.sem(influence) == pytest.approx(stats.sem(B), rel=0.15)  # 200 resamples


def test_size_corrected_power_and_its_error():
    rng, results = np.random.default_rng(2), []
    for _ in range(300):
        null, moved = (
            Draws(shift + 2 * rng.normal(size=1000), se=np.ones(1000)) for shift in (0, 4)
        )
        own, critical = corrected_power(moved, null)
        results.append((own.value, np.hypot(own.mcse, critical.mcse)))
    assert np.mean(results, axis=0)[0] == pytest.approx(stats.norm.sf(Z - 2), abs=0.01)
    assert_honest(results)


def test_intervals_use_t_quantiles_own_limits_and_levels():
    df = np.where(np.arange(500) % 2, 3.0, np.inf)
    expected = np.mean(np.abs(B - 2) <= stats.t.ppf(0.9, df) * SE)
    assert measure("coverage", Draws(B, 2.0, SE, df=df, level=0.8)).value == expected
    own = Draws(B, 2.0, SE, lower=B - 0.1, upper=B + 9)
    assert measure("coverage", own).value == np.mean(B <= 2.1)
    assert measure("rejection", Draws(SE, p_value=True, test_level=0.3)).value == np.mean(SE <= 0.3)


def test_conditional_variances_add_into_the_squares():
    draws = Draws(B, 2.0, variance=SE)
    assert measure("mse", draws).value == pytest.approx(TWINS["mse"] + SE.mean())
    assert measure("sd", draws).value ** 2 == pytest.approx(B.var(ddof=1) + SE.mean())
    assert measure("mad", draws) is None


def test_a_runaway_fit_is_noticed():
    assert is_fragile(Draws(np.append(B, 50))) and not is_fragile(Draws(B))


@given(
    st.floats(-50, 50), st.floats(0.1, 50), st.sampled_from(["bias", "sd", "rmse", "mad", "mae"])
)
def test_metrics_and_their_errors_scale_with_the_estimates(shift, scale, name):
    base, moved = (
        measure(name, Draws(B, 2.0)),
        measure(name, Draws(shift + scale * B, shift + scale * 2)),
    )
    assert (moved.value, moved.mcse) == pytest.approx(
        (scale * base.value, scale * base.mcse), rel=1e-6
    )
