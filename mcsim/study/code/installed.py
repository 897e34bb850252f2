"""Telling libraries, which count by their version, from users' own modules."""

import functools
import importlib.machinery
import importlib.util
import os
import sys
import sysconfig
from pathlib import Path
from typing import Literal

Owner = Literal["mcsim", "estimators", "python", "library", "user"]

_PYTHON = tuple({sysconfig.get_path(key) for key in ("stdlib", "platstdlib")})
_INSTALLED = tuple({sysconfig.get_path(key) for key in ("purelib", "platlib")})


def owner(package: str) -> Owner:
    """Whose a top-level module is. One that cannot be found, such as a notebook, is a user's."""
    if package in ("mcsim", "estimators"):
        return "mcsim" if package == "mcsim" else "estimators"
    place = location(package)
    if package in sys.stdlib_module_names and (place is None or is_pythons(place)):
        return "python"
    if package == "__main__" or place is None:
        return "user"
    return "library" if _is_library(package, place) else "user"


def location(package: str) -> str | None:
    """The file or folder of a top-level module, which need not have been imported."""
    if (module := sys.modules.get(package)) is not None:
        file, folders = vars(module).get("__file__"), vars(module).get("__path__")
    else:
        try:
            spec = importlib.util.find_spec(package)
        except (ImportError, ValueError):
            spec = None
        if spec is None:
            return None
        file, folders = spec.origin if spec.has_location else None, spec.submodule_search_locations
    return next(iter(folders or ()), file)


def is_pythons(path: str) -> bool:
    """Whether a file or folder belongs to the standard library."""
    within = path.startswith(_PYTHON) or "lib-dynload" in path or "DLLs" in path
    return within and not is_installed(path)


def is_installed(path: str) -> bool:
    return path.startswith(_INSTALLED) or "site-packages" in path or "dist-packages" in path


def version(package: str) -> str:
    """The version of what installed `package`, or "" if no installer has left a record."""
    place = location(package)
    record = _record(package, place) if place else None
    return "" if record is None else record.parent.stem.rpartition("-")[2]


@functools.cache
def _is_library(package: str, place: str) -> bool:
    """Installed anywhere, as by `pip install --target`, or at least holding compiled code."""
    if is_installed(place) or is_installed(os.path.realpath(place)) or _record(package, place):
        return True
    suffixes = tuple(importlib.machinery.EXTENSION_SUFFIXES)
    if place.endswith(suffixes) or not os.path.isfile(Path(place, "__init__.py")):
        return False
    compiled = (name.endswith(suffixes) for _, _, names in os.walk(place) for name in names)
    return b"__version__" in Path(place, "__init__.py").read_bytes() and any(compiled)


def _record(package: str, place: str) -> Path | None:
    """The installer's list of files that has the package's. Namesakes are tried first."""
    path = Path(place).resolve()
    installs = sorted(path.parent.glob("*.dist-info"), reverse=True)
    namesakes = [i for i in installs if i.name.lower().startswith(f"{package.lower()}-")]
    entry = f"\n{path.name}{'/' if path.is_dir() else ','}".encode()
    for install in (*namesakes, *installs):
        record = install / "RECORD"
        if record.is_file() and entry in b"\n" + record.read_bytes():
            return record
    if namesakes and is_installed(str(path)):  # a system's package manager may keep no list
        return namesakes[0] / "RECORD"
    return None
