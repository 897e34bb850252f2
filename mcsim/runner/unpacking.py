"""Getting a user's function out of its shipment, in a worker."""

import contextlib
import functools
import importlib
import io
import os
import pickle
import sys
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from estimators.core.registry import Method
from mcsim.errors import InputError, RunError, describe
from mcsim.notices import notify
from mcsim.runner.shipment import REGISTRIES, Shipment, UserCode, content_hash
from mcsim.study.code import installed
from mcsim.study.code.neighbours import Neighbours
from mcsim.study.code.reach import Reach
from mcsim.study.code.settings import apply_ambient
from mcsim.study.plugin_files import Plugin, run_plugin


@dataclass
class Workspace:
    """What a worker has of its user's files and settings.

    Attributes:
        spare: An unused name for a folder, where files go that this machine lacks.
        moved: For each group of plugins that has been run, whether it was run from there.
        files: Those that shipments have named, where they are on this machine.
        errors, filters: How the top levels want NumPy's errors and Python's warnings handled.
    """

    spare: str = ""
    moved: dict[Any, bool] = field(default_factory=dict)
    files: set[Path] = field(default_factory=set)
    errors: dict[str, Any] = field(default_factory=dict)
    filters: list[Any] = field(default_factory=list)


WORKSPACE = Workspace()


def unpack(shipment: Shipment, contents: Mapping[str, bytes]) -> UserCode:
    """`contents` has the files by hash, but for those that this process has had before."""
    _check_versions(shipment)
    moved = WORKSPACE.moved.get(shipment.plugins) or not all(
        _is_at(path, expected) for path, expected in shipment.files.items()
    )
    root = WORKSPACE.spare if moved else ""
    _lay_out(shipment, contents, root)
    fault = None
    try:
        with _noting_settings(shipment.has_settings), contextlib.redirect_stdout(io.StringIO()):
            _run_sources(shipment, root)
    except (Exception, SystemExit) as error:
        fault = str(error) if isinstance(error, InputError) else describe(error)
        if shipment.has_settings:
            raise RunError(f"a worker cannot load '{shipment.name}': {fault}") from None
    apply_ambient(shipment.ambient)
    return _with_settings(_choose(shipment, root, fault))


def _check_versions(shipment: Shipment) -> None:
    for library, expected in shipment.versions.items():
        if installed.location(library) is None:
            raise RunError(f"a worker lacks {library}, which '{shipment.name}' uses")
        if expected and (found := installed.version(library)) not in ("", expected):
            raise RunError(
                f"a worker has {library} {found}, and '{shipment.name}' uses {expected} here; "
                "install the same everywhere"
            )


def _is_at(path: Path, expected: str) -> bool:
    try:
        return content_hash(path) == expected
    except OSError:
        return False


def _under(root: str, path: Path) -> Path:
    return Path(root, *path.parts[1:]) if root else path


def _lay_out(shipment: Shipment, contents: Mapping[str, bytes], root: str) -> None:
    """Give the files the places that they have on the user's machine, under `root` if need be."""
    for path, expected in shipment.files.items():
        WORKSPACE.files.add(place := _under(root, path))
        if root and not place.is_file():
            if expected not in contents and not _is_at(path, expected):
                raise RunError(f"{path} has changed during the run; the same command resumes")
            place.parent.mkdir(parents=True, exist_ok=True)
            place.write_bytes(contents[expected] if expected in contents else path.read_bytes())
    for entry in (str(_under(root, path)) for path in shipment.roots):
        if entry not in sys.path:
            sys.path.insert(0 if root else len(sys.path), entry)
    if shipment.folder:
        if root:
            _under(root, shipment.folder).mkdir(parents=True, exist_ok=True)
        with contextlib.suppress(OSError):
            os.chdir(_under(root, shipment.folder))
    importlib.invalidate_caches()


def _run_sources(shipment: Shipment, root: str) -> None:
    if shipment.plugins and shipment.plugins not in WORKSPACE.moved:
        group: list[Plugin] = []
        for path, file, folder, preferred in shipment.plugins:
            place = _under(root, path)
            own = file if Path(file).resolve() == place else str(place)
            run_plugin(place, own, Neighbours(_under(root, folder), preferred), group)
        WORKSPACE.moved[shipment.plugins] = bool(root)
    for name in shipment.modules:
        importlib.import_module(name)


def _choose(shipment: Shipment, root: str, fault: str | None) -> UserCode:
    """The first candidate that reaches the same values as the user's own function does."""

    def is_same(code: UserCode) -> bool:
        return Reach(code.function, shipment.texts, root, strict=False).digest == shipment.digest

    registered = _registered(shipment) if fault is None else None
    if registered and is_same(registered):
        return registered
    for content in shipment.pickles:
        try:
            candidate, named = pickle.loads(content)
        except (Exception, SystemExit) as error:
            fault = fault or describe(error)
            continue
        for function, values in named:
            for name, value in values.items():
                function.__globals__.setdefault(name, value)
        if content is shipment.pickles[-1] or is_same(candidate):
            return candidate
    if registered is None:
        raise RunError(f"a worker cannot load '{shipment.name}': {fault or 'nothing defines it'}")
    notify(
        f"'{shipment.name}' uses values that differ each time its file is run, so its results may "
        "depend on the workers. Seed whatever the top of the file draws."
    )
    return registered


def _registered(shipment: Shipment) -> UserCode | None:
    if shipment.registry is None or not (shipment.plugins or shipment.modules):
        return None
    return REGISTRIES[shipment.registry].get(shipment.name)


@contextlib.contextmanager
def _noting_settings(has_settings: bool) -> Iterator[None]:
    """What a top level says of errors and warnings is to hold for the user's functions alone."""
    errors: dict[str, Any] = dict(np.geterr())
    filters = list(warnings.filters)
    try:
        yield
    finally:
        WORKSPACE.errors |= {k: v for k, v in np.geterr().items() if v != errors[k]}
        np.seterr(**errors)
        if has_settings:
            added = [entry for entry in warnings.filters if entry not in filters]
            own = [entry for entry in added if entry[0] in ("ignore", "error")]
            WORKSPACE.filters[:0] = own
            warnings.filters[:] = [e for e in warnings.filters if e not in own]  # type: ignore[index]


def _with_settings(code: UserCode) -> UserCode:
    function, errors, filters = code.function, dict(WORKSPACE.errors), list(WORKSPACE.filters)
    if not errors and not filters:
        return code

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        with np.errstate(**errors), warnings.catch_warnings():
            warnings.filters[:0] = filters  # type: ignore[index]
            return function(*args, **kwargs)

    if isinstance(code, Method) and code.batched:
        return replace(code, function=call, batched=call)
    return replace(code, function=call)
