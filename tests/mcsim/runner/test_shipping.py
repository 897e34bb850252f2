"""Users' code runs in another process as it would in theirs."""

import decimal
import importlib
import shutil
import sys
import textwrap
import warnings
from dataclasses import replace

import numpy as np
import pytest

import mcsim
from estimators.core.registry import find
from mcsim.notices import collecting
from mcsim.runner import sandbox
from mcsim.runner.payload import Packer
from mcsim.runner.process import Process
from mcsim.runner.schedule import Work
from mcsim.runner.worker import perform
from mcsim.spec.load import load_spec
from mcsim.study.jobs import plan
from mcsim.study.study import open_study
from tests.mcsim.support import run, spec, write_spec

PLUGIN = """
import decimal, os, random, sys, threading, warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
import numpy as np
from estimators import SEVEN

decimal.getcontext().prec = 2
np.seterr(divide="raise")
warnings.filterwarnings("ignore", "known")
HERE, LOCK, UNSET = Path(__file__).parent, threading.Lock(), object()
TABLE = np.loadtxt("table.txt")
THREADS = ThreadPoolExecutor(1)  # whose thread a fork would lose
THREADS.submit(int).result()
UNSEEDED = np.random.default_rng().normal()

def softplus(x):
    return 5.0

@mcsim.estimator
def authored(y, option=UNSET):
    from tools import late
    warnings.warn("known")
    try:
        raised = np.float64(1) / 0
    except FloatingPointError:
        raised = 1
    with LOCK:
        return {
            "third": float(decimal.Decimal(1) / 3),
            "by_name": eval("softplus(y)"),
            "neighbours": SEVEN + late.K,
            "files": TABLE + float((HERE / "data" / "k.txt").read_text()),
            "raised": THREADS.submit(int, raised).result(30),
            "default": option is UNSET,
            "pid": os.getpid(),
        }

@mcsim.estimator
def drawn(y):
    return {"value": UNSEEDED}
"""
FILES = {
    "estimators.py": "SEVEN = 7",
    "tools/__init__.py": "",
    "tools/late.py": "K = 1",
    "table.txt": "10",
    "data/k.txt": "20",
    **dict.fromkeys(["signal.py", "random.py"], "raise SystemExit('imported')"),
}


@pytest.fixture(autouse=True)
def own_settings():
    with decimal.localcontext(), np.errstate(), warnings.catch_warnings():
        yield
    sandbox.close()


def task_of(source, remote=False):
    job = plan(open_study(load_spec(source)))[0]
    return Work(job, list(job.keys), 0, 2).task(Packer(remote), None)


def estimates(fits):
    assert not fits.failures
    return {name: fits.columns[f"estimate:{name}"][0] for name in fits.names("estimate")}


@pytest.mark.parametrize("shared_disk", [True, False])
def test_a_plugin_runs_as_written(tmp_path, monkeypatch, shared_disk):
    folder = tmp_path / "study"
    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    monkeypatch.chdir(folder)
    estimators = {name: {"formula": "y ~ x"} for name in ("authored", "drawn")}
    task = task_of(write_spec(folder, PLUGIN, estimators=estimators), remote=not shared_disk)
    if not shared_disk:
        monkeypatch.chdir(tmp_path)
        shutil.rmtree(folder)
    with collecting() as notices:
        (authored, drawn), (again, _) = (perform(0, task).fits for _ in range(2))
    expected = {"third": 0.33, "by_name": 5, "neighbours": 8, "files": 30, "raised": 1}
    assert estimates(authored) == expected | {"default": 1, "pid": estimates(again)["pid"]}
    assert not authored.flags and not notices
    own = find("drawn").function(None)
    assert estimates(drawn) == own


def test_a_scripts_function_has_its_modules_and_their_settings(tmp_path, monkeypatch):
    (tmp_path / "my_tools.py").write_text(
        "import decimal, threading\ndecimal.getcontext().prec = 3\nLOCK = threading.Lock()\n"
        "def third():\n    with LOCK:\n        return float(decimal.Decimal(1) / 3)"
    )
    (tmp_path / "signal.py").write_text(FILES["signal.py"])
    (tmp_path / "k").write_text("4")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    script = """
    import sys, mcsim, my_tools, numpy as np

    def as_a_library_does(formula):
        return eval(formula.partition("~")[2], sys._getframe(1).f_globals)

    @mcsim.estimator
    def scripted(y):
        hidden = float(open(chr(107)).read())
        return {"x": my_tools.third(), "formula": as_a_library_does("y ~np.exp(0)") + hidden}
    """
    exec(textwrap.dedent(script), {"__name__": "__main__"})
    with collecting() as notices:
        (fits,) = perform(0, task_of(spec(estimators={"scripted": {"formula": "y ~ x"}}))).fits
    del sys.modules["my_tools"]
    assert estimates(fits) == {"x": 0.333, "formula": 5}
    assert any("reads k as it runs" in notice for notice in notices)


def test_a_missing_library_stops_the_run_and_nothing_is_stored(tmp_path, monkeypatch):
    plugin = """
    @mcsim.estimator
    def needy(y):
        return {"x": y[0] if y[0] < 3 else __import__("later".strip() + "_library").K}
    """
    path = write_spec(tmp_path, plugin, estimators={"needy": {"formula": "y ~ x"}})
    with pytest.raises(mcsim.RunError, match="No module named 'later_library'"):
        run(path, tmp_path / "out")
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "later_library.py").write_text("K = 3")
    monkeypatch.syspath_prepend(tmp_path / "site")
    importlib.invalidate_caches()
    assert set(run(path, tmp_path / "out").summary.n_failed) == {0}


def test_a_worker_with_another_numpy_is_refused():
    task = task_of(spec())
    with pytest.raises(mcsim.RunError, match="install the same everywhere"):
        replace(task.payload, versions="Python 3.11 and NumPy 1.0").open()


def test_a_large_array_travels_beside_the_body():
    values = np.arange(200_000.0)
    packer = Packer()
    first, second = packer.pack([values]), packer.pack({"again": values})
    assert first.code == second.code and len(first.body) < 1000
    np.testing.assert_array_equal(second.open()["again"], values)


def test_a_small_study_starts_no_process(tmp_path, monkeypatch):
    sandbox.close(everything=True)
    monkeypatch.setattr("mcsim.runner.pool._SECONDS_TO_JUDGE", 600)
    monkeypatch.setattr(Process, "__init__", None)
    assert set(run(spec(), tmp_path, jobs=2).summary.n_ok) == {40}
