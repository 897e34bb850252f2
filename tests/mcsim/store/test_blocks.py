"""The files of blocks, without a study."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcsim.errors import RunError
from mcsim.runner.columns import Fits
from mcsim.store import joining, recent, writing
from mcsim.store.block import gaps
from mcsim.store.blocks import Blocks
from tests.mcsim.store.support import files, snapshots, stored
from tests.mcsim.support import ENVIRONMENT

spans = st.tuples(st.integers(0, 30), st.integers(0, 30)).map(sorted).map(tuple)
NAMES = {"a": ["estimate:x", "df"], "b": ["estimate:C(g)[T.1.0]", "estimate:x"], "c": ["se:β"]}


def fits_of(key, start, stop, shift=0):
    """What `key` holds of these replications, however they are cut into blocks."""
    index = np.arange(start, stop)
    columns = {name: np.sin(index + ord(key) + j) + shift for j, name in enumerate(NAMES[key])}
    failures = {int(i - start): f"no {key}\n{i % 2}" for i in index if i % 7 == 3}
    flags = {int(i - start): "flag" for i in index if i % 11 == 0}
    return Fits(stop - start, columns, failures, flags)


def assert_holds(blocks, key, start, stop, shift=0):
    found, expected = blocks.read(key, stop - start, start), fits_of(key, start, stop, shift)
    assert (found.failures, found.flags) == (expected.failures, expected.flags)
    assert list(found.columns) == list(expected.columns)
    np.testing.assert_array_equal(list(found.columns.values()), list(expected.columns.values()))


def opened(out, limit=None):
    return Blocks(Path(out) / "replications", limit)


def put(blocks, key, start, stop, shift=0):
    blocks.write(key, start, fits_of(key, start, stop, shift))
    blocks.flush()


@given(st.lists(spans), spans)
@settings(derandomize=True, max_examples=50)
def test_gaps_are_exactly_what_is_not_covered(covered, wanted):
    expected = set(range(*wanted)).difference(*(range(*span) for span in covered))
    assert [i for gap in gaps(covered, wanted) for i in range(*gap)] == sorted(expected)


@given(st.lists(st.tuples(st.sampled_from("abc"), spans, st.booleans()), min_size=1, max_size=25))
@settings(derandomize=True, max_examples=15, deadline=None)
def test_blocks_in_any_order_and_overlap_read_back_and_are_there_once_for_other_programs(writes):
    writes = [(key, start, stop + 1, flush) for key, (start, stop), flush in writes]
    with tempfile.TemporaryDirectory() as out:
        blocks = opened(out)
        for key, start, stop, flush in writes:
            blocks.write(key, start, fits_of(key, start, stop))
            if flush:
                blocks.flush()
        blocks.finish()
        again = opened(out)
        for key, start, stop, _ in writes:
            assert_holds(again, key, start, stop)
        table = pd.concat(map(pd.read_parquet, files(out)))
    expected = {(key, i + 1) for key, start, stop, _ in writes for i in range(start, stop)}
    assert sorted(zip(table.key, table.replication, strict=True)) == sorted(expected)


def test_a_long_run_keeps_few_files_and_copies_a_fit_few_times(tmp_path, monkeypatch):
    monkeypatch.setattr(joining, "_SMALL_BYTES", 0)
    blocks, sizes = opened(tmp_path), {}
    for j in range(100):
        put(blocks, "a", 500 * j, 500 * (j + 1))
        assert len(files(tmp_path)) <= 18
        sizes |= {path: path.stat().st_size for path in files(tmp_path)}
    blocks.finish()
    assert len(files(tmp_path)) <= 8
    assert sum(sizes.values()) < 3 * sum(path.stat().st_size for path in files(tmp_path))
    assert_holds(opened(tmp_path), "a", 0, 50_000)


def test_a_fault_at_any_step_loses_nothing_and_never_mixes_in_what_was_discarded(tmp_path):
    blocks = opened(out := tmp_path / "out")
    put(blocks, "b", 0, 9)
    put(blocks, "a", 0, 40, shift=5)
    with snapshots(out, tmp_path / "copies") as copies:
        blocks.discard("a")
        for j in range(19):
            put(blocks, "a", j, j + 1)
        blocks.finish()
    assert stored(copies[0]) == stored(out) | {("a", i + 1) for i in range(40)}
    reached = 0
    for copy in copies[1:]:
        count = len(stored(copy)) - 9
        assert count >= reached
        resumed, reached = opened(copy), count
        resumed.finish()
        assert_holds(resumed, "a", 0, count)
        assert_holds(resumed, "b", 0, 9)
        assert sum(len(pd.read_parquet(path)) for path in files(copy)) == count + 9
    assert reached == 19 and len(copies) > 30


KILLED = """
import os, signal, sys, time
from tests.mcsim.store.test_blocks import joining, opened, put

joining.MOST_WHILE_RUNNING = 1  # so that most of the time goes into joining
for attempt in range(8):
    ready, tell = os.pipe()
    if not (child := os.fork()):
        blocks = opened(sys.argv[1])
        start = max([stop for _, stop in blocks.spans("a")], default=0)
        for start in range(start, start + 100_000, 100):
            put(blocks, "a", start, start + 100)
            os.write(1, b"%d " % (start + 100))
            os.write(tell, b".")
        os._exit(0)
    os.close(tell)
    os.read(ready, 1)
    time.sleep(0.003 * attempt)
    os.kill(child, signal.SIGKILL)
    os.wait()
"""


def test_real_kills_lose_no_block_that_was_stored(tmp_path):
    command = [sys.executable, "-c", KILLED, tmp_path]
    said = subprocess.run(command, capture_output=True, env=ENVIRONMENT, timeout=240, check=True)
    stops = [int(word) for word in said.stdout.split()]
    assert len(stops) >= 8 and stops == sorted(set(stops))
    assert_holds(opened(tmp_path), "a", 0, stops[-1])


@pytest.fixture
def one_file(tmp_path, monkeypatch):
    """Twenty blocks in ten row groups."""
    monkeypatch.setattr(writing, "_GROUP_VALUES", 0)
    blocks = opened(tmp_path)
    for j in range(20):
        blocks.write("a", 1000 * j, fits_of("a", 1000 * j, 1000 * (j + 1)))
    blocks.finish()
    return next(iter(files(tmp_path)))


def flipped(content, position):
    return content[:position] + bytes([content[position] ^ 4]) + content[position:][1:]


@pytest.mark.parametrize(
    ("damage", "least_kept"),
    [
        (lambda b: flipped(b, len(b) // 3), 19),
        (lambda b: flipped(b, -300), 20),
        (lambda b: b[:-1], 20),
        (lambda b: b[: len(b) // 2], 8),
        (lambda b: b[:50_000] + bytes(4096) + b[54_096:], 16),
        (lambda b: b"", 0),
    ],
    ids=["a bit", "the footer", "a byte short", "half", "a page of zeros", "emptied"],
)
def test_damage_is_named_and_costs_what_it_touches(tmp_path, one_file, caplog, damage, least_kept):
    one_file.write_bytes(damage(one_file.read_bytes()))
    opened(tmp_path).repair()
    assert f"{one_file} is damaged" in caplog.text and not one_file.exists()
    blocks = opened(tmp_path)
    assert len(blocks.spans("a")) >= least_kept
    for span in blocks.spans("a"):
        assert_holds(blocks, "a", *span)


def test_no_flipped_bit_gives_a_wrong_number(tmp_path):
    put(opened(tmp_path), "b", 0, 12)
    (path,) = files(tmp_path)
    content = path.read_bytes()
    for position in range(0, len(content), 7):
        path.write_bytes(flipped(content, position))
        blocks = opened(tmp_path)
        assert blocks.disk.files[path].damaged
        if blocks.spans("b"):
            assert_holds(blocks, "b", 0, 12)


def test_damage_during_a_run_is_not_copied_into_a_joined_file(tmp_path, monkeypatch):
    monkeypatch.setattr(recent, "MOST_BYTES", 0)
    put(blocks := opened(tmp_path), "a", 0, 1000)
    (path,) = files(tmp_path)
    path.write_bytes(flipped(path.read_bytes(), 4000))
    put(blocks, "a", 1000, 1010)
    blocks.finish()
    assert blocks.spans("a") == opened(tmp_path).spans("a") == [(1000, 1010)]


def test_a_reader_follows_joined_files_but_not_recomputed_results(tmp_path):
    writer = opened(tmp_path)
    put(writer, "a", 0, 5)
    put(writer, "b", 0, 5)
    reader = opened(tmp_path)
    assert reader.spans("a") == [(0, 5)]
    writer.discard("b")
    put(writer, "b", 0, 5, shift=1)
    writer.finish()
    assert_holds(reader, "a", 0, 5)
    with pytest.raises(RunError, match="have been recomputed"):
        reader.read("b", 5)


def test_a_block_with_a_fit_out_of_time_counts_for_its_limit_only(tmp_path):
    blocks = opened(tmp_path, 0.5)
    put(blocks, "a", 0, 3)
    blocks.write("a", 3, Fits(1, failures={0: "time limit: too slow"}))
    blocks.finish()
    put(other := opened(tmp_path, 2), "b", 0, 1)
    other.finish()
    assert other.spans("a") == [(0, 3)]
    assert sorted(opened(tmp_path, 0.5).spans("a")) == [(0, 3), (3, 4)]


def test_a_message_that_is_not_valid_text_is_stored(tmp_path):
    (blocks := opened(tmp_path)).write("a", 0, Fits(1, failures={0: "file \udcff"}))
    blocks.flush()
    assert opened(tmp_path).read("a", 1).failures == {0: r"file \udcff"}
