"""Compiling later studies' kernels beside a run."""

import os
import subprocess
import sys

import psutil

from mcsim.workflow import compile_ahead
from tests.mcsim.support import ENVIRONMENT, write_spec


def test_it_fills_the_cache_and_writes_nothing_else(tmp_path):
    path, cache = write_spec(tmp_path), tmp_path / "cache"
    command = [sys.executable, "-m", compile_ahead.__name__, path]
    environment = ENVIRONMENT | {"NUMBA_CACHE_DIR": os.fspath(cache)}
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    assert list(cache.rglob("*.nbc"))
    assert {file.name for file in tmp_path.iterdir()} == {"study.yaml", "cache"}


def test_its_process_ends_with_the_run(tmp_path):
    before = set(psutil.Process().children())
    with compile_ahead.compiling_ahead([write_spec(tmp_path)]):
        (child,) = set(psutil.Process().children()) - before
    assert not child.is_running()
