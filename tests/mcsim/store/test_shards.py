import pytest

from tests.mcsim.store.support import files
from tests.mcsim.support import run, summary_bytes, write_spec


def shard(cli, part, out, *flags):
    result = cli("run", "study.yaml", "--shard", part, "--out", out, "--jobs", 1, *flags)
    assert result.status == 0, result.err


@pytest.mark.parametrize(
    "changes",
    [{"replications": 100}, {"replications": 2}, {"target_mcse": 0.01}],
    ids=["cut", "fewer replications than shards", "grown"],
)
def test_merged_shards_are_the_plain_run(cli, tmp_path, changes):
    run(write_spec(tmp_path, figures=[], **changes), tmp_path / "plain")
    for j in (1, 2, 3):
        shard(cli, f"{j}/3", f"s{j}")
    assert not (tmp_path / "s1/summary.csv").exists()
    assert cli("merge", "s3", "s1", "s2", "--out", "whole").status == 0
    assert summary_bytes("whole") == summary_bytes("plain")
    assert "nothing to simulate" in cli("run", "study.yaml", "--out", "whole").err


def test_shards_may_share_a_folder(cli, tmp_path):
    run(write_spec(tmp_path, figures=[]), tmp_path / "plain")
    shard(cli, "2/2", "both")
    assert "only some shards" in cli("report", "both").err
    shard(cli, "1/2", "both")
    assert cli("merge", "both", "--out", "both").status == 0
    assert summary_bytes("both") == summary_bytes("plain")


def test_merge_names_what_is_wrong(cli, tmp_path):
    run(write_spec(tmp_path), "plain")
    for part, out, *flags in [
        ("1/3", "a"),
        ("1/3", "again"),
        ("2/3", "b"),
        ("3/3", "c"),
        ("3/3", "seeded", "--seed", 9),
        ("3/3", "longer", "--replications", 99),
        ("3/4", "quarter"),
    ]:
        shard(cli, part, out, *flags)
    max(files("c")).unlink()
    for folders, message in [
        ("a", "missing shards 2/3, 3/3"),
        ("a again b c", "shard 1/3 is repeated, in a and again"),
        ("seeded a b", "seeded is foreign: its seed is 9, not 1"),
        ("a b longer", "longer is foreign: its spec, replications or estimator code differ"),
        ("a b quarter", "its number of shards is 4, not 3"),
        ("a b plain", "plain is foreign: it was not run with --shard"),
        ("a b nowhere", "nowhere: no run is stored here"),
        ("a b c", "shard 3/3 in c is missing replications"),
    ]:
        result = cli("merge", *folders.split(), "--out", "whole")
        assert result.status == 2 and message in result.err
    assert not (tmp_path / "whole").exists()
