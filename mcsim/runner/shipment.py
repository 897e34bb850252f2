"""A user's function with all that another process needs in order to have the same function."""

import contextlib
import hashlib
import io
import os
import pickle
import sys
import types
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from estimators.core.registry import REGISTERED, Method
from mcsim.errors import InputError
from mcsim.language.user import FUNCTIONS, UserFunction
from mcsim.study.code import installed
from mcsim.study.code.objects import package_of_globals
from mcsim.study.code.reach import GLOBAL_STREAM
from mcsim.study.design import DESIGNS
from mcsim.study.fingerprint import Needs, is_importable

UserCode = Method | UserFunction
REGISTRIES: dict[str, dict[str, Any]] = {
    "estimator": REGISTERED,
    "function": FUNCTIONS,
    "design": DESIGNS,
}

_LARGE = 8 << 20  # bytes; a larger file is sent only to another machine


@dataclass(frozen=True)
class Shipment:
    """A worker runs `plugins`, imports `modules`, and takes the function that these register.

    Where none does, as for a notebook's, or where that one reaches other values than `digest`
    says, as after an unseeded draw, it takes one of the `pickles`.

    Attributes:
        registry: The one of `REGISTRIES` that has it under `name`.
        plugins: For each its path, `__file__`, folder, and preferred neighbours.
        files: The hash of each source and data file, under which a payload holds its content.
        roots: The entries of `sys.path` under which they lie.
        folder: The current folder, if there are data files, whose names may be relative to it.
        pickles: The function with the user's modules by name, and with all of them by value.
        versions: Of the libraries that it uses; only for another machine.
    """

    name: str
    registry: str | None
    digest: str
    texts: tuple[str, ...]
    plugins: tuple[tuple[Path, str, Path, tuple[str, ...]], ...]
    modules: tuple[str, ...]
    files: dict[Path, str]
    roots: tuple[Path, ...]
    folder: Path | None
    pickles: tuple[bytes, ...]
    has_settings: bool
    ambient: dict[str, Any]
    versions: dict[str, str]


def ship(code: UserCode, texts: tuple[str, ...], remote: bool) -> tuple[Shipment, dict[str, bytes]]:
    """The shipment, and its files' contents by their hashes."""
    needs = Needs(code.function, texts)
    paths = [*(path for plugin in needs.plugins for path in plugin.files), *needs.sources]
    paths += [path for path in needs.files if not installed.is_installed(str(path))]
    files, contents = {}, {}
    for path in filter(Path.is_file, dict.fromkeys(paths)):
        files[path] = content_hash(path)
        if remote or path.stat().st_size <= _LARGE:
            contents[files[path]] = path.read_bytes()
    roots = [Path(entry).absolute() for entry in sys.path]
    libraries = [name for name in needs.packages if remote and installed.owner(name) == "library"]
    registry, name = _registration(code) or (None, needs.name)
    shipment = Shipment(
        name=name,
        registry=registry,
        digest=needs.reach.digest,
        texts=texts,
        plugins=tuple(
            (p.path, str(p.module.__file__), p.neighbours.folder, p.neighbours.preferred)
            for p in needs.plugins
        ),
        modules=() if needs.plugins else _modules(code.function, needs),
        files=files,
        roots=tuple(root for root in roots if any(path.is_relative_to(root) for path in files)),
        folder=Path(os.getcwd()) if any(path.suffix != ".py" for path in files) else None,
        pickles=_pickles(code, needs),
        has_settings=bool(needs.settings),
        ambient=needs.ambient,
        versions={name: installed.version(name) for name in libraries},
    )
    return shipment, contents


def content_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _registration(code: UserCode) -> tuple[str, str] | None:
    for kind, registry in REGISTRIES.items():
        for name, registered in registry.items():
            if registered is code:
                return kind, name
    return None


def _modules(function: Any, needs: Needs) -> tuple[str, ...]:
    """Those that change settings, and the function's own."""
    names = [module.__name__ for module, _ in needs.settings]
    return tuple(dict.fromkeys(filter(None, [*names, _home(function)])))


def _home(function: Any) -> str | None:
    """The module that defines `function` at its top level, if a worker can import that."""
    if "<locals>" in getattr(function, "__qualname__", "<locals>"):
        return None
    namespace = getattr(function, "__globals__", {})
    if is_importable(namespace) or installed.owner(package_of_globals(function)) == "library":
        return namespace["__name__"]
    return None


def _pickles(code: UserCode, needs: Needs) -> tuple[bytes, ...]:
    """A function that a worker finds by running its source need not be one that can be pickled."""
    names = sorted(needs.reach.local.intersection(sys.modules) - {"__main__"})
    modules = [sys.modules[name] for name in names]
    scripts = [module for module in modules if not is_importable(vars(module))]
    found, refusal = [], None
    for by_value in [modules] if needs.plugins or scripts == modules else [scripts, modules]:
        imported = {id(vars(module)) for module in modules if module not in by_value}
        named = [pair for pair in needs.reach.named if id(pair[0].__globals__) not in imported]
        try:
            found.append(_dumps((code, named), by_value))
        except Exception as error:
            refusal = error
    if not found and not needs.plugins and not _home(code.function):
        raise InputError(
            f"'{needs.name}' uses something that cannot be sent to a worker: {refusal}. "
            "Define it in a plugin file, which workers run for themselves"
        )
    return tuple(found)


def _dumps(value: Any, by_value: list[types.ModuleType]) -> bytes:
    registered = cloudpickle.list_registry_pickle_by_value()
    with contextlib.ExitStack() as stack:
        for module in by_value:
            if module.__name__ not in registered:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        _Pickler(buffer := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(value)
    return buffer.getvalue()


class _Pickler(cloudpickle.Pickler):
    """NumPy's global stream, which SciPy's distributions hold, must stay the worker's own."""

    def reducer_override(self, value: Any) -> Any:
        return (_global_stream, ()) if value is GLOBAL_STREAM else super().reducer_override(value)


def _global_stream() -> np.random.RandomState:
    return GLOBAL_STREAM
