import math

import numpy as np
import pytest
from scipy import stats

from mcsim.errors import InputError
from mcsim.language.evaluate import evaluate
from mcsim.language.expression import parse
from mcsim.language.functions import READERS
from mcsim.language.scope import Scope
from mcsim.language.user import FUNCTIONS, UserFunction


def value(text, **values):
    return evaluate(parse(text), Scope(values))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3 ** 2 / 6", 4),
        ("2 * 3^2", 18),
        ("−2 × 3", -6),
        ("7 // 2 + 7 % 2", 4),
        ("010", 10),
        ("1e-03", 0.001),
        ("(1 < 2) + (2 < 3)", 2),
        ("1 < 2 & 3 < 2 | 1 == 1", True),
        ("not 0 <= 2 <= 1", True),
        ("3 in [1, 3] and 'a' not in ['b']", True),
        ("where(1 > 2, 5, 6) + (1 if pi > 3 else 0)", 7),
        ("min(3, 1, 2) + max(1, 4) + clip(9, 0, 1)", 6),
        ("np.log(exp(2))", 2),
        ("[4, 5][1]", 5),
        ("2 * [4, 5] @ sequence(2)", 28),
        ("normal_quantile(0.975)", stats.norm.ppf(0.975)),
        ("chi_square_quantile(0.5, 1)", stats.chi2.ppf(0.5, 1)),
        ("student_t_cdf(1, 4) + logistic_cdf(1)", stats.t.cdf(1, 4) + stats.logistic.cdf(1)),
        ("9**9**9**9", math.inf),
    ],
)
def test_values(text, expected):
    assert value(text) == pytest.approx(expected)


def test_any_name_can_be_used():
    names = {"lambda": 1, "gamma": 2, "pi": 3, "log income": 4, "größe": 5, "a.b": 6}
    assert value("lambda + gamma + pi + `log income` + größe + a.b", **names) == 21


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os')", "unknown function"),
        ("(1).real", "attribute"),
        ("x.__class__()", "unknown function"),
        ("[x for x in [1]]", "cannot read"),
        ("f'{1}'", "do not have"),
        ("sqr(2)", "Did you mean 'sqrt'"),
        ("sqrt(1, 2)", "too many positional"),
        ("normal(0, sigma=1)", r"normal\(mean=0.0, sd=1.0\)"),
        ("normal(0, 1)", "only a design's variables"),
        ("se(ols)", r"se\(label, term\)"),
        ("1,000", "thousands separator"),
        ("'a' * 10", "the word 'a'"),
        ("[1] * 10", "is a list"),
        ("[1][3]", "not an entry"),
        ("(1 + 2", "never closed"),
        ("-" * 150 + "1", "nested too deep"),
        ("(" * 300 + "1" + ")" * 300, "nested too deep"),
        ("1+" * 3000 + "1", "the limit is 4,000"),
        ("9" * 400, "too large"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        value(text)


@pytest.mark.parametrize("terms", [102, 1900])
def test_a_long_flat_sum_or_product_is_not_too_deep(terms):
    assert value("-".join(["x"] * terms), x=2) == 2 * (2 - terms)
    assert value("x" + "/x*x" * (terms // 2), x=2) == 2


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a + b <= 0.3", True),
        ("a + b > 0.3", False),
        ("0.3 < a + b", False),
        ("3 * a in [0.3]", True),
        ("a + b - 0.3 == 0", True),
        ("10 * (a + b - 0.3) > 0", False),
        ("a + b + 1e-10 > 0.3", True),
        ("tiny > 0", True),
        ("2**52 + 1 > 2**52", True),
        ("inf > a + b", True),
    ],
)
def test_conditions_on_a_cell_allow_for_rounding(text, expected):
    assert value(text, a=0.1, b=0.2, tiny=1e-300) == expected


def test_readers_of_fits_take_labels_and_terms_as_they_are_written():
    expression = parse("estimate(2sls, x:w) / se('ols', C(d)[T.1]) + fitted(2sls) * n")
    assert (expression.reads, expression.names) == (("2sls", "ols"), ("n",))
    seen = []
    calls = dict.fromkeys(READERS, lambda node, read: seen.append([*map(read, node.args)]) or 1)
    assert evaluate(expression, Scope({"n": 2}, calls=calls)) == 3
    assert seen == [["2sls", "x:w"], ["ols", "C(d)[T.1]"], ["2sls"]]


@pytest.mark.parametrize("name", ["median", "f", "rank", "se", "where", "lag", "normal", "min"])
def test_a_users_function_wins_over_a_built_in(name, monkeypatch):
    monkeypatch.setitem(FUNCTIONS, name, UserFunction(lambda x: x + 1))
    assert value(f"{name}(nan)", nan=1) == 2
    assert not parse(f"{name}(1)").needs_sample


@pytest.mark.parametrize("number", [0, 1, 0.5, 2])
def test_a_condition_equals_a_number_as_its_zeros_and_ones_do(number):
    S = np.array([[True, False, True]])
    found = evaluate(parse(f"S == {number}"), Scope({"S": S}, S.shape))
    assert found.tolist() == (S.astype(float) == number).tolist() and found is not S


def test_yes_as_a_switch_gets_a_hint():
    with pytest.raises(InputError, match="write true and false"):
        value("1 if noisy else 0", noisy="yes")
