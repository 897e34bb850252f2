"""The exceptions that mcsim raises. The command line turns them into exit statuses."""

import dis
import traceback
from pathlib import Path

_SYMPTOMS = (
    "can't start new thread",
    "cannot open shared object",
    "dlopen",
    "out of memory",
    "bad_alloc",
)


class McsimError(Exception):
    """Base of every exception that mcsim raises on purpose."""

    status = 1


class RunError(McsimError):
    """The input is sound but the work could not be done: a full disk, say."""


class InputError(McsimError):
    """Something that the user gave is wrong. The message leads with where, if that is known."""

    status = 2

    def __init__(self, cause: str, file: Path | str | None = None, line: int | None = None):
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        if self.file is None:
            return self.cause
        place = f"{self.file}, line {self.line}" if self.line else self.file
        return f"{place}: {self.cause}"


def describe(error: BaseException) -> str:
    """An exception from a user's code in one line, with the place that raised it."""
    frames = traceback.extract_tb(error.__traceback__)
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"


def is_fault_of_surroundings(error: BaseException) -> bool:
    """Whether an exception tells of the machine and not of the sample, and so is no result.

    A missing library or file, and a want of memory, disk or threads are such faults. So is an
    exception that code raises to pass one on.
    """
    chain: list[BaseException] = [error]
    for link in chain:
        if isinstance(link, ImportError | MemoryError):
            return True
        if isinstance(link, OSError) and link.errno is not None:
            return True
        if isinstance(link, OSError | RuntimeError) and any(s in str(link) for s in _SYMPTOMS):
            return True
        if isinstance(link, FileNotFoundError | PermissionError):
            return True
        cause = link.__cause__ or _handled(link)
        if cause is not None and cause not in chain:
            chain.append(cause)
    return False


def _handled(error: BaseException) -> BaseException | None:
    """The exception in whose `except` block a `raise` statement made `error`, if any."""
    context, last = error.__context__, error.__traceback__
    if context is None or context.__traceback__ is None or last is None:
        return None
    while last.tb_next:
        last = last.tb_next
    step = dis.opname[last.tb_frame.f_code.co_code[last.tb_lasti]]
    if step == "RAISE_VARARGS" and context.__traceback__.tb_frame is last.tb_frame:
        return context
    return None
