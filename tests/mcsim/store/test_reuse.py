"""Recomputing, and keeping apart what different versions of NumPy drew."""

import contextlib
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest

import mcsim
from mcsim.runner.columns import Fits
from mcsim.store.blocks import Blocks
from mcsim.store.merge import merge_shards
from mcsim.store.origin import current_origin
from mcsim.workflow import computing
from tests.mcsim.store.support import snapshots, stored
from tests.mcsim.support import run, spec, write_spec

ESTIMATORS = {"own": {"method": "ols", "formula": "y ~ x"}}
ESTIMATORS["other"] = ESTIMATORS["own"] | {"cov": "hc1"}
COUNTS = {"size": "n", "variables": {"x": "binomial(90, 0.4)", "y": "2 * x + normal(0, 1)"}}


@pytest.fixture
def level(tmp_path, monkeypatch):
    """Writes study.yaml. Every estimate is stored as `level.value`, which no key can see."""
    write_spec(tmp_path, estimators=ESTIMATORS, grid={"n": [9]}, replications=6, figures=[])
    level, write = SimpleNamespace(value=1.0), Blocks.write

    def write_level(blocks, key, start, fits):
        write(
            blocks, key, start, Fits(fits.count, {"estimate:x": np.full(fits.count, level.value)})
        )

    monkeypatch.setattr(Blocks, "write", write_level)
    return level


def levels(results):
    return results.estimates.groupby("estimator").estimate.agg(set).to_dict()


def shard(cli, j, *flags, out=None):
    result = cli("run", "study.yaml", "--shard", f"{j}/2", "--out", out or j, "--jobs", 1, *flags)
    assert result.status == 0, result.err


def merged(out="whole"):
    merge_shards([Path("1"), Path("2")], Path(out))
    return mcsim.load(out)


@contextlib.contextmanager
def numpy_at(version):
    current_origin.cache_clear()
    try:
        with mock.patch("numpy.__version__", version):
            current_origin()
        yield
    finally:
        current_origin.cache_clear()


def test_recompute_replaces_the_results_of_the_estimators_named(tmp_path, level):
    run(path := tmp_path / "study.yaml", out := tmp_path / "out", replications=9)
    level.value = 2.0
    assert levels(run(path, out, recompute="own")) == {"own": {2}, "other": {1}}
    assert levels(run(path, out, replications=9)) == {"own": {2}, "other": {1}}
    with pytest.raises(mcsim.InputError, match=r"no estimator 'onw'.*own"):
        run(path, out, recompute=["onw"])


def test_a_recomputation_that_is_killed_never_mixes_old_and_new(tmp_path, level, monkeypatch):
    monkeypatch.setattr(computing, "_SECONDS_HELD", 1e-9)
    monkeypatch.setattr(computing, "BLOCK_SECONDS", 1e-9)
    run(path := tmp_path / "study.yaml", out := tmp_path / "out")
    level.value = 2.0
    with snapshots(out, tmp_path / "copies") as copies:
        run(path, out, recompute=True)
    assert levels(run(path, copies[0])) == {"own": {1}, "other": {1}}
    distinct = {frozenset(stored(copy)): copy for copy in reversed(copies[1:])}
    assert len(distinct) >= 3
    for copy in distinct.values():
        assert levels(run(path, copy)) == {"own": {2}, "other": {2}}


def test_a_merge_takes_recomputed_shards_and_refuses_a_mixture(cli, level):
    shard(cli, 1)
    shard(cli, 2)
    merged()
    level.value = 2.0
    shard(cli, 1, "--recompute")
    with pytest.raises(mcsim.InputError, match="recomputed in shard 1/2 in 1 after shard 2/2"):
        merged()
    shard(cli, 2, "--recompute", "own", "--recompute", "other")
    assert levels(merged()) == levels(merged()) == {"own": {2}, "other": {2}}
    level.value = 3.0
    run("study.yaml", "whole", recompute=True)
    with pytest.raises(mcsim.InputError, match="recomputed after the shards were run"):
        merged()
    assert levels(mcsim.load("whole")) == {"own": {3}, "other": {3}}


def test_shards_in_one_folder_do_not_undo_each_others_recomputing(cli, level):
    shard(cli, 1, out="both")
    shard(cli, 2, out="both")
    level.value = 2.0
    shard(cli, 1, "--recompute", out="both")
    with pytest.raises(mcsim.InputError, match="only some shards"):
        mcsim.load("both")
    shard(cli, 2, "--recompute", out="both")
    assert levels(mcsim.load("both")) == {"own": {2}, "other": {2}}


@pytest.mark.parametrize(
    ("changes", "later", "expected"),
    [
        ({"design": COUNTS}, "2.5.0", "2.5.0"),
        ({"design": COUNTS}, "2.4.7", "2.4.1 and 2.4.7"),
        ({}, "2.5.0", "2.4.1 and 2.5.0"),
    ],
    ids=["binomials", "a patch release", "normals"],
)
def test_results_name_their_numpy_and_unlike_draws_are_not_mixed(
    tmp_path, changes, later, expected
):
    def numpy_of(**more):
        return run(spec(**changes | more), tmp_path)._findings.manifest.versions["numpy"]

    with numpy_at("2.4.1"):
        numpy_of()
    with numpy_at(later):
        assert numpy_of() == "2.4.1"
        assert numpy_of(replications=50) == expected


def test_the_estimators_of_a_cell_keep_seeing_the_same_samples(tmp_path, caplog):
    both = {"ols": {"formula": "y ~ x"}, "more": {"method": "ols", "formula": "y ~ x - 1"}}
    with numpy_at("2.4.1"):
        run(spec(design=COUNTS), tmp_path)
    with numpy_at("2.5.0"):
        results = run(spec(design=COUNTS, estimators=both), tmp_path)
    assert results._findings.manifest.versions["numpy"] == "2.5.0"
    assert "2 of 2 cells are computed again" in caplog.text


def test_shards_of_unlike_numpys_are_not_merged(cli, tmp_path):
    write_spec(tmp_path, design=COUNTS)
    for j in (1, 2):
        with numpy_at(f"2.{j}.0"):
            shard(cli, j)
    with pytest.raises(mcsim.InputError, match=r"shard 2/2 in 2 has NumPy 2\.2\.0"):
        merged()
    with numpy_at("2.2.0"):
        shard(cli, 1, "--recompute")
        shard(cli, 2, "--recompute")
    assert merged()._findings.manifest.versions["numpy"] == "2.2.0"


def test_recompute_takes_along_the_entries_that_read_the_estimator(tmp_path, level):
    source = spec(estimators=ESTIMATORS | {"twice": {"compute": {"x": "2 * estimate(own, x)"}}})
    run(source, tmp_path)
    level.value = 2.0
    assert levels(run(source, tmp_path, recompute="own")) == {
        "own": {2},
        "twice": {2},
        "other": {1},
    }
