"""Compiling the kernels of later studies in a process of its own.

A study's trial and report use one core. On first use the trial is mostly compiling, which the
idle cores can do meanwhile for the studies that follow.
"""

import contextlib
import os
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
    """From the last of `specs` back, while the body runs them from the first.

    The process only fills the cache, so whatever goes wrong in it is left for the run to meet.
    """
    if not specs:
        yield
        return
    command = [sys.executable, "-P", "-m", __name__, *map(str, reversed(specs))]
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
    if hasattr(os, "nice"):
        os.nice(19)
    with contextlib.closing(sandbox):
        for written in sys.argv[1:]:
            _fit_each_estimator(Path(written))
