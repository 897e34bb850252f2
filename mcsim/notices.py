"""Notices: what the user should know of a study that still runs. Reports repeat them."""

import contextlib
import contextvars
import logging
from collections.abc import Iterator

_log = logging.getLogger("mcsim")
_open: contextvars.ContextVar[list[str] | None] = contextvars.ContextVar("notices", default=None)
_muted = contextvars.ContextVar("muted", default=False)


def notify(text: str) -> None:
    """Say `text` on standard error, and only once within `collecting`."""
    if _muted.get():
        return
    heard = _open.get()
    if heard is not None:
        if text in heard:
            return
        heard.append(text)
    _log.warning("%s", text)


@contextlib.contextmanager
def muted() -> Iterator[None]:
    """Drop the notices of the body."""
    token = _muted.set(True)
    try:
        yield
    finally:
        _muted.reset(token)


@contextlib.contextmanager
def collecting() -> Iterator[list[str]]:
    """Gather the notices of a command. A nested call shares the outer one's list."""
    heard = _open.get()
    if heard is None:
        heard = []
    token = _open.set(heard)
    try:
        yield heard
    finally:
        _open.reset(token)
