"""Saying on standard error what a long step is doing. A step that ends soon says nothing.

A terminal gets one line that is rewritten and then erased, and a log a line now and then.
"""

import contextlib
import shutil
import sys
import threading
import time
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")

PATIENCE = 1.0  # seconds before anything is said
_SECONDS_BETWEEN_LINES = 10
_ERASE_LINE = "\x1b[K"


@dataclass(eq=False)
class _Step:
    text: str
    total: int | None = None
    done: int = 0

    def __str__(self) -> str:
        if self.total is None:
            return self.text
        return f"{self.text}, {self.done:,} of {self.total:,} done"


_steps: list[_Step] = []
_silences: list[bool] = []


@contextlib.contextmanager
def doing(text: str) -> Iterator[None]:
    """Show `text`, such as "typesetting the PDF", if the body takes long. Steps may nest."""
    with _shown(_Step(text)):
        yield


def counted(text: str, items: Collection[Item]) -> Iterator[Item]:
    """Each of `items`, with `text` and a count shown if the loop takes long."""
    step = _Step(text, len(items))
    with _shown(step):
        for item in items:
            yield item
            step.done += 1


@contextlib.contextmanager
def silent(quiet: bool = True) -> Iterator[None]:
    """Show no step within the body."""
    _silences.append(quiet)
    try:
        yield
    finally:
        _silences.pop()


def erase() -> None:
    """Clear a terminal's status line, before something else is printed over it."""
    if _steps and sys.stderr.isatty():
        _write(_ERASE_LINE)


def printable(text: str) -> str:
    """Control characters in `text`, which may quote a user's, are shown and not obeyed."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


@contextlib.contextmanager
def _shown(step: _Step) -> Iterator[None]:
    """Only the outermost step starts a thread, so that an inner one costs a microsecond or two."""
    _steps.append(step)
    ticker = None
    if len(_steps) == 1 and not any(_silences):
        ticker = _Ticker()
        ticker.start()
    try:
        yield
    finally:
        if ticker:
            ticker.stop()
        _steps.remove(step)


class _Ticker(threading.Thread):
    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.ended, self.begun = threading.Event(), time.monotonic()
        self.terminal = sys.stderr.isatty()

    def run(self) -> None:
        said, said_at, pause = set[str](), self.begun, PATIENCE
        while not self.ended.wait(pause):
            steps, now = list(_steps), time.monotonic()
            line = printable(f"{': '.join(map(str, steps))} ({now - self.begun:.0f} s)")
            news = {step.text for step in steps} - said
            if any(_silences):
                continue
            if self.terminal:
                _write(f"{line[: shutil.get_terminal_size().columns - 1]}{_ERASE_LINE}\r")
                pause = 0.2
            elif news or now - said_at >= _SECONDS_BETWEEN_LINES:
                _write(f"{line}\n")
                said, said_at = said | news, now

    def stop(self) -> None:
        self.ended.set()
        self.join()
        if time.monotonic() - self.begun >= PATIENCE:
            erase()


def _write(text: str) -> None:
    with contextlib.suppress(OSError, ValueError):  # standard error may be closed
        sys.stderr.write(text)
        sys.stderr.flush()
