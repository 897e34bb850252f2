import numpy as np
import pytest

import mcsim
from tests.mcsim.support import row, run, spec

SOURCE = spec(
    replications=400,
    grid={"n": [25, 100]},
    estimators={
        "ols": {"formula": "y ~ x"},
        "part": {"method": "ols", "formula": "y ~ x", "subset": "row() > 5"},
    },
    theory={"exact": {"x": {"rmse": "1 / sqrt(n - 3)"}}},
    metrics=["rmse", "rmse_ratio", "sd"],
)


def test_derived_errors_allow_for_pairing_within_a_cell_and_independence_across(tmp_path):
    derived = {
        "ratio": {"value": "rmse(part, x) / rmse(ols, x)", "estimators": "part"},
        "drop": "sd(estimator, parameter) - sd(estimator, parameter, n=next(n))",
        "twice": "2 * drop()",
    }
    results = run(SOURCE | {"derived": derived}, tmp_path)

    def pair(metric, n=25, estimator="part"):
        return row(results, n=n, estimator=estimator, metric=metric)[["value", "mcse"]].to_numpy(
            float
        )

    np.testing.assert_allclose(pair("ratio"), pair("rmse_ratio"), rtol=0.01)  # delta and jackknife
    (a, error_a), (b, error_b) = pair("sd"), pair("sd", 100)
    np.testing.assert_allclose(pair("drop"), [a - b, np.hypot(error_a, error_b)], rtol=1e-6)
    np.testing.assert_allclose(pair("twice"), 2 * pair("drop"), rtol=1e-6)
    assert set(results.summary.query("metric == 'drop'").n) == {25}


def test_verdicts(tmp_path):
    true, false, unsure = "sd(ols, x) < 1", "mean(ols, x) < 1", "bias(ols, x) > 0"
    cases = [
        ({"holds": true}, "holds"),
        ({"holds": false}, "fails"),
        ({"holds": unsure}, "too close to call"),
        ({"holds": f"not {false}"}, "holds"),
        ({"holds": f"{true} and {unsure}"}, "too close to call"),
        ({"holds": f"{false} and {unsure}"}, "fails"),
        ({"holds": f"{true} or {unsure}"}, "holds"),
        ({"holds": "0.15 < rmse(ols, x) < 1"}, "fails"),
        ({"holds": "0.15 < rmse(ols, x) < 1", "cells": "any"}, "holds"),
        ({"holds": "0.15 < rmse(ols, x) < 1", "where": "n == 25"}, "holds"),
        ({"holds": "rmse(estimator, x) < 1", "estimators": ["ols", "part", "exact"]}, "holds"),
        ({"holds": "rmse(exact, x) < 1 / sqrt(n - 3)"}, "fails"),
        ({"holds": "rmse(exact, x) <= 1 / sqrt(n - 3)"}, "holds"),
    ]
    claims = [{"text": "A claim."} | keys for keys, _ in cases]
    results = run(SOURCE | {"claims": claims}, tmp_path)
    assert list(results.claims.verdict) == [verdict for _, verdict in cases]


@pytest.mark.parametrize(
    ("holds", "message"),
    [
        ("bias(ols, x) == 0", "can only be compared"),
        ("1 < 2", "must use a result"),
        ("bias(ols, xx) < 1", "Did you mean 'x'"),
        ("bias(ols, x, n=7) < 1", "no cell with n = 7"),
        ("bias(ols) < 1", "an estimator and a parameter"),
    ],
)
def test_faulty_claims(tmp_path, holds, message):
    with pytest.raises(mcsim.InputError, match=message):
        run(SOURCE | {"claims": [{"text": "A claim.", "holds": holds}]}, tmp_path)


def test_a_share_of_zero_is_not_taken_for_exact(tmp_path):
    claims = [{"text": "Never rejects.", "holds": "rejection(ols, x) < 0.01"}]
    source = spec(
        replications=20,
        truth={"x": {"value": 2, "null": 2}},
        test_level=1e-9,
        metrics=["rejection"],
        claims=claims,
    )
    results = run(source, tmp_path)
    assert not results.summary.value.any() and results.claims.verdict.item() == "too close to call"
    assert run(source | {"target_mcse": 0.005}, tmp_path).summary.n_ok.min() > 250
