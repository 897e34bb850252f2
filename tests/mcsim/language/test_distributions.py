import numpy as np
import pytest
from scipy import stats

from mcsim.errors import InputError
from mcsim.language.distributions import DISTRIBUTIONS
from mcsim.language.evaluate import evaluate
from mcsim.language.expression import parse
from mcsim.language.scope import Scope
from mcsim.language.seeding import chunk_states, quick_generator
from mcsim.language.streams import Streams, normal_draws

LAWS = {
    "normal(1, 2)": stats.norm(1, 2),
    "lognormal(1, 0.5)": stats.lognorm(0.5, scale=np.e),
    "uniform(-1, 3)": stats.uniform(-1, 4),
    "exponential(3)": stats.expon(scale=3),
    "chi_square(3)": stats.chi2(3),
    "student_t(4)": stats.t(4),
    "cauchy(1, 2)": stats.cauchy(1, 2),
    "logistic(1, 2)": stats.logistic(1, 2),
    "laplace(1, 2)": stats.laplace(1, 2),
    "gamma(2, 3)": stats.gamma(2, scale=3),
    "beta(2, 5)": stats.beta(2, 5),
    "f(4, 9)": stats.f(4, 9),
    "weibull(1.5, 2)": stats.weibull_min(1.5, scale=2),
    "pareto(3, 2)": stats.pareto(3, scale=2),
    "truncated_normal(1, 2, -1, 2)": stats.truncnorm(-1, 0.5, 1, 2),
    "truncated_normal(0, 1, low=40)": stats.truncnorm(40, np.inf),
    "negative_binomial(2.5, 0.4)": stats.nbinom(2.5, 0.4),
    "poisson(2000)": stats.poisson(2000),
    "bernoulli(0.3)": stats.bernoulli(0.3),
    "binomial(7, 0.3)": stats.binom(7, 0.3),
    "poisson(2.5)": stats.poisson(2.5),
    "choice([1, 4, 9], [0.2, 0.5, 0.3])": stats.rv_discrete(values=([1, 4, 9], [0.2, 0.5, 0.3])),
    "multivariate_normal([0, 2], [[1, 1], [1, 9]])[1]": stats.norm(2, 3),
}


def draw(text, **values):
    return evaluate(parse(text), Scope(values, (4, 10_000), np.random.default_rng(3)))


def test_every_distribution_is_checked_here():
    assert {text.partition("(")[0] for text in LAWS} == DISTRIBUTIONS.keys()


@pytest.mark.parametrize("text", LAWS)
def test_draws_follow_scipys_law(text):
    draws, points = draw(text), LAWS[text].ppf([0.1, 0.3, 0.5, 0.7, 0.9])
    shares = [(draws <= point).mean() for point in points]
    np.testing.assert_allclose(shares, LAWS[text].cdf(points), atol=0.01)  # 4 standard errors


@pytest.mark.parametrize("text", [text for text in LAWS if "multivariate" not in text])
@pytest.mark.parametrize("by_row", [False, True])
def test_cdf_and_quantile_agree_with_scipy(text, by_row):
    name, _, rest = text.partition("(")
    rest = f"zero + {rest}" if by_row and name != "choice" else rest
    law, u = LAWS[text], np.array([1e-9, 0.01, 0.25, 0.55, 0.9, 0.999999, np.nan, 1.5])
    x = np.append(law.ppf(u[:6]), [law.ppf(0.6) + 0.25, -1e3, np.nan])
    quantiles = draw(f"{name}_quantile(u, {rest}", u=u, zero=np.zeros(8))
    np.testing.assert_allclose(quantiles, law.ppf(u), rtol=1e-7)
    cdf = draw(f"{name}_cdf(x, {rest}", x=x, zero=np.zeros(9))
    np.testing.assert_allclose(cdf, law.cdf(x), rtol=1e-7, atol=1e-13)


@pytest.mark.parametrize("text", [t for t in LAWS if "[" not in t] + ["choice([1, 2], [.5, .5])"])
def test_a_missing_parameter_gives_a_missing_draw(text):
    gap = np.where(np.arange(10_000) == 5, np.nan, 0.0)
    text = text.replace("[.5", "[gap + .5") if "[" in text else text.replace("(", "(gap + ")
    assert (np.isnan(draw(text, gap=gap)) == np.isnan(gap)).all()


@pytest.mark.parametrize(
    ("cov", "expected"),
    [
        ("4 * toeplitz(-0.5)", 4 * (-0.5) ** abs(np.subtract.outer(range(3), range(3)))),
        ("exchangeable(0.3) / 2", (0.3 + 0.7 * np.eye(3)) / 2),
        ("exchangeable(-0.5)", 1.5 * np.eye(3) - 0.5),
        ("[[1e30, 0, 0], [0, 1, 1], [0, 1, 1]]", np.array([[1e30, 0, 0], [0, 1, 1], [0, 1, 1]])),
    ],
)
def test_patterns_of_covariance(cov, expected):
    found = np.cov([z.ravel() for z in draw(f"multivariate_normal([1, 2, 3], {cov})")])
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    np.testing.assert_allclose(found / scale, expected / scale, atol=0.03)


def test_normal_gives_numpys_own_numbers():
    expected = np.random.default_rng(3).standard_normal((4, 10_000))
    np.testing.assert_array_equal(draw("normal(0, 1)"), expected)


@pytest.mark.parametrize("entropy", [5, 2**128 - 12345])
@pytest.mark.parametrize("key", [(1, 0, 0), (1, 2**32 - 1, 511), (1, 77, 512), (1, 77, 10**8)])
def test_a_quick_generator_is_numpys_own(entropy, key):
    seed = np.random.SeedSequence(entropy, spawn_key=key)
    expected = np.random.Generator(np.random.SFC64(seed)).random(5)
    np.testing.assert_array_equal(quick_generator(entropy, key).random(5), expected)


@pytest.mark.parametrize("entropy", [5, 2**128 - 12345])
def test_streams_give_the_numbers_of_numpys_own_generators(entropy):
    streams = Streams(chunk_states(entropy, 510, 514))
    size, df = (8, 3000), np.arange(1.0, 9)[:, None]
    normal = normal_draws(streams, 0.0, 1.0, np.empty(size))
    found = [normal, streams.chisquare(df, size), streams.random(size)]
    for j, chunk in enumerate(range(510, 514)):
        seed = np.random.SeedSequence(entropy, spawn_key=(0, chunk))
        rng, own, size = (
            np.random.Generator(np.random.SFC64(seed)),
            slice(2 * j, 2 * j + 2),
            (2, 3000),
        )
        expected = [rng.standard_normal(size), rng.chisquare(df[own], size), rng.random(size)]
        np.testing.assert_allclose([draws[own] for draws in found], expected, rtol=1e-15)


def test_each_call_is_a_fresh_draw():
    assert draw("normal(0, 1) - normal(0, 1)").std() == pytest.approx(2**0.5, rel=0.02)


@pytest.mark.parametrize("rho", [-0.6, 1.0])
def test_multivariate_normal_has_its_covariance(rho):
    a, b = draw("multivariate_normal([0, 0], [[1, 2 * rho], [2 * rho, 4]])", rho=rho)
    np.testing.assert_allclose(
        np.cov(a.ravel(), b.ravel()), [[1, 2 * rho], [2 * rho, 4]], rtol=0.04
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("normal(0, -1)", "sd must be 0 or more, but is -1"),
        ("normal(0, sqrt(-1))", "sd must be 0 or more, but is nan"),
        ("bernoulli(normal(0, 1))", "p must lie between 0 and 1"),
        ("uniform(2, 1)", "high - low"),
        ("student_t(0)", "df must be above 0"),
        ("binomial(2.5, 0.5)", "whole number"),
        ("poisson(1e30)", "in poisson"),
        ("choice([1, 2], [0.5, 0.6])", "add up to 1"),
        ("choice(['a', 1])", "all numbers, or all words"),
        ("truncated_normal(0, 1, 2, 1)", "high - low"),
        ("multivariate_normal([0, 0, 0], exchangeable(-0.6))", "below -0.5"),
        ("multivariate_normal([0, 0], toeplitz(1.1))", "between -1 and 1"),
        ("multivariate_normal([0, 0, 0], [[1e9, 0, 0], [0, .01, .012], [0, .012, .01]])", "of 1.2"),
        ("multivariate_normal([0, 0], [[1e20, 0], [0, -1]])", "variance 2 is negative"),
        ("multivariate_normal([0, 0], [[0, 1e-9], [1e-9, 1]])", "semi-definite"),
        (
            "multivariate_normal([0, 0, 0], [[1e20, 9e9, 9e9], [9e9, 1, -.9], [9e9, -.9, 1]])",
            "cannot all hold",
        ),
        ("multivariate_normal([0, 0], [[1, 2], [2, 1]])", "positive semi-definite"),
        ("multivariate_normal([0, 0], [[1, 0.5], [0, 1]])", "symmetric"),
        ("multivariate_normal([0, 0], [1, 1])", "list of k"),
    ],
)
def test_invalid_parameters(text, message):
    with pytest.raises(InputError, match=message):
        draw(text)
