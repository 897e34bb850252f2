"""The pieces of the language together, however the study is run."""

import numpy as np
import pytest

import mcsim
from tests.mcsim.support import run, summary_bytes

SPEC = """\
replications: 45
grid: {k: [2, 3]}
design:
  data: {file: firms.csv, resample: clusters, cluster: firm}
  size: 12
  variables:
    z[k]: multivariate_normal(0, toeplitz(0.5))
    arm: choice(["control", "drug"])
    d: assign(6, cluster=firm)
    tau: 1 + z1
    h: 0.1 + 0.2 * lag(e, by=firm)**2
    e: sqrt(h) * normal(0, 1)
    y: where(z2 > 2, nan, sales + z @ (1 / k) + tau * d + e)
estimators:
  ols: {formula: y ~ d + z + arm, missing: drop, absorb: year, cluster: firm}
  wild:
    {method: ols, formula: y ~ d, missing: drop, bootstrap: {resample: wild, resamples: 19}}
  sum:
    compute:
      d: estimate(ols, d) + estimate(ols, z) @ 1 * mean(residual(ols), where=not is_missing(y))
    bootstrap: {cluster: firm, resamples: 9}
truth:
  d: mean(tau, where=d == 1)
  joint: {wald: z = 1 / k, metrics: [rejection]}
metrics: [bias, mean_se, quantile(0.1)]
figures: []
"""


@pytest.fixture
def spec(tmp_path):
    sales = np.random.default_rng(1).normal(size=40)
    rows = [f"firm {i // 5},{2000 + i % 5},{sales[i]:.3f}" for i in range(40)]
    (tmp_path / "firms.csv").write_text("\n".join(["firm,year,sales", *rows]))
    (tmp_path / "all.yaml").write_text(SPEC)
    return tmp_path / "all.yaml"


def test_shards_dask_and_replay_agree_with_a_plain_run(spec, tmp_path, cli):
    from distributed import LocalCluster

    results = run(spec, tmp_path / "plain")
    assert len(results.summary) == 20 and not results.summary.n_failed.any()
    for index in (1, 2):
        assert cli("run", spec, "--shard", f"{index}/2", "--out", index, "--jobs", 1).status == 0
    assert cli("merge", 1, 2, "--out", "merged").status == 0
    options = {"processes": False, "n_workers": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", protocol="tcp", **options) as cluster:
        run(spec, tmp_path / "dask", scheduler=cluster.scheduler_address)
    assert len({summary_bytes(tmp_path / name) for name in ("plain", "merged", "dask")}) == 1
    (tmp_path / "firms.csv").unlink()
    again = mcsim.replay(tmp_path / "plain", 44, {"k": 3}).fits["sum"]
    stored = results.estimates.query("k == 3 and estimator == 'sum' and replication == 44")
    assert [*again.params, *again.se] == [stored.estimate.item(), stored.se.item()]
