import pytest

from mcsim.comparison import compare
from mcsim.metrics.summary import Row
from mcsim.spec.load import load_spec
from mcsim.study.study import open_study
from tests.mcsim.support import write_spec

METRICS = ["bias", "sd", "rmse", "coverage", "quantile(0.05)"]
ESTIMATORS = {name: {"method": "ols", "formula": "y ~ x"} for name in ("ols", "two_step")}


@pytest.fixture
def compared(tmp_path):
    """Compares a file with results that are all `ours`, without a simulation."""

    def read(content, ours=None, file="printed.txt", grid=None, **keys):
        if content is not None:
            (tmp_path / file).write_text(content, encoding="utf-8")
        spec = write_spec(
            tmp_path,
            grid=grid or {"rho": [0.5, 0.9], "n": [50, 1000]},
            estimators=ESTIMATORS,
            metrics=METRICS,
            labels={"two_step": "Two-step GMM", "x": "β₁"},
            published={"file": file} | keys,
        )
        study = open_study(load_spec(spec))
        numbers = {"value": 0.0, "mcse": 0.01, "n_ok": 40, "n_failed": 0} | (ours or {})
        rows = [
            Row(cell, label, "x", metric, **numbers)
            for cell in study.cells
            for label in ESTIMATORS
            for metric in METRICS
        ]
        return compare(study, rows)[0].cells

    return read
