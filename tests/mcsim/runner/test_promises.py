"""The four promises of docs/architecture.md."""

import numpy as np
import pytest

import mcsim
from estimators.core.errors import Separation
from tests.mcsim.store.support import files
from tests.mcsim.support import row, run, spec, summary_bytes, write_spec

BINARY = spec(
    replications=300,
    grid={"n": [12, 900]},
    design={"size": "n", "variables": {"x": "normal(0.5, 0.4)", "y": "bernoulli(clip(x, 0, 1))"}},
    estimators={name: {"formula": "y ~ x"} for name in ("ols", "sls", "probit", "logit")},
    truth={"x": 1, "p": {"fitted": "fitted", "value": "clip(x, 0, 1)"}},
    metrics=["bias", "rmse", "mad", "coverage", "rmse_ratio"],
)


def slopes(results, label="ols", n=30):
    found = results.estimates.query("estimator == @label and parameter == 'x' and n == @n")
    return found.estimate.to_numpy()


def test_the_summary_is_the_same_however_the_work_is_done(tmp_path):
    assert run(BINARY, tmp_path / "1").summary.n_failed.any()
    for jobs in (2, 3):
        run(BINARY, tmp_path / str(jobs), jobs=jobs)
    run(
        BINARY
        | {
            "grid": {"n": [900]},
            "metrics": ["bias"],
            "estimators": {"logit": {"formula": "y ~ x"}},
        },
        tmp_path / "extended",
        replications=37,
    )
    run(BINARY, tmp_path / "extended")
    run(BINARY, tmp_path / "shortened", replications=333)
    run(BINARY, tmp_path / "shortened")
    run(BINARY | {"time_limit": 60}, tmp_path / "isolated")
    assert len({summary_bytes(folder) for folder in tmp_path.iterdir()}) == 1


def test_a_sample_depends_on_seed_design_cell_and_index_alone(tmp_path):
    base = slopes(run(spec(), tmp_path / "a"))
    assert len(set(base)) == 40
    boot = {"method": "ols_bootstrap", "formula": "y ~ x", "resamples": 10}
    other = spec(
        name="other",
        replications=90,
        grid={"n": [10, 30.0]},
        constants={"unused": 1},
        estimators={"boot": boot, "renamed": {"method": "ols", "formula": "y~x"}},
    )
    np.testing.assert_array_equal(slopes(run(other, tmp_path / "b"), "renamed")[:40], base)
    assert not np.isin(slopes(run(spec(seed=2), tmp_path / "c")), base).any()


def test_nothing_is_computed_twice(tmp_path):
    plugin = f"""
    @mcsim.estimator
    def counted(y, X):
        with open({str(tmp_path / "calls")!r}, "a") as log:
            log.write(".")
        return {{"x": y.mean()}}
    """
    estimators = {label: {"method": "counted", "formula": "y ~ x"} for label in ("a", "twin")}
    for changes, calls in [
        ({}, 80),
        ({"metrics": ["mad"], "title": "New", "truth": {"x": 3}}, 80),
        ({"replications": 50}, 100),
        ({"grid": {"n": [30, 60, 90]}}, 140),
    ]:
        run(write_spec(tmp_path, plugin, estimators=estimators, **changes), tmp_path / "out")
        assert len((tmp_path / "calls").read_text()) == calls


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 5},
        {"constants": {"b": 3}},
        {"estimators": {"ols": {"formula": "y ~ x", "cov": "hc3"}}},
        {"estimators": {"ols": {"formula": "y ~ x", "subset": "x < b"}}},
        {"design": {"size": "n", "variables": {"x": "normal(0, 2)", "y": "b * x + normal(0, 1)"}}},
    ],
)
def test_a_changed_spec_neither_mixes_in_nor_destroys_earlier_results(tmp_path, change):
    design = {"size": "n", "variables": {"x": "normal(0, 1)", "y": "b * x + normal(0, 1)"}}
    first = spec(constants={"b": 1}, design=design, metrics=["bias", "mean_se"])
    run(first, out := tmp_path / "out")
    before = summary_bytes(out)
    run(first | change, out)
    run(first | change, tmp_path / "fresh")
    assert before != summary_bytes(out) == summary_bytes(tmp_path / "fresh")
    stored = files(out)
    run(first, out)
    assert summary_bytes(out) == before and files(out) == stored


def test_failed_fits_are_counted_by_reason_and_never_redrawn(tmp_path):
    @mcsim.estimator
    def moody(y, X):
        first = X[0, 1]
        if first > 1:
            raise ZeroDivisionError("too high")
        if first > 0.5:
            raise Separation
        if first > 0:
            raise SystemExit(3)
        if first < -1:
            return mcsim.Fit(np.ones(2), converged=False)
        return {"x": np.inf if first < -0.5 else first}

    @mcsim.estimator
    def witness(y, X):
        return {"x": X[0, 1]}

    source = spec(
        replications=200,
        grid={"n": [30]},
        estimators={"moody": {"formula": "y ~ x"}, "witness": {"formula": "y ~ x"}},
    )
    results = run(source, tmp_path)
    first = slopes(results, "witness")
    reasons = [
        "no convergence",
        "not finite",
        None,
        "SystemExit",
        "separation",
        "ZeroDivisionError",
    ]
    expected = dict(
        zip(reasons, np.bincount(np.digitize(first, [-1, -0.5, 0, 0.5, 1])), strict=True)
    )
    bias = row(results, estimator="moody", metric="bias")
    assert (bias.n_ok, bias.n_failed) == (expected.pop(None), sum(expected.values()))
    assert bias.value == pytest.approx(first[(first > -0.5) & (first < 0)].mean() - 2)
    failures = results.failures
    assert (
        dict(zip(failures.reason.str.partition(":")[0], failures["count"], strict=True)) == expected
    )
    raised = failures[failures.reason == "ZeroDivisionError: too high"].first_replication.item()
    assert 'raise ZeroDivisionError("too high")' in mcsim.replay(source, raised).tracebacks["moody"]


def test_an_estimator_that_always_fails_still_gets_its_rows_and_a_report(tmp_path):
    estimators = {"ols": {"formula": "y ~ x"}, "probit": {"formula": "y ~ x"}}
    results = run(spec(estimators=estimators), tmp_path, report=True)
    lost = row(results, n=30, estimator="probit", metric="bias")
    assert np.isnan(lost.value) and (lost.n_ok, lost.n_failed) == (0, 40)
    assert "coded 0/1" in (tmp_path / "failures.csv").read_text()


@pytest.mark.parametrize("jobs", [1, 2])
def test_fits_run_on_one_blas_thread(tmp_path, jobs):
    from threadpoolctl import threadpool_info, threadpool_limits

    @mcsim.estimator
    def threads(y, X):
        return {"x": max(pool["num_threads"] for pool in threadpool_info())}

    source = spec(replications=3, estimators={"threads": {"formula": "y ~ x"}}, metrics=["mean"])
    with threadpool_limits(2):
        assert (run(source, tmp_path, jobs=jobs).summary.value == 1).all()


def test_target_mcse_is_reached_alike_by_any_number_of_workers(tmp_path):
    source = spec(
        grid={"n": [10, 100, 3000]}, target_mcse={"value": 0.006, "max_replications": 1500}
    )
    results = run(source, tmp_path / "one")
    run(source, tmp_path / "two", jobs=2)
    assert summary_bytes(tmp_path / "one") == summary_bytes(tmp_path / "two")
    capped, grown, left = (row(results, n=n, metric="bias") for n in (10, 100, 3000))
    assert (capped.n_ok, left.n_ok) == (1500, 40) and 40 < grown.n_ok < 1500
    assert max(grown.mcse, left.mcse) <= 0.006 < capped.mcse
    assert "1 cell reached the cap" in results._repr_html_()
    assert mcsim.load(tmp_path / "one").summary.equals(results.summary)
