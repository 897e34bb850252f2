"""The fingerprint of a built-in estimator: its module and those that it imports."""

import functools
import hashlib
import re
import sys
from pathlib import Path
from typing import Any

from estimators.core.source import closure
from mcsim.study.code.installed import version

_PIECE = re.compile(
    r'''(?P<long>r?""".*?""")|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|(?P<comment> *#[^\n]*)''',
    re.DOTALL,
)


def built_in_code(value: Any) -> str:
    """For a module of the package `estimators`, or anything defined in one.

    A library's method counts by that library's version too.
    """
    digest = _of_module(getattr(value, "__module__", None) or value.__name__)
    if not isinstance(library := getattr(value, "__dict__", {}).get("library"), str):
        return digest
    loaded = getattr(sys.modules.get(library), "__version__", None)
    return f"{digest} {library} {loaded or _installed_version(library)}"


def without_comments(source: str) -> str:
    """The package's source less its comments, docstrings and blank lines.

    Every run needs this of some twenty files, which parsing would take a tenth of a second for.
    """

    def keep(piece: re.Match[str]) -> str:
        if piece["long"]:
            before, _, indent = source[: piece.start()].rpartition("\n")
            if not indent.strip() and not before.endswith(("(", "[", ",", "+")):
                return ""
        return "" if piece["comment"] else piece[0]

    kept = _PIECE.sub(keep, source)
    return "\n".join(line for line in kept.splitlines() if line.strip())


@functools.cache
def _of_module(name: str) -> str:
    path = Path(sys.modules[name].__file__ or "")
    files = sorted(path.parent.rglob("*.py")) if name == "estimators" else closure(path)
    return hashlib.sha256("".join(map(_of_file, files)).encode()).hexdigest()


@functools.cache
def _of_file(path: Path) -> str:
    return without_comments(path.read_text(encoding="utf-8"))


@functools.cache
def _installed_version(library: str) -> str:
    """Without importing the library, unless nothing else tells."""
    return version(library) or getattr(__import__(library), "__version__", "")
