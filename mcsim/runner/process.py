"""Starting a worker process, talking to it and ending it. Nothing is forked."""

import contextlib
import json
import mmap
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import Future
from typing import Any

from mcsim.errors import RunError
from mcsim.runner.child import GREETING
from mcsim.study.code.installed import is_pythons

ENDED = object()

_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv.pop()); "
    "from mcsim.runner.child import main; main(sys.argv.pop(), int(sys.argv.pop()))"
)
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)


class Process:
    """A fresh interpreter, in a process group of its own so that Ctrl-C is left to its parent.

    Attributes:
        messages: What it sends, and then ENDED.
        marker: The position of the fit in hand, and when that was begun.
        study: The study whose users' code or data it has been sent, if any.
        code: The keys of the code that it has been sent.
    """

    def __init__(self) -> None:
        self.surroundings = surroundings()
        self.messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.study: str | None = None
        self.code: set[str] = set()
        descriptor, self._file = tempfile.mkstemp(prefix="mcsim-")
        with open(descriptor, "wb", buffering=0) as file:
            file.write(bytes(16))
            self.marker: Any = memoryview(mmap.mmap(descriptor, 16)).cast("d")
        started: Future[subprocess.Popen[bytes]] = Future()
        threading.Thread(target=self._live, args=(started,), daemon=True).start()
        try:
            self._popen = started.result()
        except OSError as error:
            os.unlink(self._file)
            raise RunError(f"cannot start a worker: {error}") from None

    @property
    def alive(self) -> bool:
        return self._popen.poll() is None

    def send(self, request: Any) -> None:
        assert self._popen.stdin is not None
        with contextlib.suppress(OSError):  # that it has ended shows among the messages
            self._popen.stdin.write(pickle.dumps(request, pickle.HIGHEST_PROTOCOL))
            self._popen.stdin.flush()

    def end(self) -> int:
        """Kill it, with any programs that a fit has started. Returns its exit status."""
        if hasattr(os, "killpg"):
            with contextlib.suppress(OSError):
                os.killpg(self._popen.pid, signal.SIGKILL)
        self._popen.kill()
        status = self._popen.wait()
        with contextlib.suppress(OSError):
            assert self._popen.stdin is not None
            self._popen.stdin.close()
        with contextlib.suppress(OSError):
            os.unlink(self._file)
        shutil.rmtree(f"{self._file}-files", ignore_errors=True)
        return status

    def _live(self, started: "Future[subprocess.Popen[bytes]]") -> None:
        """Start the process and read from it. Linux ends it when this very thread ends."""
        _, environment, path = self.surroundings
        command = [sys.executable, "-P", "-c", _START, str(os.getpid()), self._file]
        try:
            popen = subprocess.Popen(
                [*command, json.dumps(path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={"PYTHONHASHSEED": "0"} | environment | dict.fromkeys(_THREAD_LIMITS, "1"),
                start_new_session=True,
            )
        except OSError as error:
            started.set_exception(error)
            return
        started.set_result(popen)
        assert popen.stdout is not None
        with popen.stdout as replies, contextlib.suppress(Exception):
            while replies.readline() not in (GREETING, b""):
                pass  # whatever Python's start has printed
            while True:
                self.messages.put(pickle.load(replies))
        with contextlib.suppress(subprocess.TimeoutExpired):
            popen.wait(2)  # for its own exit status
        self.messages.put(ENDED)


def surroundings() -> tuple[str, dict[str, str], list[str]]:
    """What a worker inherits: the current folder, the environment, and where modules are sought.

    Python's own come first, so that a user's `signal.py` or `random.py` hides none of them.
    """
    path = [os.path.abspath(entry) for entry in sys.path if isinstance(entry, str)]
    return os.getcwd(), dict(os.environ), sorted(path, key=lambda entry: not is_pythons(entry))
