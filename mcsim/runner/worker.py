"""Turning a task into columns: in this process, or in a worker's if it runs users' code."""

import functools
import sys
import time
from typing import Any, NamedTuple

import numpy as np

from mcsim.runner.columns import Fits, join
from mcsim.runner.memory import keep_freed_memory
from mcsim.runner.sandbox import Sandbox
from mcsim.runner.task import Task, pieces


class Done(NamedTuple):
    """A finished task: its number, each model's fits, and how long it took."""

    number: int
    fits: list[Fits]
    seconds: float


def perform(number: int, task: Task) -> Done:
    """Run a task on one BLAS thread, wherever this is called."""
    if is_isolated(task):
        with Sandbox() as sandbox:
            return Done(number, *sandbox.run(task))
    with _thread_pools(len(sys.modules)).limit(limits=1), np.errstate(all="ignore"):
        begun = time.perf_counter()
        fits = [join(list(own)) for own in zip(*pieces(task), strict=True)]
    return Done(number, fits, time.perf_counter() - begun)


def is_isolated(task: Task) -> bool:
    return task.isolated or bool(task.payload.shipments)


@functools.lru_cache(maxsize=1)
def _thread_pools(modules: int) -> Any:
    """Finding the pools is slow, so it is done again only when more has been imported."""
    from threadpoolctl import ThreadpoolController

    keep_freed_memory()
    return ThreadpoolController()
