"""Compiling the kernels of later studies in a process of its own.

A study's trial uses one core, and on first use it is mostly compiling. Done ahead, that shares the
cores with the studies before it.
"""

import contextlib
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from mcsim.runner import sandbox
from mcsim.runner.payload import Packer
from mcsim.runner.schedule import Work
from mcsim.runner.worker import perform
from mcsim.spec.load import load_spec
from mcsim.study.jobs import plan
from mcsim.study.study import open_study


@contextlib.contextmanager
def compiling_ahead(specs: list[Path]) -> Iterator[None]:
    """In the order of `specs`, while the body runs.

    The process only fills the cache, so whatever goes wrong in it is left for the run to meet.
    """
    if not specs:
        yield
        return
    command = [sys.executable, "-P", "-m", __name__, *map(str, specs)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        yield
    finally:
        process.kill()
        process.wait()


def _fit_each_estimator(spec: Path) -> None:
    """Once, in the last cell of each experiment."""
    last = {job.cell.experiment: job for job in plan(open_study(load_spec(spec))) if job.models}
    packer = Packer()
    for job in last.values():
        perform(0, Work(job, list(job.models), 0, 1).task(packer, None))


if __name__ == "__main__":
    with contextlib.closing(sandbox):
        for written in sys.argv[1:]:
            _fit_each_estimator(Path(written))
