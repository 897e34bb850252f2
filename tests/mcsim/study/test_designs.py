"""What designs draw, against closed forms and plain NumPy."""

import pickle

import numpy as np
import pytest

from mcsim.errors import InputError
from mcsim.language.formula import parse_formula
from mcsim.language.user import FUNCTIONS, UserFunction
from mcsim.notices import collecting
from mcsim.spec.load import load_spec
from mcsim.study.building import build_design
from mcsim.study.design import DESIGNS
from mcsim.study.study import open_study
from mcsim.study.trial import check_design

PANEL = {"firm": "(row() - 1) // 4"}


def design(variables, size=40, constants=None, **keys):
    section = {"size": size, "variables": variables} | keys
    spec = {"design": section, "constants": constants, "estimators": {"ols": {"formula": "y ~ 1"}}}
    experiment = open_study(load_spec(spec)).experiment(None)
    return build_design(experiment.spec.design, experiment.place / "design", experiment.cells[0], 0)


def columns(samples):
    values = samples.scope.values
    return {
        name: samples.scope.spread(values[name]) for name in samples.variables if name in values
    }


def drawn(variables, size=40, **keys):
    return columns(design(variables, size, **keys).draw(0))


def notices(variables, **keys):
    with collecting() as heard:
        check_design(design(variables, **keys))
    return heard


# The mean of y in chunk 1, as drawn by the release that stored format 1.
PINNED = [
    (
        {"x": "normal(1, 2)", "y": "x + chi_square(3) * bernoulli(0.3) + uniform(-1, 2)"},
        2.3511315690877326,
    ),
    (
        PANEL | {"y": "first(normal(0, 1), by=firm) + 0.6 * lag(y, by=firm) + normal(0, 1)"},
        -0.05707853340800269,
    ),
    (
        {"y": "tanh(lag(y, 2, start=normal(0, 2))) + normal(1, sqrt(1 + 0.3 * lag(y)**2))"},
        1.5739570018474418,
    ),
    (
        {"g": "choice([1, 2, 5])", "y": "poisson(1 + 0.5 * lag(y, by=g)) + sd(g) + cumsum(g)"},
        100.11237836386965,
    ),
    ({"x, y": "multivariate_normal([0, 1], [[1, 2], [2, 4]])"}, 0.9766177950653061),
]


@pytest.mark.parametrize(("variables", "mean"), PINNED)
def test_samples_stay_as_they_were_drawn(variables, mean):
    assert columns(design(variables).draw(1))["y"].mean() == pytest.approx(mean, rel=1e-12)


@pytest.mark.parametrize(
    "variables",
    [
        *(variables for variables, _ in PINNED),
        {"z[3]": "multivariate_normal(0, toeplitz(0.5))", "y": "gamma(exp(z @ 1)) + median(z1)"},
        PANEL | {"d": "assign(3, cluster=firm)", "y": "permute(rank(normal(0, 1)), by=d)"},
        {"w": "choice(['a', 'b'])", "y": "where(lag(w) == 'a', mean(uniform(), by=w), nan)"},
    ],
)
def test_a_batch_holds_what_its_chunks_hold_alone(variables):
    made = design(variables)
    batch = made.draw_many(1, 4)
    assert len(batch) == 3 * made.chunk
    alone = columns(pickle.loads(pickle.dumps(made)).draw(2))
    for name, values in columns(batch[made.chunk : 2 * made.chunk]).items():
        np.testing.assert_array_equal(values, alone[name])


def test_a_block_is_its_columns():
    variables = {
        "z[k]": "multivariate_normal(1, 4 * toeplitz(0.5))",
        "e[k]": "z + normal(0, sequence(k))",
        "y": "z @ (1 / k) + z @ beta + e @ toeplitz(0.5) @ z + max(z1, z2)",
    }
    s = drawn(variables, 2000, constants={"k": 3, "beta": [1, 0, "-k"]})
    z, e = (np.stack([s[f"{name}{j}"] for j in (1, 2, 3)], axis=-1) for name in "ze")
    root = 0.5 ** abs(np.subtract.outer(range(3), range(3)))
    expected = z.mean(-1) + z @ [1, 0, -3] + (e @ root * z).sum(-1) + z[..., :2].max(-1)
    np.testing.assert_allclose(s["y"], expected, atol=1e-10)
    np.testing.assert_allclose(np.cov(z.reshape(-1, 3).T), 4 * root, atol=0.12)
    np.testing.assert_allclose(np.cov((e - z).reshape(-1, 3).T), np.diag([1, 4, 9]), atol=0.2)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("y ~ z + z1", "Intercept z1 z2"),
        ("y ~ x * z - z2", "Intercept x z1 x:z1 x:z2"),
        ("~ 0 + exp(z) + I(z @ 1) + none + x:none", "exp(z1) exp(z2) I(z@1)"),
    ],
)
def test_a_block_in_a_formula(text, terms):
    made = design({"x": "normal()", "z[2]": "normal()", "none[0]": "normal()", "y": "none @ 1"})
    names, _ = parse_formula(text, made.blocks).matrix(made.draw(0).scope)
    assert [name.replace(" ", "") for name in names] == terms.split()


@pytest.mark.parametrize(
    ("law", "rho"), [("uniform()", 0), ("multivariate_normal(0, toeplitz(.7))", 0.7)]
)
def test_a_block_takes_its_law_from_the_cell(law, rho):
    s = drawn({"e[2]": "law"}, 400, constants={"law": law})
    assert np.corrcoef(s["e1"].ravel(), s["e2"].ravel())[0, 1] == pytest.approx(rho, abs=0.03)


def test_a_lag_past_the_last_row_gets_a_notice():
    assert "missing in every row" in notices({"x": "normal()", "y": "lag(x, 40)"})[0]


def test_a_users_function_takes_and_gives_a_block_as_a_matrix(monkeypatch):
    monkeypatch.setitem(FUNCTIONS, "running", UserFunction(lambda z: z.cumsum(axis=1)))
    s = drawn({"z[2]": "normal()", "w[2]": "running(z)"})
    np.testing.assert_array_equal([s["w1"], s["w2"]], [s["z1"], s["z1"] + s["z2"]])


def test_samples_of_a_function_are_joined_while_they_are_equally_long(monkeypatch):
    def ragged(rng):
        return {"x": rng.normal(size=3 + (rng.random() < 0.3))}

    monkeypatch.setitem(DESIGNS, "ragged", UserFunction(ragged))
    made, done, batches = design({"y": "x - mean(x)"}, None, function="ragged"), 0, 0
    while done < 20:
        batch = made.draw_many(done, 20)
        for i, y in enumerate(columns(batch)["y"]):
            np.testing.assert_array_equal(y, columns(made.draw(done + i))["y"][0])
        done, batches = done + len(batch), batches + 1
    assert 1 < batches < 20


def test_fixed_variables_are_the_same_in_every_chunk():
    variables = {"z[2]": "normal()", "x": "0.8 * lag(x) + z1 + normal()", "y": "x + normal()"}
    made = design(variables, fixed=["z", "x"])
    first, later = columns(made.draw(0)), columns(design(variables, fixed=["z", "x"]).draw(5))
    for name in ("z1", "z2", "x"):
        assert (later[name] == first[name][0]).all() and first[name].std() > 0.5
    assert len(np.unique([first["y"], later["y"]])) == 2 * first["y"].size


@pytest.mark.parametrize(
    "series",
    [
        {
            "y1": "0.5 * lag(y1, by=firm) + 0.2 * lag(y2, by=firm) + e1",
            "y2": "-0.3 * lag(y1, by=firm) + 0.4 * lag(y2, by=firm) + e2",
        },
        {"y[2]": "[[0.5, 0.2], [-0.3, 0.4]] @ lag(y, by=firm) + e"},
    ],
)
def test_a_var_agrees_with_a_loop(series):
    s = drawn(PANEL | {"e[2]": "multivariate_normal(0, exchangeable(0.3))"} | series)
    y, e = (np.stack([s[f"{n}1"], s[f"{n}2"]], axis=-1).reshape(-1, 4, 2) for n in "ye")
    for t in range(4):
        before = y[:, t - 1] @ np.array([[0.5, 0.2], [-0.3, 0.4]]).T if t else 0
        np.testing.assert_allclose(y[:, t], before + e[:, t], atol=1e-12)


@pytest.mark.parametrize("shock", ["sqrt(h) * normal(0, 1)", "normal(0, sqrt(h))"])
def test_garch_has_its_recursion_and_its_variance(shock):
    s = drawn({"h": "0.2 + 0.1 * lag(e)**2 + 0.7 * lag(h, start=1)", "e": shock}, 300)
    h, e = s["h"], s["e"]
    np.testing.assert_allclose(h[:, 1:], 0.2 + 0.1 * e[:, :-1] ** 2 + 0.7 * h[:, :-1])
    assert e.var() == pytest.approx(1, abs=0.04)
    assert (e / np.sqrt(h)).var() == pytest.approx(1, abs=0.02)


def test_a_series_may_use_the_lag_of_an_earlier_one():
    s = drawn({"x": "0.5 * lag(x) + normal()", "y": "0.5 * lag(y) + lag(x)"})
    assert not s["y"][:, 0].any()
    np.testing.assert_allclose(s["y"][:, 1:], 0.5 * s["y"][:, :-1] + s["x"][:, :-1])


def test_assignment_is_exact_and_even():
    variables = PANEL | {"g": "firm % 2", "a": "assign(0.07 * 100)", "b": "assign(1 + g, by=firm)"}
    s = columns(design(variables | {"c": "assign(2, by=g, cluster=firm)"}).draw_many(0, 30))
    assert (s["a"].sum(axis=1) == 7).all()
    assert (s["b"].reshape(-1, 10, 4).sum(axis=2) == [1, 2] * 5).all()
    by_firm = s["c"].reshape(-1, 5, 2, 4)
    assert (by_firm == by_firm[..., :1]).all() and (by_firm.sum(axis=1) == 2).all()
    np.testing.assert_allclose(s["a"].mean(axis=0), 7 / 40, atol=0.035)  # 4 standard errors
    np.testing.assert_allclose(s["c"].mean(axis=0), 0.4, atol=0.045)


def test_a_permutation_keeps_values_groups_and_rows_of_a_block():
    variables = PANEL | {"x[2]": "row() * [1, -1]", "p[2]": "permute(x, by=firm)"}
    s = drawn(variables | {"q": "permute(firm, cluster=firm)"})
    assert (s["p1"] == -s["p2"]).all() and (s["p1"] != s["x1"]).mean() == pytest.approx(0.75, 0.05)
    assert (np.sort(s["p1"].reshape(-1, 4)) == s["x1"].reshape(-1, 4)).all()
    assert (np.sort(s["q"]) == s["firm"]).all() and not np.ptp(s["q"].reshape(-1, 4), axis=1).any()


def test_first_takes_a_multivariate_draw():
    s = drawn(PANEL | {"a, b": "first(multivariate_normal(0, exchangeable(0.8)), by=firm)"}, 400)
    assert not np.ptp(s["a"].reshape(-1, 4), axis=1).any()
    assert np.corrcoef(s["a"].ravel(), s["b"].ravel())[0, 1] == pytest.approx(0.8, abs=0.02)


def test_words_make_dummies_and_may_be_missing():
    variables = {"arm": "choice(arms, [0.8, 0.2])", "y": "lag(arm) == 'drug'"}
    samples = design(variables, 400, {"arms": ["control", "drug"]}).draw(0)
    s = columns(samples)
    assert np.isnan(s["y"][:, 0]).all() and (s["y"][:, 1:] == (s["arm"][:, :-1] == "drug")).all()
    assert (s["arm"] == "drug").mean() == pytest.approx(0.2, abs=0.01)
    names, matrix = parse_formula("~ lag(arm) + C(y)").matrix(samples.scope)
    assert names == ("Intercept", "lag(arm)[T.drug]", "C(y)[T.True]")
    assert np.isnan(matrix[:, :, 0]).all() and np.isfinite(matrix[:, :, 1:]).all()


def test_a_share_of_the_rows_allows_for_rounding():
    s = drawn({"d": "row() <= share * 100"}, 100, constants={"share": 0.29})
    assert (s["d"].sum(axis=1) == 29).all()


@pytest.mark.parametrize(
    ("source", "accident"),
    [
        ("log(x)", True),
        ("x ** 0.5 > 1", True),
        ("normal_quantile(x)", True),
        ("bernoulli(sqrt(x) / 9)", True),
        ("lag(log(x))", True),
        ("0.5 * lag(y) + log(x)", True),
        ("mean(x, where=x > 9)", True),
        ("where(x > 1, nan, log(x))", True),
        ("gappy + log(x)", True),
        ("where(x > 0, log(x), 0)", False),
        ("where(x > 0, log(x), nan)", False),
        ("exp(gappy) + lag(x)", False),
        ("mean(gappy) + lag(gappy, start=0)", False),
    ],
)
def test_only_an_accidental_nan_gets_a_notice(source, accident):
    variables = {"x": "normal()", "gappy": "where(x > 1, nan, x)", "y": source, "later": "2 * y"}
    heard = notices(variables)
    assert len(heard) == accident and all("'y' is not a number" in text for text in heard)


def test_accidents_are_told_by_sample_and_only_in_kept_rows():
    variables = {"x": "normal(2, 1)", "y": "log(x)"}
    samples = design(variables).draw(0)
    assert (samples.accidents["y"] == (columns(samples)["x"] < 0).any(axis=1)).all()
    assert not design(variables, keep="x > 0").draw(0).accidents


def test_a_condition_on_a_lag_does_not_stop_a_series_with_a_burn_in():
    variables = {"x": "normal()", "y": "where(lag(x) > 0, 0.5, -0.5) * lag(y) + normal()"}
    assert "start=" in notices(variables, keep="row() > 20")[0]
    assert np.isfinite(drawn(variables, keep="row() > 20")["y"]).all()


X = {"x": "normal()"}


@pytest.mark.parametrize(
    ("variables", "keys", "message"),
    [
        (X | {"y": "0.5 * lag(y) + lag(x)"}, {"keep": "row() > 9"}, r"'y' is missing.*start=0"),
        (X | {"l": "lag(x)", "y": "lag(y, 2) + l"}, {}, r"'y' is missing.* lag\(x\)"),
        (X | {"y": "0.5 * lag(y) + (lag(x) > 0)"}, {}, "'y' is missing"),
        ({"y": "x + 1"} | X, {}, "'x' is used before it is defined"),
        ({"h": "lag(e**2)", "e": "h * normal()"}, {}, r"lag\(e\)\*\*2"),
        ({"z[2]": "normal()", "y": "z @ [1, 2, 3]"}, {}, "a block of 2 meets a list of 3"),
        ({"z[2]": "normal()", "y": "2 * z"}, {}, "a block of 2 columns for one name"),
        ({"z[2]": "normal()", "y": "z[1]"}, {}, "columns are z1, z2"),
        ({"z[2]": "normal()", "y": "z3"}, {}, "unknown name 'z3'"),
        ({"z[2]": "normal()", "z1": "1"}, {}, "'z1' is defined twice"),
        ({"z[3]": "multivariate_normal([0, 0], toeplitz(0))"}, {}, "defines 3 columns"),
        (X | {"z[2]": "x"}, {}, "its own draw"),
        ({"z": "multivariate_normal(0, toeplitz(0.5))"}, {}, "how many columns"),
        ({"z[2.5]": "normal()"}, {}, "whole number"),
        ({"z[1e9]": "normal()"}, {}, "the limit is 1,000"),
        ({"z[1000]": "normal()"}, {"size": 10**6}, "past the limit"),
        (X, {"fixed": "xx"}, "Did you mean 'x'"),
        (X | {"y": "x + normal()"}, {"fixed": "y"}, "Fix 'x' too"),
        ({"a, b": "multivariate_normal(0, toeplitz(0))"}, {"fixed": "a"}, "Fix both"),
        ({"d": "assign(41)"}, {}, "there are 40 rows"),
        (PANEL | X | {"y": "permute(x, cluster=firm)"}, {}, "same for all rows of a cluster"),
        ({"y": "estimate(ols, x)"}, {}, "only a later estimator"),
    ],
)
def test_slips_are_refused_with_their_line(variables, keys, message):
    with pytest.raises(InputError, match=message) as refusal:
        check_design(design(variables, **keys))
    assert refusal.value.line > 1
