import json
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest

import mcsim
from tests.mcsim.store.support import files
from tests.mcsim.support import run, spec, summary_bytes, write_spec


def test_a_damaged_manifest_is_written_again(tmp_path):
    run(spec(), tmp_path)
    stored = files(tmp_path)
    (tmp_path / "replications/manifest.json").write_text('{"format_ver')
    with pytest.raises(mcsim.InputError, match="manifest is damaged"):
        mcsim.load(tmp_path)
    assert run(spec(), tmp_path).summary.equals(mcsim.load(tmp_path).summary)
    assert files(tmp_path) == stored


def test_a_newer_format_is_refused_by_name_and_left_alone(tmp_path):
    run(spec(), tmp_path)
    (path := tmp_path / "replications/manifest.json").write_text(json.dumps({"format_version": 7}))
    for attempt in (lambda: run(spec(seed=9), tmp_path), lambda: mcsim.load(tmp_path)):
        with pytest.raises(mcsim.InputError, match="format version 7"):
            attempt()
    assert json.loads(path.read_text()) == {"format_version": 7}


def test_blocks_are_plain_parquet(tmp_path):
    results = run(spec(), tmp_path)
    manifest = json.loads((tmp_path / "replications/manifest.json").read_text())
    key = manifest["cells"][0]["fits"]["ols"]
    table = pd.read_parquet(tmp_path / "replications/blocks", filters=[("key", "==", key)])
    assert sorted(table.replication) == list(range(1, 41))
    assert table["estimate:x"].mean() - 2 == pytest.approx(results.summary.value[0])
    assert manifest["seed"] == 1 and manifest["versions"]["numpy"] == np.__version__


def test_a_run_opens_without_the_files_that_it_came_from(tmp_path):
    (source := tmp_path / "source").mkdir()
    (source / "helper.py").write_text("def top(values): return values.max()")
    (source / "factor.txt").write_text("1.0")
    (tmp_path / "printed.csv").write_text("n,metric,value\n30,bias,0.01\n")
    plugin = """
    import helper, pathlib
    FACTOR = float(pathlib.Path(__file__).with_name("factor.txt").read_text())

    @mcsim.metric
    def largest(estimate):
        return FACTOR * helper.top(estimate)
    """
    path = write_spec(source, plugin, metrics=["bias", "largest"], published="../printed.csv")
    results = run(path, tmp_path / "out")
    shutil.rmtree(source)
    (tmp_path / "printed.csv").unlink()
    moved = mcsim.load(shutil.move(tmp_path / "out", tmp_path / "moved"))
    assert moved.summary.equals(results.summary) and moved.comparison.equals(results.comparison)
    next(moved.folder.rglob("factor.txt")).write_text("1.5")
    with pytest.raises(mcsim.InputError, match=r"factor\.txt: this copy is damaged"):
        mcsim.load(moved.folder)


def test_a_shorter_run_shows_nothing_of_a_longer_one(tmp_path):
    @mcsim.estimator
    def rare(X):
        return {"x": X[0, 1]} | ({"odd": 1} if X[0, 1] > 2 else {})

    source = spec(estimators={"rare": {"formula": "~ x"}}, truth=None, metrics=None)
    assert "odd" in set(run(source, tmp_path / "long", replications=400).summary.parameter)
    for folder in ("long", "fresh"):
        run(source, tmp_path / folder, replications=5)
    assert summary_bytes(tmp_path / "long") == summary_bytes(tmp_path / "fresh")


def test_reruns_add_no_files_and_their_specs_are_kept(tmp_path):
    counts = []
    for seed in range(1, 5):
        path = write_spec(tmp_path, "", seed=seed, grid={"n": list(range(10, 20))}, replications=3)
        run(path, tmp_path / "out")
        counts.append(sum(path.is_file() for path in (tmp_path / "out").rglob("*")))
    assert counts[1:] == [counts[0] + 1] * 3 and counts[-1] < 12
    with zipfile.ZipFile(tmp_path / "out/replications/specs/earlier.zip") as archive:
        manifests = [name for name in archive.namelist() if name.endswith("manifest.json")]
        assert [json.loads(archive.read(name))["seed"] for name in manifests] == [1, 2, 3]


def test_a_damaged_file_is_named_and_repaired_by_a_run_but_not_by_opening(tmp_path, caplog):
    run(spec(), tmp_path)
    before, (victim,) = summary_bytes(tmp_path), files(tmp_path)
    victim.write_bytes(victim.read_bytes()[:1000])
    with pytest.raises(mcsim.RunError, match="are not stored"):
        mcsim.load(tmp_path)
    assert f"{victim} is damaged" in caplog.text and victim.exists()
    run(spec(), tmp_path)
    assert summary_bytes(tmp_path) == before and victim.with_suffix(".damaged").exists()


@pytest.mark.parametrize("key", ["se", "estimate", "replication", "failure"])
def test_a_grid_key_named_like_a_column_of_the_estimates_survives(tmp_path, key):
    design = {"size": 100, "variables": {"x": "normal(0, 1)", "y": f"normal(0, {key})"}}
    found = run(spec(grid={key: [1, 2]}, design=design, replications=3), tmp_path).estimates
    own = ["estimator", "replication", "parameter", "estimate", "se", "failure"]
    assert list(found.columns) == [f"grid_{key}", *own]
    assert list(found[f"grid_{key}"]) == [1] * 6 + [2] * 6
    np.testing.assert_allclose(found.se, found[f"grid_{key}"] / 10, rtol=0.35)


def test_notices_of_the_simulation_come_back_with_its_results(tmp_path):
    design = {"size": "n", "variables": {"x": "normal(0, 1)", "w": "log(x)", "y": "normal(x, 1)"}}
    ols = {"ols": {"formula": "y ~ x + w", "missing": "drop"}}
    source = spec(design=design, estimators=ols)
    (notice,) = run(source, tmp_path).notices
    assert "'w'" in notice and mcsim.load(tmp_path).notices == [notice]
    assert run(source, tmp_path).notices == [notice]
    (moved,) = run(source | {"grid": {"n": [30]}}, tmp_path).notices
    assert "'w'" in moved and moved != notice  # it names another line
    assert run(spec(), tmp_path).notices == []


def test_the_estimates_show_each_samples_own_truth(tmp_path):
    truth = {"Intercept": "mean(y)", "population": {"estimate": "Intercept", "value": 1}}
    found = run(spec(estimators={"ols": {"formula": "y ~ 1"}}, truth=truth), tmp_path).estimates
    assert len(found) == 80 and found.truth.nunique() == 80
    np.testing.assert_allclose(found.truth, found.estimate)
