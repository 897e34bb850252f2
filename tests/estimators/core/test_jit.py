"""The cache of machine code, tried in fresh processes on a small copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from estimators.core import jit

MODULE = "from estimators.core.jit import {0}\n{1}\n@{0}\ndef {2}(x):\n    return {3}\n"
CALL = "from estimators.top import top; print(top(1.0), sum(top.stats.cache_hits.values()))"


@pytest.fixture
def package(tmp_path):
    root = tmp_path / "estimators"
    root.mkdir()
    (root / "__init__.py").touch()
    shutil.copytree(Path(jit.__file__).parent, root / "core")
    for name, parts in {
        "leaf": ("scalar", "", "leaf", "x + 1"),
        "middle": ("kernel", "from estimators import leaf", "middle", "leaf.leaf(x)"),
        "top": ("kernel", "from estimators.middle import middle", "top", "10 * middle(x)"),
    }.items():
        (root / f"{name}.py").write_text(MODULE.format(*parts))
    return root


def value_and_cache_hits(package: Path, cache: Path, call: str = CALL, **settings):
    settings |= {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": package.parent, "TMPDIR": package.parent}
    return subprocess.run(
        [sys.executable, "-B", "-c", call],
        cwd=package.parent,
        env=os.environ | {key: str(path) for key, path in settings.items()},
        capture_output=True,
        text=True,
        check=True,
    ).stdout.split()


def test_code_is_reused_until_a_callee_two_files_away_is_edited(package, tmp_path):
    cache, leaf = tmp_path / "cache", package / "leaf.py"
    assert value_and_cache_hits(package, cache) == ["20.0", "0"]
    assert value_and_cache_hits(package, cache) == ["20.0", "1"]
    leaf.write_text(leaf.read_text().replace("x + 1", "x + 2"))
    assert value_and_cache_hits(package, cache) == ["30.0", "0"]
    assert not list(package.rglob("*.nb[ic]"))


def test_an_unusable_cache_folder_does_not_stop_a_kernel(package):
    assert value_and_cache_hits(package, package / "leaf.py" / "cache") == ["20.0", "0"]


def test_unlike_processors_share_no_folder(package, tmp_path):
    cache = tmp_path / "cache"
    value_and_cache_hits(package, cache, "import estimators.leaf")
    value_and_cache_hits(package, cache, "import estimators.leaf", NUMBA_CPU_NAME="generic")
    assert len(list(cache.iterdir())) == 2


def test_code_saved_under_another_signature_is_not_run(package, tmp_path):
    cache, call = tmp_path / "cache", "from estimators.leaf import leaf; print(leaf(1), leaf(1.5))"
    assert value_and_cache_hits(package, cache, call) == ["2", "2.5"]
    for_integers, for_floats = sorted(cache.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert value_and_cache_hits(package, cache, call) == ["2", "2.5"]
