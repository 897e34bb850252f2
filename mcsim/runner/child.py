"""The life of a worker process: it takes tasks on standard input, and sends back their fits.

It keeps a marker in shared memory on the fit in hand, so that its parent can tell which one has
crashed or overrun.
"""

import contextlib
import ctypes
import gc
import logging
import math
import mmap
import os
import pickle
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from time import monotonic, perf_counter, sleep
from typing import Any

import numpy as np

from mcsim.errors import McsimError, RunError, describe
from mcsim.notices import collecting, notify
from mcsim.runner.columns import Fits, join
from mcsim.runner.memory import keep_freed_memory
from mcsim.runner.task import DRAWING, Task, pieces
from mcsim.runner.unpacking import WORKSPACE
from mcsim.study.code.data_files import opened_files

GREETING = b"mcsim worker\n"
IDLE_SECONDS = 300

_SECONDS_BETWEEN_MESSAGES = 0.05


def main(marker_file: str, parent: int) -> None:
    """Each request gets lists of `Fits`, and then an error or its (seconds, notices)."""
    requests, replies = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    with open(marker_file, "r+b") as file:
        marker: Any = memoryview(mmap.mmap(file.fileno(), 16)).cast("d")
    with contextlib.suppress(OSError):
        os.unlink(marker_file)
    WORKSPACE.spare = f"{os.path.realpath(marker_file)}-files"
    replies.write(b"\n" + GREETING)
    idle_since = _settle_in(marker, parent)
    try:
        while True:
            replies.flush()
            request = pickle.load(requests)
            idle_since[0] = math.inf
            for message in _serve(marker, *request):
                marker[0] = DRAWING
                replies.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
                replies.flush()
            del request
            idle_since[0] = monotonic()
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):
        _leave()


def _serve(
    marker: Any, task: Task, first: int, verdicts: dict[int, str], singly: bool
) -> Iterator[Any]:
    try:
        with collecting() as notices:
            task.payload.keep_arrays()
            task.payload.load_code()
            if not task.stop:  # only to get ready
                task.payload.open()
            begun = sent = perf_counter()
            held: list[list[Fits]] = []
            with _noticing_files(bool(task.payload.shipments)):
                for piece in pieces(task, first, verdicts, marker, singly) if task.stop else ():
                    held.append(piece)
                    if perf_counter() - sent > _SECONDS_BETWEEN_MESSAGES:
                        marker[0] = DRAWING
                        yield [join(list(own)) for own in zip(*held, strict=True)]
                        held, sent = [], perf_counter()
                marker[0] = DRAWING
            if held:
                yield [join(list(own)) for own in zip(*held, strict=True)]
        yield perf_counter() - begun, notices
    except McsimError as error:
        yield error
    except Exception as error:
        yield RunError(describe(error))


@contextlib.contextmanager
def _noticing_files(users_code: bool) -> Iterator[None]:
    """Speak of a file that users' code reads although its source does not name it."""
    if not users_code:
        yield
        return
    with opened_files([Path.cwd(), *{path.parent for path in WORKSPACE.files}]) as opened:
        yield
    for path in sorted(opened - WORKSPACE.files)[:3]:
        notify(
            f"A plugin reads {path.name} as it runs, and an edit to that file would go unnoticed. "
            "Read it at the top of the plugin, or use --recompute after editing it."
        )


def _settle_in(marker: Any, parent: int) -> list[float]:
    """Returns the cell in which to keep the time since when the process has been idle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":  # works even while a stuck fit holds the interpreter's lock
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG
    idle_since = [monotonic()]

    def watch() -> None:
        while os.name != "posix" or os.getppid() == parent:
            if monotonic() - idle_since[0] > IDLE_SECONDS:
                break
            sleep(0.2)
        _leave()

    threading.Thread(target=watch, daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a fit prints must not mix with the results
    sys.stdout = sys.stderr
    logging.getLogger("mcsim").disabled = True  # the parent gives the notices
    np.seterr(all="ignore")
    sys.meta_path.insert(0, _Clock(marker))
    keep_freed_memory()
    gc.freeze()
    return idle_since


def _leave() -> None:
    shutil.rmtree(WORKSPACE.spare, ignore_errors=True)
    os._exit(0)


class _Clock:
    """Keeps the time spent on importing and compiling from counting towards a fit's limit.

    As a finder that finds nothing, it hears of every first import.
    """

    def __init__(self, marker: Any):
        self.marker, self.depth, self.listening = marker, 0, False
        self.sought: set[str] = set()
        self.find_spec("")

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> None:
        if name not in self.sought and not self.depth:
            self.marker[1] = monotonic()
        self.sought.add(name)
        event = sys.modules.get("numba.core.event")
        if not self.listening and hasattr(event, "TimingListener") and event is not None:
            self.listening = True
            hooks = {"on_start": self.stop, "on_end": self.restart}
            event.register("numba:compiler_lock", type("Listener", (event.Listener,), hooks)())

    def stop(self, event: Any) -> None:
        self.depth += 1
        self.marker[1] = math.inf

    def restart(self, event: Any) -> None:
        self.depth -= 1
        if not self.depth:
            self.marker[1] = monotonic()
