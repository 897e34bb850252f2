from pathlib import Path

import numpy as np
import pandas as pd
import pypdf
import pytest
from scipy import stats

import mcsim

R = 200


@pytest.fixture
def runs():
    rng, parts = np.random.default_rng(0), []
    for n, truth in ((10, 1.0), (40, 2.0)):
        noise = rng.normal(size=R) / np.sqrt(n)
        for method, shift in (("plain", 0.0), ("shifted", 0.1)):
            se = rng.uniform(0.8, 1.2, R) / np.sqrt(n)
            keys = {"run": range(R), "n": n, "method": method, "truth": truth}
            parts.append(pd.DataFrame(keys | {"b": truth + noise + shift, "se": se}))
    return pd.concat(parts, ignore_index=True)


def results(runs, **options):
    given = {"se": "se", "truth": "truth", "by": "n,method"} | options
    return mcsim.summarize(runs, "b", **given).summary.set_index(["n", "method", "metric"])


def test_metrics_and_their_errors_have_the_closed_forms(runs):
    found = results(runs, null=1.0)
    for key, own in runs.groupby(["n", "method"]):
        e, half = own["b"] - own["truth"], stats.norm.ppf(0.975) * own["se"]
        covered, rejected = (e.abs() <= half).mean(), ((own["b"] - 1).abs() > half).mean()
        model_se = np.sqrt((own["se"] ** 2).mean())
        expected = {
            "bias": (e.mean(), e.sem()),
            "mse": ((e**2).mean(), (e**2).sem()),
            "model_se": (model_se, (own["se"] ** 2).sem() / (2 * model_se)),
            "coverage": (covered, np.sqrt(covered * (1 - covered) / R)),
            "rejection": (rejected, np.sqrt(rejected * (1 - rejected) / R)),
        }
        for metric, pair in expected.items():
            assert found.loc[(*key, metric), ["value", "mcse"]].tolist() == pytest.approx(pair)
        assert found.loc[(*key, "sd"), "value"] == pytest.approx(own["b"].std())


def test_intervals_from_t_or_from_the_file(runs):
    own = runs[:R]
    covered = ((own["b"] - 1).abs() <= stats.t.ppf(0.9, 9) * own["se"]).mean()
    key = (10, "plain", "coverage")
    assert results(runs, df="n - 1", level=0.8).loc[key, "value"] == covered
    given = results(runs, se=None, lower="b - 0.1", upper="b + 0.3")
    assert given.loc[key, "value"] == own["b"].between(0.7, 1.1).mean()


def test_pairing_follows_the_replication_column_in_any_order(runs):
    found = results(runs.sample(frac=1, random_state=0), replication="run", reference="plain")
    difference = found.loc[(40, "shifted", "bias_difference"), ["value", "mcse"]]
    assert difference.tolist() == pytest.approx([0.1, 0], abs=1e-12)
    assert (40, "plain", "bias_difference") not in found.index


def test_missing_estimates_errors_and_rows_are_failures(runs, caplog):
    runs.loc[[0, 1], "b"], runs.loc[2, "se"] = [np.nan, np.inf], np.nan
    found = results(runs.drop(3), replication="run")
    assert found.loc[(10, "plain", "bias"), ["n_ok", "n_failed"]].tolist() == [R - 3, 3]
    assert found.loc[(10, "plain", "coverage"), "n_failed"] == 4
    assert found.loc[(10, "plain", "mean"), "value"] == pytest.approx(
        runs["b"][[2, *range(4, R)]].mean()
    )
    assert "3 with no estimate, 1 with no standard error" in caplog.text


def test_each_replication_can_have_its_own_truth(runs, caplog):
    runs["own"] = runs["truth"] + np.linspace(0, 0.2, len(runs))
    found, own = results(runs, truth="2 * own - own"), runs[:R]
    error = own["b"] - own["own"]
    assert found.loc[(10, "plain", "bias"), ["value", "mcse"]].tolist() == pytest.approx(
        [error.mean(), error.sem()]
    )
    assert found.loc[(10, "plain", "coverage"), "value"] == (error.abs() < 1.96 * own["se"]).mean()
    assert not caplog.text
    mcsim.summarize(runs, "b", truth="truth", by="method")
    assert "If they are different settings, add the column to --by" in caplog.text


def test_groups_may_have_any_names_and_sizes(runs):
    frame = runs[50:].rename(columns={"n": "sample size"}).assign(parameter="x")
    found = mcsim.summarize(frame, "b", by=["parameter", "method", "sample size"], metrics="mean")
    expected = frame.groupby(["method", "sample size"], sort=False)["b"].agg(["mean", "size"])
    np.testing.assert_allclose(found.summary[["value", "n_ok"]], expected)
    assert "sample size = 40" in repr(found)


def test_without_groups_truth_or_errors(runs):
    found = mcsim.summarize(runs, "exp(b)")
    summary = found.summary.set_index("metric")
    assert ["Metric", "Value"] in [line.split() for line in repr(found).splitlines()]
    assert list(summary.index) == ["mean", "median", "sd", "mad"]
    assert summary.loc["median", "value"] == pytest.approx(np.exp(runs["b"]).median())


def test_stata_s_value_labels_name_the_groups(tmp_path):
    frame = pd.DataFrame({"m": [1, 1, 2, 2], "b": [1.0, 2.0, 3.0, 5.0]})
    frame.to_stata(tmp_path / "r.dta", value_labels={"m": {1: "CC", 2: "MI"}})
    summary = mcsim.summarize(tmp_path / "r.dta", "b", by="m", metrics="mean").summary
    assert summary[["m", "value"]].to_numpy().tolist() == [["CC", 1.5], ["MI", 4.0]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"se": "sd_b"}, "no column 'sd_b'"),
        ({"se": "method"}, "holds text"),
        ({"se": "-se"}, "cannot be -0"),
        ({"by": "n", "replication": "run"}, "run 0 repeats"),
        ({"reference": "plain"}, "needs --by, and --replication"),
        ({"reference": "plane", "replication": "run"}, "Did you mean 'plain'"),
        ({"metrics": "coverage", "se": None}, "'coverage' cannot be worked out"),
        ({"metrics": "bais"}, "Did you mean 'bias'"),
        ({"lower": "b"}, "both --lower and --upper"),
    ],
)
def test_bad_input_is_named(runs, options, message):
    with pytest.raises(mcsim.InputError, match=message):
        results(runs, **options)


def test_the_command_writes_the_folder_and_shows_a_method_that_always_failed(command, runs):
    runs.loc[: R - 1, "b"] = np.nan
    runs.to_csv("runs.csv", index=False, sep=";", decimal=",")
    given = ("--estimate", "b", "--se", "se", "--truth", "-0.5", "--by", "method,n")
    status, out, err = command("summarize", "runs.csv", *given)
    folder = Path("reports/runs")
    summary = pd.read_csv(folder / "summary.csv")
    assert status == 0
    assert list(summary) == ["method", "n", "metric", "value", "mcse"]
    bias = summary[summary["metric"] == "bias"]["value"]
    expected = runs.groupby(["n", "method"])["b"].mean() + 0.5
    np.testing.assert_allclose(bias, expected, rtol=1e-12)
    assert pd.read_csv(folder / "failures.csv").to_numpy().tolist() == [
        ["plain", 10, "no estimate", R]
    ]
    assert "Failed fits are left out" in out
    assert "200 with no estimate" in err
    assert {path.stem for path in folder.glob("figures/*.png")} == {
        "metrics",
        "distributions",
        "zip",
    }
    text = "".join(page.extract_text() for page in pypdf.PdfReader(folder / "report.pdf").pages)
    assert "Zip plot" in text


def test_a_study_s_folder_is_not_overwritten(runs, tmp_path):
    (tmp_path / "replications").mkdir()
    with pytest.raises(mcsim.InputError, match="a study's results are in this folder"):
        results(runs, out=tmp_path)
