"""What every registered estimator owes its callers."""

import copy
import inspect

import numpy as np
import pytest

import estimators
from estimators.core.registry import METHODS, REQUIRED

BUILT_IN = sorted(name for name, method in METHODS.items() if method.built_in)
QUICK = {"resamples": 20, "subsamples": 20}


def arguments(name, columns=3):
    """A sample that suits the method: participants only for the truncated ones."""
    method, rng = METHODS[name], np.random.default_rng(4)
    n = 6000 if name.startswith("truncated") else 250
    X = np.column_stack([np.ones(n), rng.normal(size=(n, columns - 1))])
    index = X[:, 1:].sum(axis=1)
    chosen = (3 if name.startswith("truncated") else 0.5) * index + 0.5 + rng.normal(size=n) > 0
    offered = {
        "y": 1.0 * chosen,
        "X": X,
        "instruments": X + [0, *[1] * (columns - 1)] * rng.normal(size=X.shape),
        "selection": X,
        "index": 0.5 + 0.2 * index,
        "mean": index**2,
        "variance": np.ones(n),
        "unit": np.arange(n) // 5,
    }
    if name.startswith("truncated") or name == "heckman":
        offered["y"] = index + rng.normal(size=n)
        offered["X"] = X if name == "truncated_probit" else X[:, :2]
    if name == "heckman":
        offered["y"][~chosen] = np.nan
    if name == "weibull_ph":
        offered["y"] = rng.exponential(np.exp(index))
    if name == "arellano_bond":
        lag = np.where(np.arange(n) % 5 == 0, 0, np.roll(offered["y"], 1))
        offered["X"] = np.column_stack([lag, X[:, 1:]])
    required = [key for key, option in method.options.items() if option.default is REQUIRED]
    rows = chosen if name.startswith("truncated") else slice(None)
    given = {key: offered[key][rows] for key in (*method.inputs, *required) if key in offered}
    return given | {key: value for key, value in QUICK.items() if key in method.options}


def call(name, given):
    method = METHODS[name]
    seeded = {"rng": 7} if "rng" in method.inputs else {}
    return getattr(estimators, method.function.__name__)(**given, **seeded)


@pytest.mark.parametrize("columns", [2, 4])
@pytest.mark.parametrize("name", BUILT_IN)
def test_a_fit_is_well_formed_repeatable_and_leaves_its_input_alone(name, columns):
    method, given = METHODS[name], arguments(name, columns)
    if name in ("truncated_mills", "truncated_robinson", "heckman"):
        given = arguments(name, columns + 1)  # selection needs a variable of its own
    strict = method.prepare(given | ({"rng": 7} if "rng" in method.inputs else {}))
    before = copy.deepcopy(strict)
    fit = method.function(**strict)
    for key in given:
        np.testing.assert_array_equal(strict[key], before[key])
    assert np.isfinite(fit.params).all() and fit.converged
    assert len(fit.params) == (len(fit.names) if fit.names else given["X"].shape[1])
    assert fit.se is None or (fit.se.shape == fit.params.shape and (fit.se >= 0).all())
    if fit.cov is not None:
        np.testing.assert_allclose(np.sqrt(fit.cov.diagonal()), fit.se)
    assert all(np.ndim(value) == 0 for value in fit.extra.values())
    np.testing.assert_array_equal(call(name, given).params, fit.params)


@pytest.mark.parametrize("name", BUILT_IN)
def test_an_unusable_sample_is_a_named_failure_or_is_flagged(name):
    given = arguments(name)
    arrays = {key: value for key, value in given.items() if isinstance(value, np.ndarray)}
    collinear = {"X": np.column_stack([given["X"], given["X"][:, -1]])}
    if "instruments" in given:
        collinear["instruments"] = np.column_stack([given["instruments"], given["y"]])
    for changes in (collinear, *({key: a[:rows] for key, a in arrays.items()} for rows in (0, 1))):
        try:
            flags = call(name, given | changes).flags
        except estimators.FitFailure as failure:
            assert failure.reason != "failed"
        else:
            assert flags


@pytest.mark.parametrize("name", BUILT_IN)
def test_options_are_typed_and_the_method_is_described(name):
    function = METHODS[name].function
    assert all(p.annotation is not p.empty for p in inspect.signature(function).parameters.values())
    assert METHODS[name].summary.endswith(".")
