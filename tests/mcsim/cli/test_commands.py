import json
import subprocess
import sys

import pandas as pd
import pytest

from estimators.core.registry import METHODS
from tests.mcsim.store.support import files
from tests.mcsim.support import ENVIRONMENT, summary_bytes, write_spec


def test_new_writes_a_spec_that_checks_and_never_overwrites(cli, tmp_path):
    assert cli("new", "no").status == 0
    result = cli("check", "no.yaml")
    assert result.status == 0 and "4 cells" in result.out and "Expected time" in result.out
    assert not (tmp_path / "reports").exists()
    schema = json.loads((tmp_path / "mcsim.schema.json").read_text())
    assert {"grid", "design", "estimators"} <= schema["properties"].keys()
    assert cli("new", "no").status == cli("new", "../up").status == 2


def test_check_shows_a_fit_that_fails(cli, tmp_path):
    write_spec(tmp_path, estimators={"probit": {"formula": "y ~ x"}})
    assert "probit failed (bad data" in cli("check", "study.yaml").out


def test_list(cli):
    text = cli("list").out
    assert all(name in text for name in [*METHODS, "hc3", "student_t(df)", "median_bias"])
    assert "omega" in cli("list", "sls").out and "horrace" in cli("list", "papers").out
    assert "Did you mean 'metrics'" in cli("list", "metrix").err


def test_report_adds_a_metric_without_simulating(cli, tmp_path):
    write_spec(tmp_path, figures=[])
    assert "are not stored" in cli("report", "study.yaml").err
    result = cli("run", "study.yaml", "--jobs", 1, "--replications", 25, "--seed", 4)
    assert "fits to compute" in result.err and "RMSE" in result.out
    stored, before = files("reports"), summary_bytes("reports/study")
    assert cli("report", "reports/study").status == 0 and summary_bytes("reports/study") == before
    write_spec(tmp_path, figures=[], metrics=["mad"])
    assert cli("report", "study.yaml").status == 0 and files("reports") == stored
    summary = pd.read_csv("reports/study/summary.csv")
    assert list(summary.columns) == "n estimator parameter metric value mcse n_ok n_failed".split()
    assert set(summary.metric) == {"mad"} and set(summary.n_ok) == {25}


def test_replay_saves_the_sample_and_shows_the_traceback(cli, tmp_path):
    write_spec(tmp_path, estimators={"ols": {"formula": "y ~ x"}, "logit": {"formula": "y ~ x"}})
    assert "--cell n=30" in cli("replay", "study.yaml").err
    result = cli("replay", "study.yaml", "--cell", "n=60", "--replication", 9, "--save", "s.csv")
    assert result.status == 1 and "Traceback" in result.out and "coded 0/1" in result.out
    sample = pd.read_csv("s.csv")
    assert len(sample) == 60 and f"{sample.y.cov(sample.x) / sample.x.var():.8f}"[:8] in result.out


def test_an_output_folder_that_is_a_file(cli, tmp_path):
    write_spec(tmp_path)
    result = cli("run", "study.yaml", "--out", "study.yaml", "--jobs", 1)
    assert result.status == 2 and "a file is in the way" in result.err


@pytest.mark.parametrize(
    ("module", "absent"),
    [
        ("mcsim.cli", {"numpy", "pydantic"}),
        ("estimators", {"mcsim", "pandas", "scipy.stats"}),
        ("mcsim.runner.worker", {"pandas", "pydantic", "matplotlib", "pyarrow"}),
    ],
)
def test_imports_stay_light(module, absent):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", code], text=True, env=ENVIRONMENT
    ).split()
    assert module in loaded and absent.isdisjoint(loaded)
