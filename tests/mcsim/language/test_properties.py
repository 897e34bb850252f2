"""Generated expressions and formulas, in all their spellings, against NumPy and formulaic."""

import contextlib
import operator

import formulaic
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcsim.errors import InputError
from mcsim.language import program
from mcsim.language.evaluate import number
from mcsim.language.expression import parse
from mcsim.language.formula import bare_term, parse_formula
from mcsim.language.recursion import recur
from mcsim.language.scope import Scope
from mcsim.spec.reader import read_yaml

seeded = settings(max_examples=80)
rng = np.random.default_rng(0)
COLUMNS = {"x": rng.normal(size=12), "größe": rng.integers(3, size=12).astype(float)}
COLUMNS["a b"] = np.where(np.arange(12) % 3, rng.normal(size=12), np.nan)

DIGITS = ["", "0", "00", "5", "05", "0_5", "010", "1_000", "007"]
EXPONENTS = ["", "", "e2", "E-03", "e+0_1"]
numbers = st.sampled_from(
    [
        whole + fraction + exponent
        for whole in DIGITS
        for fraction in ["", *(f".{digits}" for digits in DIGITS)]
        for exponent in EXPONENTS
        if whole or fraction[1:]
    ]
)


@seeded
@given(numbers)
def test_a_number_has_pythons_value_wherever_it_stands(text):
    value, scope = float(text), Scope({"x": np.ones(1)}, (1,))
    for source in (text, f"-(-{text})", f"x*{text}", f"[0,{text}][1]", f"normal_cdf(0)*2*{text}"):
        assert number(parse(source), scope) == value
    assert parse_formula(f"~ 0 + I(x*{text})").matrix(scope)[1] == value
    assert number(parse(read_yaml(f"a: {text}", "f")[0]["a"]), scope) == value


def missing_in(result, *sides):
    return np.where(np.isnan(np.broadcast_arrays(*sides)).any(axis=0), np.nan, result)


def kleene(join):
    """pandas' nullable booleans have the three-valued logic."""

    def twin(*sides):
        sides = [pd.array(np.sign(np.abs(side))).astype("boolean") for side in sides]
        return join(*sides).to_numpy(float, na_value=np.nan)

    return twin


def compared(compare):
    return lambda a, b: missing_in(compare(a, b), a, b)


# The spellings of each form, and its twin.
FORMS = [
    (["{} + {}", "{}+{}"], operator.add),
    (["{} - {}", "{} − {}", "{}–{}"], operator.sub),
    (["{} * {}", "{}×{}"], operator.mul),
    (["{} / {}", "{}\n/ {}", "{}  # a comment\n / {}"], operator.truediv),
    (["{} ** 2 + {}", "{}^2 + {}"], lambda a, b: a * a + b),
    (["{} < {}"], compared(operator.lt)),
    (["{} <= {}", "{} ≤ {}", "not {} > {}", "(~({} > {}))"], compared(operator.le)),
    (["{} != {}", "{} ≠ {}", "{} not in [{}]"], compared(operator.ne)),
    (["{} and {}", "{} & {}", "{}&&{}"], kleene(operator.and_)),
    (["{} or {}", "{} | {}", "{}||{}"], kleene(operator.or_)),
    (["(not {}) * {}", "~({}) * {}"], lambda a, b: kleene(operator.inv)(a) * b),
    (["max({}, {})", "np.max([{}, {}])"], np.maximum),
    (["log({}) + abs({})", "np.log({}) + abs(x = {})"], lambda a, b: np.log(a) + abs(b)),
    (["is_missing({}) + {}"], lambda a, b: np.isnan(a) + b),
    (
        ["where({}, {}, 7)", "where({}, b=7, a={})", "{1} if {0} else 7"],
        lambda a, b: missing_in(np.where(a != 0, b, 7), a),
    ),
]


@st.composite
def expressions(draw, leaves, depth=3):
    """A text, and a function that gives its value from named columns."""
    if depth == 0 or draw(st.integers(0, 5)) == 0:
        text = draw(st.sampled_from([*leaves, *leaves, "0", ".05", "2.", "1e0", "nan"]))
        name = text.strip("`")
        return text, lambda values: values[name] if name in values else np.full(12, float(text))
    spellings, twin = draw(st.sampled_from(FORMS))
    (a, first), (b, second) = (draw(expressions(leaves, depth - 1)) for _ in range(2))
    text = draw(st.sampled_from(spellings)).format(f"({a})", f"({b})")
    return text, lambda values: twin(first(values), second(values))


@seeded
@given(expressions(["x", "größe", "`a b`"]))
def test_expressions_agree_with_numpy(expression):
    text, twin = expression
    scope = Scope(COLUMNS, (12,))
    with np.errstate(all="ignore"):
        expected = twin(COLUMNS)
    np.testing.assert_allclose(scope.spread(number(parse(text), scope)), expected, rtol=1e-12)


@settings(seeded, max_examples=40)
@given(expressions(["x", "lag(y, by=g)", "lag(y, 2, x, g)"], depth=2), st.booleans())
def test_a_compiled_recursion_equals_the_evaluators(expression, alike):
    groups = np.random.default_rng(1).integers(3, size=(1 if alike else 2, 12)).astype(float)
    scope = Scope({"x": np.stack([COLUMNS["x"], COLUMNS["a b"]]), "g": groups}, (2, 12))
    step = parse(f"0.3 * lag(y, by=g) + tanh({expression[0]}\n)")
    compiled = recur("y", step, scope)

    def refuse(*_):
        raise program.NotCompilable

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(program, "Program", refuse)
        np.testing.assert_array_equal(compiled, recur("y", step, scope))


DATA = pd.DataFrame(
    {"x": rng.uniform(1, 2, 48), "w": rng.normal(size=48), "g": np.arange(48) % 3}
    | {"h": np.array(["north", "south"])[np.arange(48) // 3 % 2]}
)
FACTORS = ["x", "w", "C(g)", "h", "np.log(x)", "I(.05 * w)", "I(x**2)", "{x + w}"]


@st.composite
def formulas(draw):
    factors = draw(st.lists(st.sampled_from(FACTORS), min_size=1, max_size=4, unique=True))
    text = factors[0]
    for factor in factors[1:]:
        shape = draw(st.sampled_from(["{}{}{}", "{} {} {}", "({}) {} {}"]))
        text = shape.format(text, draw(st.sampled_from("+++*:/")), factor)
    return draw(st.sampled_from(["{}", "0 + {}", "{} - 1", "1 + {}", "{} + 0"])).format(text)


@settings(seeded, max_examples=40)
@given(formulas())
def test_formulas_agree_with_formulaic(text):
    scope = Scope({key: np.array(DATA[key].tolist()) for key in DATA}, (48,))
    names, matrix = parse_formula(f"~ {text}").matrix(scope)
    expected = formulaic.model_matrix(text, DATA)
    theirs = [bare_term(name).replace("(.05", "(0.05") for name in expected.columns]
    assert sorted(map(bare_term, names)) == sorted(theirs)
    order = [theirs.index(bare_term(name)) for name in names]
    np.testing.assert_allclose(matrix.T, expected.to_numpy(float)[:, order])


PIECES = [*"()[]{},+-*/<=.'\"`^&~@:# xz10\n", "lag(", "C(", "by=", "where", " if ", " in ", "max("]
PIECES += ["nan", "toeplitz(", "estimate(", "mean(", "normal(", "assign(", "e", "- ", ": ", "\n  "]


@seeded
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_nonsense_gives_a_result_or_an_input_error(text):
    values = {"x": np.ones((2, 3)), "z": [np.ones(3)] * 2, "z1": 1.0, "z2": 2.0}
    scope = Scope(values, (2, 3), np.random.default_rng(0))
    for read in (
        lambda: number(parse(text), scope),
        lambda: parse_formula(f"x ~ {text}", {"z": 2}).matrix(scope),
        lambda: read_yaml(f"a: {{b: {text}}}", "f"),
    ):
        with contextlib.suppress(InputError):
            assert read() is not None
