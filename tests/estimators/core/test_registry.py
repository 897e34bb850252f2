from typing import Annotated, Literal

import numpy as np
import pandas as pd
import pytest
from annotated_types import Gt

from estimators import Column, Matrix, estimator, ols
from estimators.core.errors import BadArgument, BadData, Separation, suggestion
from estimators.core.registry import METHODS, built_in, find

Y, X = [1, 2, 3], [[1, 4], [1, 5], [1, 7]]


@pytest.fixture(autouse=True)
def tidy_registry():
    before = dict(METHODS)
    yield
    METHODS.clear()
    METHODS.update(before)


@pytest.fixture
def echo():
    @estimator
    def echo(
        y,
        X,
        *,
        terms,
        rng,
        kernel: Literal["normal", "logistic"] = "normal",
        width: Annotated[float, Gt(0)] = 1.0,
        weights: Column | None = None,
        Z: Matrix | None = None,
        Z_terms=(),
    ):
        """Hands back
        its arguments.

        Nothing more.
        """
        return locals()

    return echo


def test_the_signature_describes_the_method(echo):
    method = find("echo")
    assert method.inputs == ("y", "X", "terms", "rng", "Z_terms")
    kinds = {name: option.kind for name, option in method.options.items()}
    assert kinds == {"kernel": "value", "width": "value", "weights": "column", "Z": "matrix"}
    assert method.option("kernel").choices == ["normal", "logistic"]
    assert method.summary == "Hands back its arguments."
    assert not method.built_in and find("ols").built_in
    assert not method.oracle and find("sls_oracle").oracle


def test_array_likes_become_column_major_float_copies(echo):
    y = np.array(Y, dtype=float)
    got = echo(y, X, weights=pd.Series([True, False, True]), Z=(4, 5, 6), width=2)
    assert got["X"].flags.f_contiguous and not np.shares_memory(got["y"], y)
    assert {got[name].dtype for name in ("y", "X", "weights", "Z")} == {np.dtype(float)}
    assert got["X"].tolist() == X and got["Z"].shape == (3, 1)
    assert type(got["width"]) is float


def test_terms_come_from_the_caller_the_frame_or_the_position(echo):
    assert echo(Y, X)["terms"] == ("Intercept", "x1")
    assert echo(Y, X, terms=("a", "b"))["terms"] == ("a", "b")
    got = echo(Y, pd.DataFrame(X, columns=["one", 2]), Z=pd.DataFrame({"z": Y}))
    assert (got["terms"], got["Z_terms"]) == (("one", "2"), ("z",))


def test_rng_is_a_seed_a_generator_or_left_out(echo):
    generator = np.random.default_rng(5)
    assert echo(Y, X, rng=generator)["rng"] is generator
    assert echo(Y, X, rng=5)["rng"].random() == generator.random()
    assert isinstance(echo(Y, X)["rng"], np.random.Generator)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"widht": 1}, BadArgument, "no option 'widht'. Did you mean 'width'"),
        ({"kernel": "Normal"}, BadArgument, "Did you mean 'normal'"),
        ({"width": 0}, BadArgument, "'width' cannot be 0.*greater than 0"),
        ({"width": np.inf}, BadArgument, "finite"),
        ({"y": ["a", "b", "c"]}, BadArgument, "y must hold numbers"),
        ({"y": None}, BadArgument, "needs the argument 'y'"),
        ({"X": np.empty((3, 0))}, BadArgument, "X has no columns"),
        ({"y": X}, BadArgument, "y must have 1 dimension"),
        ({"X": [X]}, BadArgument, "X must have 2 dimension"),
        ({"weights": [1, 2]}, BadArgument, "X has 3, weights has 2"),
        ({"y": [1, None, 3]}, BadData, "y has missing"),
        ({"Z": [1, np.inf, 3]}, BadData, "Z has missing or infinite"),
    ],
)
def test_a_wrong_call_names_its_cause(echo, arguments, error, message):
    with pytest.raises(error, match=message):
        echo(**({"y": Y, "X": X} | arguments))


def test_missing_outcomes_reach_a_method_that_asks_for_them():
    count = estimator("count", missing_outcome=True)(lambda y, X: np.isnan(y).sum())
    assert count([1, None, np.nan], X) == 2
    with pytest.raises(BadData, match="X has missing"):
        count(Y, [1, 2, np.nan])


def test_a_users_name_wins_and_the_built_in_is_kept():
    estimator("mine")(lambda y: 1)
    estimator("mine")(lambda y: 2)
    assert find("mine").function(Y) == 2
    estimator("ols")(lambda y: 3)
    assert find("ols").function(Y) == 3 and not find("ols").built_in
    assert built_in("ols").built_in and len(ols(Y, X).params) == 2
    estimator("alias")(ols)
    assert not find("alias").built_in


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *[(typed, "ols") for typed in ("osl", "OLS", "olss", "olz")],
        ("probt", "probit"),
        ("tsls", "2sls"),
        ("lpm-ols", "lpm_ols"),
        ("glm", "statsmodels.GLM"),
        ("statsmodel.QuantReg", "statsmodels.QuantReg"),
        *[(typed, None) for typed in ("gls", "3sls", "nls", "ologit", "lpm_gls", "ols_bc4")],
    ],
)
def test_a_guess_mends_a_slip_and_is_never_another_method(typed, meant):
    with pytest.raises(BadArgument) as refusal:
        find(typed)
    assert (f"Did you mean '{meant}'?" if meant else "Choose from") in str(refusal.value)


@pytest.mark.parametrize("typed", ["hac", "hc4", "cr3"])
def test_a_guess_is_never_another_choice(typed):
    assert suggestion(typed, ["hc1", "hc3"], typos_only=True) == "Choose from: hc1, hc3."


def test_an_unknown_name_gets_the_nearest_or_a_list():
    with pytest.raises(BadArgument, match="Did you mean 'probit'"):
        find("probitt")
    assert suggestion("zzz", ["a", "b"]) == "Choose from: a, b."
    assert suggestion("zzz", range(99)).endswith("24, ....")
    assert suggestion("zzz", []) == "There is none to choose from."


def test_a_failure_reads_as_its_reason_and_detail():
    assert (str(Separation()), str(Separation("why"))) == ("separation", "separation: why")
