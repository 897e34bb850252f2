"""Running fits in a worker process, so that one that crashes or hangs fails alone.

If the process dies or overruns, a new one carries on from the last replication received.
"""

import atexit
import contextlib
import logging
import math
import os
import queue
import re
import signal
import threading
from dataclasses import dataclass, field, replace
from pathlib import Path
from time import monotonic
from typing import Any

from mcsim.errors import McsimError, RunError
from mcsim.notices import notify
from mcsim.runner.columns import Fits, join
from mcsim.runner.payload import Payload
from mcsim.runner.process import ENDED, Process, surroundings
from mcsim.runner.task import DRAWING, Task

TIMED_OUT = "time limit"

_POLL = 0.02
_MOST_DEATHS_WHILE_DRAWING = 3
_FROM_OUTSIDE = ("SIGKILL", "SIGTERM")
_log = logging.getLogger("mcsim")
_lock = threading.Lock()
_idle: list[Process] = []


class Cancelled(Exception):
    """The fits are no longer wanted."""


@dataclass
class _Progress:
    """How far a task has come, over all the processes that have worked on it."""

    pieces: list[list[Fits]] = field(default_factory=list)
    verdicts: dict[int, str] = field(default_factory=dict)
    deaths: list[int] = field(default_factory=list)
    seconds: float | None = None

    @property
    def count(self) -> int:
        return sum(piece[0].count for piece in self.pieces)


class Sandbox:
    """A context that holds one process at a time, and leaves it idle for the next to take."""

    def __init__(self, cancelled: threading.Event | None = None):
        self.cancelled = cancelled or threading.Event()
        self.process: Process | None = None

    def __enter__(self) -> "Sandbox":
        return self

    def __exit__(self, *_: object) -> None:
        if self.process is not None:
            with _lock:
                _idle.append(self.process)

    def prepare(self, task: Task) -> None:
        """Return when a process has started and loaded the task's code."""
        self.run(replace(task, start=0, stop=0))

    def run(self, task: Task) -> tuple[list[Fits], float]:
        """Each model's fits, and the seconds that they took once the process was ready."""
        progress, kills = _Progress(), None
        while True:
            process = self._process_for(task.payload)
            try:
                overran = self._serve(process, task, progress)
            except BaseException:
                self._end()
                raise
            if progress.seconds is not None:
                break
            cause, position = _cause(self._end()), int(process.marker[0])
            if overran is not None:
                limit = f"the fit ran for more than {task.time_limit:g} s"
                progress.verdicts[overran] = f"{TIMED_OUT}: {limit}"
            else:
                before, kills = kills, _kills_for_memory()
                _blame(position, cause, progress, short_of_memory=before not in (None, kills))
        fits = [join(list(own)) for own in zip(*progress.pieces, strict=True)]
        lost = (task.time_limit or 0) * len(progress.verdicts)
        return fits, progress.seconds + lost

    def _serve(self, process: Process, task: Task, progress: _Progress) -> int | None:
        """Add to `progress` until done or dead. Returns the position of a fit that overran."""
        unsent = {key: code for key, code in task.payload.code.items() if key not in process.code}
        process.code.update(unsent)
        process.marker[0] = DRAWING
        lean = replace(task, payload=replace(task.payload, code=unsent))
        process.send((lean, progress.count, progress.verdicts, bool(progress.deaths)))
        while not self.cancelled.is_set():
            try:
                message = process.messages.get(timeout=_POLL)
            except queue.Empty:
                position, since = process.marker[0], process.marker[1]
                if position != DRAWING and monotonic() - since > (task.time_limit or math.inf):
                    return int(position)
                if process.alive:
                    continue
                message = ENDED  # though a program that it started may still hold the pipe
            if message is ENDED:
                return None
            if isinstance(message, McsimError):
                raise message
            if isinstance(message, tuple):
                progress.seconds, notices = message
                for text in notices:
                    notify(text)
                return None
            progress.pieces.append(message)
        raise Cancelled

    def _process_for(self, payload: Payload) -> Process:
        if self.process is not None and not _suits(self.process, payload):
            self._end()
        if self.process is None:
            self.process = _take(payload)
        if payload.code:
            self.process.study = payload.study
        return self.process

    def _end(self) -> int:
        process, self.process = self.process, None
        return process.end() if process else 0


def close(everything: bool = False) -> None:
    """End the idle processes that have run users' code. The others may serve the next study."""
    with _lock:
        for process in [p for p in _idle if everything or p.study is not None]:
            _idle.remove(process)
            process.end()


def _take(payload: Payload) -> Process:
    """An idle process, at best one that has the study's code, or else a new one in place of one."""
    with _lock:
        fitting = [process for process in _idle if _suits(process, payload)]
        if fitting:
            _idle.remove(best := max(fitting, key=lambda process: len(process.code)))
            return best
        if _idle:
            _idle.pop(0).end()
    return Process()


def _suits(process: Process, payload: Payload) -> bool:
    if not process.alive or process.study not in (None, payload.study):
        return False
    fresh = process.study is None and bool(payload.shipments)
    return not fresh or process.surroundings == surroundings()


def _blame(position: int, cause: str, progress: _Progress, short_of_memory: bool) -> None:
    """A fit that kills its process twice has crashed, unless the machine has killed it."""
    again = position in progress.deaths
    progress.deaths.append(position)
    if again and short_of_memory and cause == "SIGKILL":
        raise RunError("a worker ran out of memory. Use fewer --jobs; the same command resumes")
    if again and position != DRAWING:
        progress.verdicts[position] = f"crash: the fit's process ended with {cause}"
    elif progress.deaths[-_MOST_DEATHS_WHILE_DRAWING:].count(DRAWING) == _MOST_DEATHS_WHILE_DRAWING:
        raise RunError(f"loading the study or drawing a sample keeps ending a worker, with {cause}")
    elif cause in _FROM_OUTSIDE:
        _log.warning("A worker died. Its work will be done again.")


def _cause(status: int) -> str:
    with contextlib.suppress(ValueError):
        return signal.Signals(-status).name
    return f"exit status {status}"


def _kills_for_memory() -> Any:
    """How many processes Linux has killed for want of memory."""
    try:
        return re.findall(r"oom_kill (\d+)", Path("/proc/vmstat").read_text())
    except OSError:
        return None


def _forget() -> None:
    """A copy of this process that someone else forks has none of its workers."""
    global _lock
    _lock = threading.Lock()
    _idle.clear()


atexit.register(close, everything=True)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)
