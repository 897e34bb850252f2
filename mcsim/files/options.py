"""Messages about a file that a spec names, where the reading options are keys and not flags."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

from mcsim.errors import InputError

_FLAG = re.compile(r"--(encoding|separator|decimal|header|sheet|missing|text)( point| comma)?\b")


@contextlib.contextmanager
def in_a_spec(path: Path) -> Iterator[None]:
    """Errors that lack a file get `path`, and say `decimal: comma` for `--decimal comma`."""
    try:
        yield
    except InputError as error:
        error.cause = _FLAG.sub(_as_key, error.cause)
        error.file = error.file or path
        raise


def _as_key(flag: re.Match[str]) -> str:
    return f"`{flag[1]}:{flag[2]}`" if flag[2] else f"the key `{flag[1]}`"
