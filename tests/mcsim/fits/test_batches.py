"""Results do not depend on the batches, and a plugin can opt in to them."""

import numpy as np
import pytest

import mcsim
from mcsim.runner import batches
from tests.mcsim.support import row, run, summary_bytes


def test_any_size_of_batch_gives_the_same_bytes(study, tmp_path, monkeypatch):
    estimators = {
        "ols": {"formula": "y ~ x + w", "cov": "hc3"},
        "clustered": {"method": "ols", "formula": "y ~ x + lag(w, by=g)", "cluster": ["g", "d"]},
        "few": {"method": "ols", "formula": "y ~ x + C(round(w))", "subset": "x > 0.5"},
        "probit": {"formula": "d ~ x", "subset": "row() <= 10"},
        "fgls": {
            "method": "ols",
            "formula": "y ~ x",
            "weights": "1 / mean(residual(ols)**2, by=d)",
        },
        "ratio": {"compute": {"x": {"value": "estimate(few, x) / mean(exp(w))", "se": "delta"}}},
    }
    truth = {
        "x": "mean(w)",
        "effect": {"margin": "x", "value": 1},
        "test": {"wald": "x = 2", "metrics": ["mean"]},
        "p": {"fitted": "fitted", "value": "x", "estimators": ["probit", "few"]},
    }
    source = study(estimators, truth=truth, metrics=["bias", "mean_se"], replications=70)
    for most in (1, 7, 2048):
        monkeypatch.setattr(batches, "_MOST_SAMPLES", most)
        assert run(source, tmp_path / str(most)).summary.n_failed.any()
    assert len({summary_bytes(folder) for folder in tmp_path.iterdir()}) == 1


def test_a_batched_plugin_fails_and_warns_one_sample_at_a_time(study, tmp_path):
    @mcsim.estimator(batch=True)
    def many(y, X, rng):
        if (y[:, 0] > 5).any():
            raise ValueError("too high")
        if (y[:, 0] < 0).any():
            np.mean([])
        b = np.linalg.solve(X.mT @ X, X.mT @ y[:, :, None])[:, :, 0]
        return {
            "x": (b[:, 1], np.ones(len(y))),
            "noise": [own.random() for own in rng],
            "first": y[:, 0],
        }

    estimators = {"ols": {"formula": "y ~ x"}, "many": {"formula": "y ~ x"}}
    estimators["y"] = {"compute": {"y": "first(y)"}}
    results = run(study(estimators, replications=200), tmp_path)
    found = (
        results.estimates.set_index(["estimator", "parameter"]).sort_index(kind="stable").estimate
    )
    first = found["y", "y"].to_numpy()
    np.testing.assert_allclose(found["many", "x"], np.where(first > 5, np.nan, found["ols", "x"]))
    assert found["many", "noise"].dropna().is_unique
    counts = dict(zip(results.failures.reason, results.failures["count"], strict=True))
    assert counts["ValueError: too high"] == (first > 5).sum() > 0
    assert counts["RuntimeWarning"] == (first < 0).sum() > 0


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda y: {"m": y[:, 0] - y.mean()}, "other results in a batch than alone"),
        (lambda y: {"m": y.mean()}, r"has the shape \(\), not \(1,\)"),
        (lambda y: {"m": np.random.normal(size=len(y))}, "draws from a global random stream"),
    ],
)
def test_a_batched_plugin_that_mixes_its_samples_is_refused(study, tmp_path, function, message):
    mcsim.estimator("mixed", batch=True)(function)
    with pytest.raises(mcsim.InputError, match=message):
        run(study({"mixed": {"formula": "y ~ x"}}, replications=300), tmp_path)


def test_a_name_that_the_first_replications_lack_is_still_reported(study, tmp_path):
    @mcsim.estimator
    def seldom(y):
        return {"m": (y.mean(), 0.1 if y[0] > 7 else np.nan)}

    source = study(
        {"seldom": {"formula": "y ~ x"}}, truth={"m": 2}, metrics=["coverage"], replications=200
    )
    assert np.isnan(mcsim.replay(source, 1).fits["seldom"].se[0])
    coverage = row(run(source, tmp_path))
    assert 0 < coverage.n_ok < 40 and coverage.n_ok + coverage.n_failed == 200
