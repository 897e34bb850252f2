"""The bundled studies run, and show what they are there to show."""

import re

import pandas as pd
import pytest
from pypdf import PdfReader

from mcsim.workflow.papers import papers
from tests.mcsim.support import EXAMPLES, ROOT, command, row, run

HORRACE = ROOT / "configs" / "horrace_oaxaca_2003.yaml"


def near(result, expected):
    return abs(result.value - expected) < 4 * result.mcse


def test_replicate_writes_every_report_and_compares_every_printed_cell(tmp_path):
    result = command("replicate", "--replications", 6, "--jobs", 1, "--out", tmp_path)
    assert result.returncode == 0, result.stderr
    scorecard = (tmp_path / "scorecard.md").read_text()
    assert len(papers()) == 5 and PdfReader(tmp_path / "scorecard.pdf").pages
    for paper in papers():
        assert "Verdict" in PdfReader(tmp_path / paper.stem / "report.pdf").pages[0].extract_text()
        for printed in (ROOT / "configs" / "published").glob(paper.stem + ".csv"):
            assert len(pd.read_csv(tmp_path / paper.stem / "comparison.csv")) == len(
                pd.read_csv(printed)
            )
    compared = pd.read_csv(tmp_path / "horrace_oaxaca_2003" / "comparison.csv")
    matched = compared.informative[compared.verdict == "match"]
    counts = (
        rf"\| {matched.sum()} \| {len(compared) - len(matched)} \(.*\) \| {(~matched).sum()} \|"
    )
    assert re.search(rf"Horrace and Oaxaca \(2003\) {counts}", scorecard)


def test_horrace_oaxaca_replicates_and_ols_is_at_its_limit(tmp_path):
    results = run(HORRACE, tmp_path, replications=300, seed=1)
    assert (results.comparison.verdict == "match").sum() >= 313
    large = results.summary.query("experiment == 'tables' and n == 2000 and metric == 'bias'")
    simulated, limit = (large[large.estimator == label] for label in ("ols", "ols_limit"))
    assert len(limit) == 32 and near(simulated, limit.value.to_numpy()).all()


@pytest.fixture
def example(tmp_path):
    return lambda name: run(EXAMPLES / f"{name}.yaml", tmp_path, replications=500, report=True)


def test_omitted_variable(example):
    results = example("omitted_variable")
    assert near(row(results, n=400, rho=0.5, estimator="short", metric="bias"), 0.5)
    assert near(row(results, n=400, rho=0.5, estimator="long", metric="coverage"), 0.95)


def test_weak_instruments(example):
    results = example("weak_instruments")
    keys = {"rho": 0.9, "estimator": "2SLS"}
    assert row(results, concentration=1, metric="coverage", **keys).value < 0.6
    assert near(row(results, concentration=256, metric="coverage", **keys), 0.95)
    assert near(row(results, concentration=16, metric="mean", **keys), (1 + 16 / 3) * 196 / 194)


def test_robust_t_tests(example):
    results = example("robust_t_tests")
    keys = {"n": 400, "metric": "rejection"}
    assert row(results, beta=0, estimator="classical", **keys).value > 0.2
    assert near(row(results, beta=0, estimator="HC3", **keys), 0.05)
    assert row(results, beta=0.6, estimator="HC3", **keys).value > 0.7


def test_ar1_bias(example):
    assert near(row(example("ar1_bias"), T=50, rho=0.5, estimator="ols", metric="bias"), -2.5 / 50)


def test_clustered_panel(example):
    results = example("clustered_panel")
    assert row(results, firms=100, estimator="robust", metric="coverage").value < 0.85
    assert near(row(results, firms=100, estimator="clustered", metric="coverage"), 0.95)
