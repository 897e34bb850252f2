"""Runs that earlier releases stored. The folders are frozen: never write them again."""

import json
import shutil
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import mcsim
from mcsim.fits.factors import OTHER_BASE
from mcsim.runner.schedule import Work
from mcsim.spec.load import load_spec
from mcsim.store.blocks import Blocks
from mcsim.store.merge import merge_shards
from mcsim.store.upkeep import writing
from mcsim.study.study import open_study
from mcsim.workflow.simulate import run_study
from tests.mcsim.store.support import as_format_1, files, snapshots, stored
from tests.mcsim.support import run, spec, write_spec


def frozen(version, tmp_path):
    return shutil.copytree(Path(__file__).with_name(f"format_{version}"), tmp_path / "run")


def assert_as_frozen(results, folder):
    for name in ("summary", "comparison", "failures"):
        expected = pd.read_csv(folder / f"{name}.csv", keep_default_na=False)
        found = getattr(results, name)[expected.columns]
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-9)


def everything(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


@pytest.mark.parametrize("version", [1, 2])
def test_a_frozen_run_opens_whole_unchanged_and_its_samples_come_back(tmp_path, version):
    before = everything(folder := frozen(version, tmp_path))
    assert_as_frozen(results := mcsim.load(folder), folder)
    kept = results.estimates.query("n == 50 and estimator == 'ols' and replication == 17")
    assert everything(folder) == before and results.notices == []
    again = mcsim.replay(folder, 17, {"n": 50}).fits["ols"]
    np.testing.assert_allclose(again.params, kept.estimate, rtol=1e-9)


def test_a_fault_at_any_step_of_the_migration_loses_nothing(tmp_path):
    def migrate(out):
        with writing(out, blocks := Blocks(out / "replications", None)):
            blocks.finish()

    held = stored(folder := frozen(1, tmp_path))
    with snapshots(folder, tmp_path / "copies") as copies:
        migrate(folder)
    assert len(copies) > 20 and len(held) == 120
    for copy in copies:
        version = json.loads((copy / "replications/manifest.json").read_text())["format_version"]
        old = [path for path in files(copy) if path.parent.name != "blocks"]
        assert stored(copy) == held and (version == 2 or len(old) == 15)
    for copy in (*copies[:6], copies[12], folder):
        migrate(copy)
        (path,) = files(copy)
        assert len(pd.read_parquet(path)) == 120 and not list(copy.rglob("*.part"))
    assert_as_frozen(mcsim.load(folder), folder)


def test_a_frozen_run_extends_and_keeps_its_plugins_results(tmp_path, caplog):
    held = stored(folder := frozen(1, tmp_path))
    (source,) = (folder / "replications/specs").iterdir()
    extended = run(source / "spec.yaml", folder, replications=25)
    fresh = run(source / "spec.yaml", tmp_path / "fresh", replications=25)
    pd.testing.assert_frame_equal(extended.summary, fresh.summary, rtol=1e-9)  # another CPU's
    assert held < stored(folder) and len(files(folder)) == 1 and not caplog.text
    assert ("a7c3d75fb43624d70a2c2294", 25) in stored(folder)  # the plugin's key in the first cell


def test_format_1_is_checked_once_and_then_extended(tmp_path):
    run(source := spec(grid={"n": [30]}), tmp_path)
    as_format_1(tmp_path)
    for replications, expected in [(50, 1 + 10), (60, 10)]:
        with mock.patch.object(Work, "task", autospec=True, side_effect=Work.task) as made:
            run(source, tmp_path, replications=replications)
        works = {call.args[0] for call in made.call_args_list}
        assert sum(work.stop - work.start for work in works) == expected


def swap_errors(table):
    return table.assign(**{"se:x": table["estimate:x"]})


def fail_one(table):
    table = table.astype({"failure": object})
    table.loc[table.replication == 7, ["failure", "estimate:x"]] = "OSError: no", np.nan
    return table


def flag_one(table):
    return table.assign(flags=np.where(table.replication == 7, OTHER_BASE, None))


@pytest.mark.parametrize("alter", [swap_errors, fail_one, flag_one])
def test_wrong_results_of_format_1_are_not_reused(tmp_path, caplog, alter):
    right = run(spec(), out := tmp_path / "out").estimates
    as_format_1(out, alter)
    opened = mcsim.load(out)
    assert not opened.estimates.equals(right) or "not to be trusted" in opened.notices[0]
    assert run(spec(), out).estimates.equals(right)
    assert "stored other results for 'ols'" in caplog.text


def test_shards_of_format_1_merge_and_are_left_as_they_are(cli, tmp_path):
    plain = run(write_spec(tmp_path), "plain").summary
    for j in (1, 2):
        assert cli("run", "study.yaml", "--shard", f"{j}/2", "--out", j, "--jobs", 1).status == 0
        as_format_1(tmp_path / str(j))
    before = everything(tmp_path / "2")
    for out in (tmp_path / "whole", tmp_path / "1"):
        merge_shards([tmp_path / "1", tmp_path / "2"], out)
        assert mcsim.load(out).summary.equals(plain) and len(files(out)) == 1
    assert everything(tmp_path / "2") == before


def test_a_spec_is_reported_from_the_results_of_an_earlier_releases_estimators(tmp_path):
    folder = frozen(1, tmp_path)
    (source,) = shutil.copytree(folder / "replications/specs", tmp_path / "specs").iterdir()
    text = (path := source / "spec.yaml").read_text()

    def reported(old, new):
        path.write_text(text.replace(old, new))
        return run_study(open_study(load_spec(path)), folder, None, quiet=True, report=False)

    findings = reported("[bias, mad, coverage]", "[bias, mad, coverage, sd]")
    assert "sd" in {row.metric for row in findings.rows}
    assert "ols, sls are those of an earlier release" in findings.notices[0]
    with pytest.raises(mcsim.InputError, match="are not stored"):
        reported("cov: hc1", "cov: hc3")


def respell(out, old, new):
    """Make it look as if the run's spec had `new`, which the earlier release read as `old`."""
    for path in (*out.rglob("manifest.json"), out.parent / "study.yaml"):
        path.write_text(path.read_text().replace(old, new))


def test_results_of_a_misread_number_open_with_a_notice_and_are_not_reused(tmp_path, caplog):
    design = {"size": "n", "variables": {"x": "normal(0, 1)", "y": "0.5 * x + normal(0, 1)"}}
    path = write_spec(tmp_path, design=design, metrics=["mean"])
    wrong = run(path, out := tmp_path / "out").summary
    as_format_1(out)
    respell(out, "0.5 * x", ".05 * x")
    opened = mcsim.load(out)
    assert opened.summary.equals(wrong) and "read 0.05 * x + normal" in opened.notices[0]
    caplog.clear()
    results = run(path, out)
    assert (results.summary.value < 0.15).all() and "read 0.05 * x" in caplog.text
    assert results.notices == mcsim.load(out).notices == []


def test_a_run_opens_with_the_cells_that_it_had_also_after_its_conversion(tmp_path):
    path = write_spec(tmp_path, grid={"n": [30], "a": [0.1, 0.2]}, only="a + 0.2 > 0")
    before = run(path, out := tmp_path / "out").summary
    as_format_1(out)
    respell(out, "a + 0.2 > 0", "a + 0.2 > 0.3")  # true of 0.1 too, but for rounding
    with writing(out, Blocks(out / "replications", None)):
        pass
    opened = mcsim.load(out)
    assert opened.summary.equals(before) and "rounding" in opened.notices[0]


def test_results_of_a_misread_condition_are_not_reused_though_their_key_is_the_same(tmp_path):
    variables = {"x": "normal(0, 1)", "d": "lag(x) > 0", "y": "d + normal(0, 1)"}
    estimators = {"ols": {"formula": "y ~ x", "missing": "drop"}}
    source = spec(design={"size": "n", "variables": variables}, estimators=estimators)
    right = run(source, tmp_path).estimates
    as_format_1(tmp_path, lambda table: table.assign(df=table.df + (table.replication == 3)))
    assert "missing value" in mcsim.load(tmp_path).notices[0]
    assert run(source, tmp_path).estimates.equals(right)
    assert set(pd.concat(map(pd.read_parquet, files(tmp_path))).df) == {27, 57}
