"""Each test causes its fault for real: signals, dying processes, a disk that refuses writes."""

import contextlib
import itertools
import json
import os
import resource
import signal
import subprocess
import time
from types import SimpleNamespace

import psutil
import pytest

import mcsim
from mcsim.runner import sandbox
from tests.mcsim.store.support import stored
from tests.mcsim.support import (
    COMMAND,
    ENVIRONMENT,
    command,
    row,
    run,
    spec,
    summary_bytes,
    write_spec,
)

# Slow while the file `slow` exists, so that a test can act in mid-run and then finish quickly.
SLOW = """
import os, time

@mcsim.estimator
def slow(y, X):
    if os.path.exists("slow"):
        time.sleep(0.03)
    return {"x": y.mean()}
"""


def write_study(folder):
    estimators = {"slow": {"formula": "y ~ x"}}
    return write_spec(folder, SLOW, estimators=estimators, replications=2000, figures=[])


@pytest.fixture
def study(tmp_path):
    (tmp_path / "slow").touch()
    return write_study(tmp_path)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """The study's summary."""
    folder = tmp_path_factory.mktemp("undisturbed")
    run(write_study(folder), folder / "out")
    return summary_bytes(folder / "out")


@contextlib.contextmanager
def under_way(study, *flags):
    """A run that has stored some blocks and is computing more."""
    arguments = [*COMMAND, "run", study.name, "--out", "out", *flags]
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen(
        arguments, cwd=study.parent, env=ENVIRONMENT, start_new_session=True, **options
    ) as process:
        try:
            wait_until(lambda: len(stored(study.parent / "out")) >= 40)
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize(
    ("number", "send", "jobs", "status"),
    [
        (signal.SIGINT, os.killpg, "2", 130),
        (signal.SIGTERM, os.kill, "1", 143),
        (signal.SIGKILL, os.kill, "2", -9),
    ],
)
def test_a_signal_leaves_no_process_and_the_run_resumes(
    study, undisturbed, tmp_path, number, send, jobs, status
):
    with under_way(study, "--jobs", jobs) as process:
        family = process.children(recursive=True)
        send(process.pid, number)
        assert family and process.wait(60) == status
        wait_until(lambda: not any(map(alive, family)), 30)
        errors = process.stderr.read()
    assert "Traceback" not in errors and (status < 0 or "the same command resumes" in errors)
    kept = stored(tmp_path / "out")
    run(study, tmp_path / "out")
    assert kept < stored(tmp_path / "out")
    assert summary_bytes(tmp_path / "out") == undisturbed


def test_killed_workers_are_replaced_and_no_fit_is_blamed(study, undisturbed, tmp_path):
    with under_way(study, "--jobs", "2") as process:
        wait_until(lambda: len(process.children()) == 2)
        for worker in process.children():
            worker.kill()
        (tmp_path / "slow").unlink()
        assert process.wait(120) == 0
        assert "A worker died" in process.stderr.read()
    assert summary_bytes(tmp_path / "out") == undisturbed


def test_a_second_run_on_the_same_folder_waits(study, undisturbed, tmp_path):
    with under_way(study, "--jobs", "1") as first:
        arguments = [*COMMAND, "run", study.name, "--out", "out", "--jobs", "1"]
        with subprocess.Popen(
            arguments, cwd=tmp_path, env=ENVIRONMENT, stderr=subprocess.PIPE, text=True
        ) as second:
            assert any("Another run is using" in line for line in second.stderr)
            (tmp_path / "slow").unlink()
            assert (first.wait(120), second.wait(120)) == (0, 0)
            assert "fits to compute" not in second.stderr.read()
    assert summary_bytes(tmp_path / "out") == undisturbed


def test_a_fit_that_crashes_or_hangs_fails_alone(tmp_path):
    source = spec(grid={"n": [30]}, time_limit=0.5)
    crashes, hangs = (mcsim.replay(source, r, estimators=[]).sample.x[0] for r in (7, 22))

    @mcsim.estimator
    def fragile(y, X):
        if X[0, 1] == crashes:
            signal.signal(signal.SIGSEGV, signal.SIG_DFL)
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            os.kill(os.getpid(), signal.SIGSEGV)
        if X[0, 1] == hangs:
            sum(range(10**12))  # never lets go of the interpreter
        return {"x": X[0, 1]}

    @mcsim.estimator
    def witness(y, X):
        return {"x": X[0, 1]}

    estimators = {"fragile": {"formula": "y ~ x"}, "witness": {"formula": "y ~ x"}}
    results = run(source | {"estimators": estimators}, tmp_path, jobs=2)
    assert results.failures[["estimator", "reason", "count"]].to_numpy().tolist() == [
        ["fragile", "crash: the fit's process ended with SIGSEGV", 1],
        ["fragile", "time limit: the fit ran for more than 0.5 s", 1],
    ]
    first = results.estimates.query("estimator == 'witness'").estimate
    expected = first[~first.isin([crashes, hangs])].mean() - 2
    assert row(results, estimator="fragile", metric="bias").value == pytest.approx(expected)


def test_a_fit_that_the_machine_kills_for_memory_is_no_result(tmp_path, monkeypatch):
    mcsim.estimator("greedy")(lambda y: os.kill(os.getpid(), signal.SIGKILL))
    monkeypatch.setattr(sandbox, "_kills_for_memory", itertools.count().__next__)
    with pytest.raises(mcsim.RunError, match="ran out of memory"):
        run(spec(estimators={"greedy": {"formula": "y ~ x"}}), tmp_path)
    assert not list(tmp_path.rglob("*.parquet"))


def test_a_longer_time_limit_tries_timed_out_fits_again(tmp_path):
    @mcsim.estimator
    def sleepy(y, X):
        time.sleep(0.3)
        return {"x": 1.0}

    source = spec(grid={"n": [30]}, replications=1, estimators={"sleepy": {"formula": "y ~ x"}})
    assert set(run(source | {"time_limit": 0.05}, tmp_path).summary.n_ok) == {0}
    assert set(run(source | {"time_limit": 60}, tmp_path).summary.n_ok) == {1}


def test_a_disk_that_fills_up_gets_a_message_and_loses_nothing(tmp_path):
    path = write_spec(tmp_path, replications=20_000)
    run(path, tmp_path / "plain")

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))

    result = command("run", path, "--out", tmp_path / "out", "--jobs", 1, preexec_fn=limit_files)
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert "free some disk space" in result.stderr
    assert stored(tmp_path / "out") and not list((tmp_path / "out").rglob("*.part"))
    run(path, tmp_path / "out")
    assert summary_bytes(tmp_path / "out") == summary_bytes(tmp_path / "plain")


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler on loopback. Its workers run in a folder that has no plugin file."""
    (elsewhere := tmp_path / "elsewhere").mkdir()
    (elsewhere / "slow").touch()
    with contextlib.ExitStack() as stack:

        def start(program, *arguments):
            flags = [*arguments, "--no-dashboard", "--host", "127.0.0.1"]
            process = psutil.Popen(
                [COMMAND[0], "-m", f"distributed.cli.dask_{program}", *flags],
                cwd=elsewhere,
                env=ENVIRONMENT,
                stderr=subprocess.DEVNULL,
            )
            stack.callback(process.wait)
            stack.callback(lambda: alive(process) and process.kill())
            return process

        file, ports = elsewhere / "scheduler.json", ["--dashboard-address", "127.0.0.1:0"]
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", file, *ports)
        wait_until(lambda: file.exists() and file.read_text().strip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        yield SimpleNamespace(
            scheduler=scheduler,
            address=address,
            folder=elsewhere,
            add_worker=lambda: start("worker", address, "--no-nanny", "--nthreads", "1", *ports),
        )


def test_a_dask_run_takes_on_a_new_worker_and_survives_a_killed_one(
    study, undisturbed, cluster, tmp_path
):
    first = cluster.add_worker()
    with under_way(study, "--scheduler", cluster.address) as process:
        assert first.children()  # the fits run there, although it is the only worker
        second = cluster.add_worker()
        wait_until(second.children)
        first.kill()
        (cluster.folder / "slow").unlink()
        assert process.wait(120) == 0, process.stderr.read()
    assert summary_bytes(tmp_path / "out") == undisturbed


def test_a_lost_scheduler_ends_the_run_with_a_message(study, cluster):
    cluster.add_worker()
    with under_way(study, "--scheduler", cluster.address) as process:
        cluster.scheduler.kill()
        assert process.wait(120) == 1
        errors = process.stderr.read()
    assert "the Dask scheduler is gone" in errors and "Traceback" not in errors


def test_a_damaged_cache_of_compiled_code_fails_no_fit(tmp_path):
    code = "from estimators.core.linalg import dot; import numpy; print(dot(*numpy.ones((2, 3))))"
    environment = ENVIRONMENT | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for _ in range(2):
        assert subprocess.check_output([COMMAND[0], "-c", code], env=environment).strip() == b"3.0"
        assert [file.write_bytes(file.read_bytes()[:40]) for file in tmp_path.rglob("*.nbc")]
