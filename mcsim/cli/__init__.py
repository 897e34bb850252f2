"""The command line. Commands import what they need when they run, so that --help is instant."""

import atexit
import gc
import logging
import os
import signal
import sys
from types import FrameType

import typer

from mcsim import status
from mcsim.cli import data, explore, new, studies
from mcsim.cli.options import RecomputingCommand
from mcsim.errors import McsimError

app = typer.Typer(
    help="Monte Carlo studies from YAML. Exit status: 0 done, 1 the run failed, 2 bad input.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(new.new)
app.command()(explore.check)
app.command(cls=RecomputingCommand)(studies.run)
app.command()(studies.report)
app.command()(studies.merge)
app.command()(explore.replay)
app.command(cls=RecomputingCommand)(studies.replicate)
app.command()(data.fit)
app.command()(data.summarize)
app.command("list")(explore.list_things)


_signals: list[int] = []


class Stopped(BaseException):
    """A signal asked the run to end."""


def main() -> None:
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")  # spares starting threads that the runner would idle
    # Imports make many objects and no garbage. Searching them for it takes a sixth of a small run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", dict)(errors="replace")
    logging.getLogger("mcsim").addHandler(_Notices())
    try:
        app(prog_name="mcsim")
    except BaseException as error:
        if _signals:  # whatever the interrupted code has made of the exception
            _tell("Stopped. Finished work is stored, and the same command resumes.")
            sys.exit(128 + _signals[0])
        if not isinstance(error, McsimError | OSError | MemoryError):
            raise
        _tell(f"error: {str(error) or 'out of memory'}")
        sys.exit(getattr(error, "status", 1))


def _stop(number: int, frame: FrameType | None) -> None:
    signal.signal(number, signal.SIG_DFL)  # a second one ends the process at once
    _signals.append(number)
    raise Stopped


def _tell(text: str) -> None:
    status.erase()
    print(status.printable(text), file=sys.stderr)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _tell(record.getMessage())
