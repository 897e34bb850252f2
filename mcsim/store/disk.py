"""Writing files so that a fault leaves the old one or the new one."""

import contextlib
import errno
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from mcsim.errors import InputError, McsimError, RunError


@dataclass
class Draft:
    """A file being written under another name. It ends up at `path`, which may still change."""

    stream: BinaryIO
    path: Path


def write_atomically(path: Path, content: bytes | str) -> None:
    with draft(path) as file:
        file.stream.write(content.encode() if isinstance(content, str) else content)


@contextlib.contextmanager
def draft(path: Path, *, durable: bool = False) -> Iterator[Draft]:
    """A file that appears only if the body ends well. A `durable` one outlasts a power cut."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("w+b") as stream:
            yield (file := Draft(stream, path))
            if durable:
                stream.flush()
                _sync(stream.fileno())
        partial.replace(file.path)
        if durable and os.name == "posix":
            descriptor = os.open(path.parent, os.O_RDONLY)
            try:
                _sync(descriptor)
            finally:
                os.close(descriptor)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def remove_drafts(folder: Path) -> None:
    """Delete what killed runs left half written in `folder` and below it."""
    for path in list(folder.rglob(".*.*[0-9].part")):
        path.unlink(missing_ok=True)


def cannot_write(path: Path, error: OSError) -> McsimError:
    if error.errno in (errno.ENOTDIR, errno.EEXIST):
        return InputError(f"cannot write {path}: a file is in the way of the output folder")
    message = f"cannot write {path}: {error.strerror or error}."
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        message += " Finished work is kept: free some disk space and run the same command."
    return RunError(message)


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP):  # not every disk can
            raise
