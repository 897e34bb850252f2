import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mcsim.errors import InputError
from mcsim.metrics.definitions import METRICS
from mcsim.metrics.draws import Draws
from mcsim.metrics.measure import measure
from mcsim.metrics.power import corrected_power
from mcsim.metrics.user import register_metric, user_metric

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
    "median_ae": np.median(np.abs(B - 2)),
    "quantile(0.05)": np.quantile(B, 0.05),
    "sd_se": SE.std(ddof=1),
    "width": np.mean(2 * Z * SE),
    "mad": stats.median_abs_deviation(B),
    "mean_se": SE.mean(),
    "model_se": np.mean(SE**2) ** 0.5,
    "coverage": np.mean(np.abs(B - 2) <= Z * SE),
    "rejection": np.mean(np.abs(B - 1.5) > Z * SE),
}


NAMES = [*METRICS, "quantile(0.05)"]


@pytest.mark.parametrize("name", NAMES)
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
PAIRED = ["rmse_ratio", "bias_difference", "mad_ratio", "relative_gap", "quantile(0.9)_difference"]


@pytest.mark.parametrize(
    ("name", "law"),
    [(name, law) for name in [*NAMES, *PAIRED] for law in ("laplace", "skewed")]
    + [(name, "cauchy") for name in ("median", "mad", "median_ae", "quantile(0.05)")],
)
def test_errors_are_honest_under_heavy_tails_and_pairing(name, law):
    rng, results = np.random.default_rng(1), []
    for b in LAWS[law].rvs((300, 600), random_state=rng):
        other = Draws(30 + b + 0.5 * rng.normal(size=600), 31.0)
        result = measure(name, Draws(30 + b, 31.0, rng.uniform(0.5, 2, 600), null=30), other)
        results.append((result.value, result.mcse))
    assert_honest(results)


@pytest.mark.parametrize("name", ["rmse_ratio", "sd_ratio", "sd_se_ratio", "width", "width_ratio"])
def test_errors_are_honest_without_a_fourth_moment(name):
    rng, results = np.random.default_rng(3), []
    for a, b in rng.standard_t(3, (1000, 2, 200)):
        own, other = (Draws(values, 0.0, np.abs(values)) for values in (a, 0.7 * a + 0.7 * b))
        result = measure(name, own, other)
        results.append((result.value, result.mcse))
    values, errors = np.array(results).T
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(values.std(), rel=0.08)


def test_the_error_of_a_ratio_is_the_jackknifes():
    a, b = B[:40] - 2, (B[:40] + B[40:80]) / 2 - 2
    without = [np.delete(a, i).std() / np.delete(b, i).std() for i in range(40)]
    assert measure("sd_ratio", Draws(a), Draws(b)).mcse == pytest.approx(
        np.sqrt(39) * np.std(without), rel=0.03
    )
    without = [np.sqrt(np.delete(a**2, i).sum() / np.delete(b**2, i).sum()) for i in range(40)]
    assert measure("rmse_ratio", Draws(a, 0.0), Draws(b, 0.0)).mcse == pytest.approx(
        np.sqrt(39) * np.std(without)
    )


def test_trimming_is_scipys():
    padded = Draws(np.append([np.nan, np.inf], B), 2.0, np.append([1, 1], SE), trim=0.1)
    result = measure("mean", padded)
    assert result.value == pytest.approx(stats.trim_mean(B, 0.1))
    assert result.mcse == pytest.approx(stats.mstats.trimmed_stde(B, (0.1, 0.1)), rel=1e-6)
    assert (result.n_ok, result.n_failed, result.trim) == (500, 2, 0.1)
    assert measure("sd", padded).value == pytest.approx(stats.trimboth(B, 0.1).std(ddof=1))
    assert measure("mean_se", padded).value == pytest.approx(SE[np.argsort(B)][50:-50].mean())


@pytest.mark.parametrize(("law", "trim"), [("cauchy", 0.05), ("skewed", 0.01), ("laplace", 0.2)])
@pytest.mark.parametrize("name", ["bias", "sd", "rmse_ratio", "median", "mean_se", "coverage"])
def test_errors_allow_for_the_trimming(name, law, trim):
    rng, results = np.random.default_rng(4), []
    for b in LAWS[law].rvs((300, 1200), random_state=rng):
        se = rng.uniform(0.2, 1, 1200) + 0.1 * np.abs(b)
        other = Draws(b + rng.normal(size=1200), 0.0, trim=trim)
        result = measure(name, Draws(b, 0.0, se, trim=trim), other)
        results.append((result.value, result.mcse))
    assert_honest(results)


@pytest.mark.parametrize("name", ["bias", "median_bias", "rmse", "median_ae", "coverage"])
def test_a_truth_for_each_replication_is_taken_off_its_own_estimate(name):
    truths = np.random.default_rng(5).normal(size=500)
    truths[:4] = np.nan
    varying = Draws(B + truths, 2 + truths, SE)
    varying.estimate[:4] = 1.0
    result, fixed = measure(name, varying), measure(name, Draws(B[4:], 2.0, SE[4:]))
    assert (result.value, result.mcse) == pytest.approx((fixed.value, fixed.mcse))
    assert (result.n_ok, result.n_failed) == (496, 4)
    assert measure(name, varying.centred()).value == pytest.approx(fixed.value)


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_one_sided_tests_are_scipys(alternative):
    samples = np.random.default_rng(6).normal(0.2, 1, (400, 6))
    draws = Draws(
        samples.mean(1), se=stats.sem(samples, 1), df=5.0, null=0.1, alternative=alternative
    )
    p_values = stats.ttest_1samp(samples, 0.1, axis=1, alternative=alternative).pvalue
    assert measure("rejection", draws).value == np.mean(p_values < 0.05)


def test_a_users_metric_may_have_defaults_and_take_the_name_of_a_later_built_in():
    register_metric("width", lambda estimate, share=0.25: np.quantile(estimate, share))
    assert measure("width", Draws(B)).value == np.quantile(B, 0.25)
    trimmed = measure("width_difference", Draws(B, trim=0.1), Draws(B))
    assert trimmed.value == np.quantile(stats.trimboth(B, 0.1), 0.25) - np.quantile(B, 0.25)
    with pytest.raises(InputError, match="built-in metric"):
        register_metric("bias", np.mean)
    with pytest.raises(InputError, match="not 'share'"):
        register_metric("low", lambda estimate, share: 0.0)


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
    assert measure("mean", Draws(np.append(B, 50))).fragile
    assert measure("rmse_ratio", Draws(B, 2.0), Draws(np.append(B[1:], 50), 2.0)).fragile
    assert not measure("mean", Draws(B)).fragile
    assert not measure("mean", Draws(np.append(B, 50), trim=0.01)).fragile
    assert not measure("mean", Draws(1.0 * (np.quantile(B, 0.99) < B))).fragile
    assert measure("width", Draws(B, se=np.append(SE[1:], 50))).fragile
    assert not measure("width", Draws(B, se=np.append(SE[1:], 3))).fragile
    assert measure("quantile(0.002)", Draws(B)).fragile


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
