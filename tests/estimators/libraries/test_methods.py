"""Each listed method against a direct call of its library."""

import inspect
import sys

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from sklearn import linear_model as sk
from statsmodels.discrete.conditional_models import ConditionalLogit
from statsmodels.miscmodels.ordinal_model import OrderedModel

from estimators.core.errors import BadArgument, BadData, NoConvergence, RankDeficient, Separation
from estimators.core.registry import find
from estimators.libraries import catalogue

pytestmark = pytest.mark.filterwarnings("ignore")

N, rng = 120, np.random.default_rng(5)
g = np.arange(N) // 6
x, d, w = rng.normal(size=N), 1.0 * (rng.random(N) < 0.5), rng.uniform(1, 2, N)
X, Z = np.column_stack([np.ones(N), x, d]), np.column_stack([x, d])
y = 1 + x + 0.5 * d + rng.normal(size=N) + rng.normal(size=20)[g]
chosen, rank = 1.0 * (y > 1), np.digitize(y, [0.5, 2]) + 1.0
count = 1.0 * rng.poisson(np.exp(1 + 0.4 * x) * rng.gamma(2, 0.5, N))
time, event = rng.exponential(np.exp(0.5 * d)), 1.0 * (rng.random(N) < 0.8)
CLUSTERED = {"cov_type": "cluster", "cov_kwds": {"groups": g}}


def call(name, outcome, columns=None, **options):
    method = find(name)
    columns = {"x": x, "d": d} if columns is None else columns
    offered = {"y": outcome, "X": np.column_stack([np.ones(N), *columns.values()]), "rng": 7}
    offered["terms"] = ("Intercept", *columns)
    given = {key: offered[key] for key in method.inputs if key in offered}
    return method.function(**method.prepare(given | options))


MODELS = {
    "OLS": (y, {"groups": g}, lambda: sm.OLS(y, X).fit(**CLUSTERED)),
    "WLS": (y, {"weights": w, "cov_type": "hc3"}, lambda: sm.WLS(y, X, w).fit(cov_type="HC3")),
    "GLSAR": (y, {"order": 2}, lambda: sm.GLSAR(y, X, 2).iterative_fit(50)),
    "QuantReg": (y, {"q": 0.25}, lambda: sm.QuantReg(y, X).fit(0.25)),
    "RLM": (
        y,
        {"M": "tukey_biweight", "tuning": 4},
        lambda: sm.RLM(y, X, sm.robust.norms.TukeyBiweight(4)).fit(),
    ),
    "ARIMA": (y, {"order": [1, 0, 0]}, lambda: sm.tsa.ARIMA(y, X, (1, 0, 0), trend="n").fit()),
    "GLM": (
        time,
        {"family": "gamma", "link": "log", "offset": w},
        lambda: sm.GLM(time, X, sm.families.Gamma(sm.families.links.Log()), offset=w).fit(),
    ),
    "Logit": (chosen, {"groups": g}, lambda: sm.Logit(chosen, X).fit(disp=0, **CLUSTERED)),
    "Probit": (chosen, {}, lambda: sm.Probit(chosen, X).fit(disp=0)),
    "Poisson": (count, {"exposure": w}, lambda: sm.Poisson(count, X, exposure=w).fit(disp=0)),
    "NegativeBinomial": (count, {}, lambda: sm.NegativeBinomial(count, X).fit(disp=0)),
    "MNLogit": (rank, {}, lambda: sm.MNLogit(rank, X).fit(disp=0)),
    "OrderedModel": (rank, {}, lambda: OrderedModel(rank, Z).fit(method="bfgs", disp=0)),
    "MixedLM": (y, {"groups": g}, lambda: sm.MixedLM(y, X, g).fit()),
    "GEE": (
        count,
        {"groups": g, "family": "poisson", "cov_struct": "exchangeable"},
        lambda: sm.GEE(
            count, X, g, family=sm.families.Poisson(), cov_struct=sm.cov_struct.Exchangeable()
        ).fit(),
    ),
    "ConditionalLogit": (
        chosen,
        {"groups": g},
        lambda: ConditionalLogit(chosen, Z, groups=g).fit(disp=0),
    ),
    "PHReg": (time, {"status": event}, lambda: sm.PHReg(time, Z, event).fit()),
}
NAMES = {
    "ARIMA": ("Intercept", "x", "d", "ar1", "sigma2"),
    "NegativeBinomial": ("Intercept", "x", "d", "alpha"),
    "MNLogit": ("Intercept[2]", "x[2]", "d[2]", "Intercept[3]", "x[3]", "d[3]"),
    **dict.fromkeys(["OrderedModel", "ConditionalLogit", "PHReg"], ("x", "d")),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_model_of_statsmodels(name):
    outcome, options, direct = MODELS[name]
    fit, result = call(f"statsmodels.{name}", outcome, **options), direct()
    names = NAMES.get(name, ("Intercept", "x", "d"))
    assert (fit.names or names) == names and fit.converged
    np.testing.assert_allclose(fit.params, result.params.ravel("F")[: len(names)], rtol=1e-8)
    np.testing.assert_allclose(fit.se, result.bse.ravel("F")[: len(names)], rtol=1e-6)
    lower = fit.params - stats.t.ppf(0.975, min(fit.df, 1e12)) * fit.se
    np.testing.assert_allclose(lower, result.conf_int().reshape(-1, 2)[: len(names), 0], atol=1e-6)


def test_the_inflation_of_zeros_follows_the_counts_coefficients():
    zeros = count * (w < 1.7)
    fit = call("statsmodels.ZeroInflatedPoisson", zeros)
    result = sm.ZeroInflatedPoisson(zeros, X).fit(disp=0, maxiter=200)
    assert fit.names == ("Intercept", "x", "d", "inflate_Intercept")
    np.testing.assert_allclose([fit.params, fit.se], np.roll([result.params, result.bse], -1, 1))


PENALISED = {
    "LinearRegression": {"positive": True},
    "Lasso": {"alpha": 0.2},
    "LassoCV": {"cv": 3},
    "LassoLarsIC": {"criterion": "bic"},
    "Ridge": {"alpha": 20},
    "RidgeCV": {"alphas": [1, 5, 25]},
    "ElasticNet": {"alpha": 0.1, "l1_ratio": 0.3},
    "ElasticNetCV": {"l1_ratio": [0.2, 0.9], "cv": 2},
    "LogisticRegression": {"C": 0.5},
    "QuantileRegressor": {"quantile": 0.3, "alpha": 0.01},
    "TheilSenRegressor": {},
}


@pytest.mark.parametrize("name", PENALISED)
def test_a_model_of_sklearn(name):
    outcome, options = chosen if name == "LogisticRegression" else y, PENALISED[name]
    columns = {"x": x} if name == "TheilSenRegressor" else {"x": x, "d": d}
    fit = call(f"sklearn.{name}", outcome, columns, **options)
    model = getattr(sk, name)(**options).fit(Z[:, : len(columns)], outcome)
    assert fit.names == ("Intercept", *columns) and fit.se is None
    np.testing.assert_allclose(fit.params, np.append(model.intercept_, model.coef_), rtol=1e-9)
    assert fit.extra.get("alpha", 0) == pytest.approx(getattr(model, "alpha_", 0))


def test_standardised_coefficients_are_in_the_regressors_own_units():
    fit = call("sklearn.Lasso", y, {"x": 100 * x, "d": d}, alpha=0.1, standardize=True)
    model = sk.Lasso(0.1).fit(stats.zscore(Z), y)
    np.testing.assert_allclose(fit.predict(X * [1, 100, 1]), model.predict(stats.zscore(Z)))


def test_shuffled_folds_come_from_rng():
    alphas = [call("sklearn.RidgeCV", y, **options).extra["alpha"] for options in SHUFFLES]
    assert alphas[0] == alphas[1] != alphas[2]


SHUFFLES = [
    {"cv": 2, "shuffle": True, "alphas": np.geomspace(0.1, 100, 15).tolist(), "rng": seed}
    for seed in (1, 1, 2)
]
ALONE, PAIR, TWO, THREE = {}, {"x": x}, {"d": d}, {"b": rank == 2, "c": rank == 3}
two, three = (y[d == 1], y[d == 0]), [w[rank == level] for level in (1, 2, 3)]
table, ols = stats.contingency.crosstab(d, chosen).count, sm.OLS(y, X).fit()
LESS = {"alternative": "less"}
SCIPY = {
    "ttest_1samp": (y, ALONE, {"popmean": 1}, [y]),
    "ttest_ind": (y, TWO, {"equal_var": False} | LESS, two),
    "ttest_rel": (y, PAIR, LESS, [y, x]),
    "wilcoxon": (y, PAIR, LESS, [y, x]),
    "binomtest": (d, ALONE, {"p": 0.4}, [int(d.sum()), N]),
    "kstest": (time, ALONE, {"cdf": "expon", "args": [0, 2]}, [time]),
    "levene": (w, THREE, {"center": "mean"}, three),
    "chi2_contingency": (chosen, TWO, {"correction": False}, [table]),
    **dict.fromkeys(["shapiro", "jarque_bera", "normaltest"], (y, ALONE, {}, [y])),
    **dict.fromkeys(["mannwhitneyu", "ranksums", "brunnermunzel", "ks_2samp"], (y, TWO, LESS, two)),
    **dict.fromkeys(["f_oneway", "kruskal", "bartlett", "fligner"], (w, THREE, {}, three)),
    **dict.fromkeys(["pearsonr", "spearmanr", "kendalltau"], (w, PAIR, LESS, [x, w])),
}


@pytest.mark.parametrize("name", SCIPY)
def test_a_test_of_scipy(name):
    outcome, columns, options, samples = SCIPY[name]
    fit = call(f"scipy.{name}", outcome, columns, **options)
    result = getattr(stats, name)(*samples, **options)
    assert fit.names == ("statistic", "p_value")
    np.testing.assert_allclose(fit.params, [result.statistic, result.pvalue], rtol=1e-10)


OTHERS = {
    "statsmodels.het_breuschpagan": (y, None, lambda: sm.stats.het_breuschpagan(ols.resid, X)[:2]),
    "statsmodels.het_white": (y, None, lambda: sm.stats.het_white(ols.resid, X)[:2]),
    "statsmodels.acorr_breusch_godfrey": (
        y,
        None,
        lambda: sm.stats.acorr_breusch_godfrey(ols, 1)[:2],
    ),
    "statsmodels.acorr_ljungbox": (y, ALONE, lambda: sm.stats.acorr_ljungbox(y, [10]).iloc[0]),
    "statsmodels.linear_reset": (
        y,
        None,
        lambda: [(test := sm.stats.linear_reset(ols)).statistic, test.pvalue],
    ),
    "statsmodels.adfuller": (y, ALONE, lambda: sm.tsa.adfuller(y)[:2]),
    "statsmodels.kpss": (y, ALONE, lambda: sm.tsa.kpss(y)[:2]),
    "statsmodels.coint": (y, PAIR, lambda: sm.tsa.coint(y, x)[:2]),
    "statsmodels.survdiff": (time, TWO, lambda: sm.duration.survdiff(time, np.ones(N), d)),
    "scipy.linregress": (y, PAIR, lambda: np.polyfit(x, y, 1)[::-1]),
    "scipy.theilslopes": (y, PAIR, lambda: stats.theilslopes(y, x)[1::-1]),
    "scipy.fisher_exact": (chosen, TWO, lambda: [stats.fisher_exact(table).pvalue]),
    "scipy.permutation_test": (
        y,
        TWO,
        lambda: [
            (test := stats.permutation_test(two, difference, rng=7)).statistic,
            test.pvalue,
        ],
    ),
}


def difference(a, b, axis):
    return a.mean(axis) - b.mean(axis)


@pytest.mark.parametrize("name", OTHERS)
def test_another_method(name):
    outcome, columns, direct = OTHERS[name]
    np.testing.assert_allclose(call(name, outcome, columns).params, direct(), rtol=1e-9)


def test_every_listed_method_is_compared_described_and_typed():
    tested = {*OTHERS, "statsmodels.ZeroInflatedPoisson"}
    for library, cases in {"statsmodels": MODELS, "sklearn": PENALISED, "scipy": SCIPY}.items():
        tested |= {f"{library}.{name}" for name in cases}
    assert tested == set(catalogue())
    for method in catalogue().values():
        assert method.summary.endswith(".") and method.built_in
        assert all(o.annotation is not inspect.Parameter.empty for o in method.options.values())


@pytest.mark.parametrize(
    "name", ["statsmodels.glm", "STATSMODELS.GLM", "statsmodels.api.GLM", "statsmodels.GLM"]
)
def test_a_name_may_have_any_case(name):
    assert find(name).name == "statsmodels.GLM"


@pytest.mark.parametrize(
    ("name", "outcome", "columns", "options", "error", "message"),
    [
        ("statsmodels.load_pickle", y, None, {}, BadArgument, "not among the methods listed"),
        ("statsmodels.GLM", y, None, {"family": "__class__"}, BadArgument, "Choose from"),
        ("statsmodels.GLM", y, None, {"alpha": 2}, BadArgument, "belongs to the family"),
        ("statsmodels.OLS", y, None, {"cov_type": "HAC"}, BadArgument, "maxlags"),
        ("scipy.shapiro", y, None, {}, BadArgument, "y ~ 1"),
        ("scipy.kstest", y, ALONE, {"cdf": "t"}, BadArgument, "'args' of t are df"),
        ("scipy.ttest_ind", y, THREE, {}, BadData, "two groups"),
        ("scipy.f_oneway", y, PAIR, {}, BadData, "a group of its own"),
        ("statsmodels.GLM", y, None, {"family": "poisson"}, BadData, "negative"),
        ("statsmodels.Logit", y, None, {}, BadData, "unit interval"),
        ("statsmodels.OLS", y, None, {"groups": 0 * g}, BadData, "one group"),
        ("statsmodels.QuantReg", y, {"x": x, "z": 2 * x}, {}, RankDeficient, "combination"),
        ("statsmodels.GLM", 1.0 * (x > 0), PAIR, {"family": "binomial"}, Separation, "perfectly"),
        ("statsmodels.PHReg", time, TWO, {"status": d}, NoConvergence, "no maximum"),
    ],
)
def test_what_cannot_be_fitted_is_named(name, outcome, columns, options, error, message):
    with pytest.raises(error, match=message):
        call(name, outcome, columns, **options)


def test_a_warning_becomes_a_flag():
    assert call("statsmodels.QuantReg", y, max_iter=2).flags == ("IterationLimitWarning",)


def test_without_the_library_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn", None)
    with pytest.raises(BadArgument, match=r"pip install scikit-learn.*\[libraries\]"):
        find("sklearn.LassoCV")
