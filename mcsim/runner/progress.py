"""Progress on standard error: a bar on a terminal, and now and then a line in a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from types import TracebackType
from typing import Any

from numba.core import event

from mcsim.status import doing, silent

_SECONDS_BETWEEN_LINES = 10
_SECONDS_BETWEEN_BARS = 0.2


class Progress:
    """Counts fits towards `total`. `seconds_left` is asked only when there is something to show."""

    def __init__(self, name: str, total: int, seconds_left: Callable[[], float], quiet: bool):
        self.name, self.total, self.seconds_left, self.quiet = name, total, seconds_left, quiet
        self.done, self.begun, self.shown = 0, time.monotonic(), 0.0
        self.live = not quiet and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self._bar: Any = None
        self._open = contextlib.ExitStack()

    def __enter__(self) -> "Progress":
        self._say(f"{self.total:,} fits to compute")
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._open.close()
        done = "computed" if error else "computed and stored"  # the error may be a full disk
        self._say(f"{self.done:,} fits {done} in {duration(time.monotonic() - self.begun)}")

    def advance(self, fits: int) -> None:
        self.done += fits
        elapsed = time.monotonic() - self.begun
        pause = _SECONDS_BETWEEN_BARS if self.live else _SECONDS_BETWEEN_LINES
        if self.quiet or elapsed - self.shown < pause:
            return
        self.shown, left = elapsed, self.seconds_left()
        text = f"{self.done:,} of {self.total:,} fits, about {duration(left)} left"
        if self.live:
            self._draw(elapsed / (elapsed + left), text)
        else:
            self._say(text)

    def _draw(self, share: float, text: str) -> None:
        if self._bar is None:  # a short run needs no bar, and so does not import one
            from rich.console import Console
            from rich.progress import BarColumn, TextColumn
            from rich.progress import Progress as Bar

            name, figures = TextColumn(self.name, markup=False), TextColumn("{task.description}")
            console = Console(stderr=True)
            bar = Bar(
                name, BarColumn(), figures, console=console, auto_refresh=False, transient=True
            )
            bar.add_task("", total=1)
            self._open.enter_context(silent())  # a status line would be written over the bar
            self._bar = self._open.enter_context(bar)
        self._bar.update(self._bar.task_ids[0], completed=share, description=text, refresh=True)

    def _say(self, text: str) -> None:
        if not self.quiet:
            print(f"{self.name}: {text}", file=sys.stderr, flush=True)


@contextlib.contextmanager
def compiling_shown() -> Iterator[None]:
    """Within the body, numba's compiling is a step that shows if it takes long."""
    with event.install_listener("numba:compile", _Compiling()):
        yield


class _Compiling(event.Listener):
    def __init__(self) -> None:
        self.depth, self.step = 0, contextlib.ExitStack()

    def on_start(self, event: event.Event) -> None:
        if self.depth == 0:
            self.step.enter_context(doing("compiling, which later runs need not do"))
        self.depth += 1

    def on_end(self, event: event.Event) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.step.close()


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.1f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
