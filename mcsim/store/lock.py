"""Keeping two runs out of one folder.

Where the disk has `flock`, the lock dies with its holder. Elsewhere, as on some clusters' disks,
the lock is a file's existence. Its holder touches it now and then, to show that it lives.
"""

import contextlib
import errno
import logging
import os
import socket
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from mcsim.errors import RunError
from mcsim.store.disk import cannot_write

_SECONDS_BETWEEN_TRIES = 0.2
_SECONDS_BETWEEN_TOUCHES = 2
_SECONDS_OF_SILENCE = 20
_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL)
_log = logging.getLogger("mcsim")


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold `folder`, after waiting for any run that has it."""
    with contextlib.ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            descriptor = os.open(folder / ".lock", os.O_RDWR | os.O_CREAT, 0o666)
            stack.callback(os.close, descriptor)
            if not _flock(descriptor, folder):
                stack.enter_context(_marked(folder / ".held"))
        except OSError as error:
            raise cannot_write(folder, error) from None
        yield


def _flock(descriptor: int, folder: Path) -> bool:
    """Take the lock, or give False if the disk has none."""
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        holder = _describe(os.read(descriptor, 300).decode(errors="replace"))
        _log.warning("Another run is using %s (%s). Waiting for it to finish.", folder, holder)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    except OSError as error:
        if error.errno in _NO_FLOCK:
            return False
        raise
    with contextlib.suppress(OSError):  # only for the message above, so a full disk does not matter
        os.ftruncate(descriptor, 0)
        os.pwrite(descriptor, _this_process().encode(), 0)
    return True


@contextlib.contextmanager
def _marked(marker: Path) -> Iterator[None]:
    _claim(marker)
    released = threading.Event()

    def show_life() -> None:
        while not released.wait(_SECONDS_BETWEEN_TOUCHES):
            with contextlib.suppress(OSError):
                os.utime(marker)

    threading.Thread(target=show_life, daemon=True).start()
    try:
        yield
    finally:
        released.set()
        marker.unlink(missing_ok=True)


def _claim(marker: Path) -> None:
    """Make `marker`. Signs of life are timed by this machine's clock alone, since clocks differ."""
    last_sign, heard = None, time.monotonic()
    while True:
        with contextlib.suppress(FileExistsError), marker.open("x", encoding="utf-8") as file:
            file.write(_this_process())
            return
        try:
            with marker.open(encoding="utf-8", errors="replace") as file:
                holder, touched = file.read(300), os.fstat(file.fileno()).st_mtime_ns
        except FileNotFoundError:
            continue
        if _has_ended(holder):
            marker.unlink(missing_ok=True)
            continue
        advice = f"If that run has ended, delete {marker}"
        if last_sign is None:
            _log.warning(
                "Another run is using %s (%s). Waiting for it to finish. %s.",
                *(marker.parent, _describe(holder), advice),
            )
        if (holder, touched) != last_sign:
            last_sign, heard = (holder, touched), time.monotonic()
        elif time.monotonic() - heard > _SECONDS_OF_SILENCE:
            raise RunError(
                f"{marker.parent} is locked by {_describe(holder)}, which has given no sign of "
                f"life for {_SECONDS_OF_SILENCE} s. {advice} and run the same command"
            )
        time.sleep(_SECONDS_BETWEEN_TRIES)


def _this_process() -> str:
    return f"{os.getpid()}\n{socket.gethostname()}\n"


def _describe(holder: str) -> str:
    match holder.splitlines():
        case [pid, host, *_]:
            return f"process {pid} on {host}"
    return "an unknown process"


def _has_ended(holder: str) -> bool:
    """Whether the holder is known to be gone, which can be told on its own machine only."""
    match holder.splitlines():
        case [pid, host] if pid.isdecimal() and host == socket.gethostname() and os.name == "posix":
            try:
                os.kill(int(pid), 0)
            except (OSError, OverflowError) as error:
                return isinstance(error, ProcessLookupError)
    return False
