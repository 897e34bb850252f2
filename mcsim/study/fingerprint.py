"""Fingerprints of code, so that results are reused only while what made them is unchanged.

A user's function's covers just what that function reaches, so editing it leaves its neighbours'
results valid. Where it reaches something that cannot be seen into, the files' content counts.
"""

import ast
import hashlib
import inspect
import sys
import types
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from mcsim.notices import notify
from mcsim.study.code import installed
from mcsim.study.code.built_in import built_in_code
from mcsim.study.code.bytecode import imported_by
from mcsim.study.code.data_files import named_files
from mcsim.study.code.neighbours import neighbours_of
from mcsim.study.code.objects import enclosed
from mcsim.study.code.reach import Reach
from mcsim.study.code.settings import ambient_settings, settings_in
from mcsim.study.code.sources import (
    checksum,
    definition,
    follow_imports,
    imported_names,
    module_of,
    tree_of,
)
from mcsim.study.plugin_files import plugins_behind


def fingerprint(value: Any, texts: Iterable[str] = ()) -> str:
    """A hash of a function, or of any value that may hold functions.

    `texts` are strings that the function is called with: they may name its helpers or its files.
    """
    needs = Needs(value, texts)
    if not (more := list(needs.description())):
        return needs.reach.digest
    return hashlib.sha256("\n".join([needs.reach.digest, *more]).encode()).hexdigest()[:32]


class Needs:
    """What a function depends on besides the values that it reaches.

    Attributes:
        plugins: The group of plugins that it comes from, if it does.
        sources: The user's modules whose top levels are run for it.
        settings: For those of them that change any, the module and the statements.
        ambient: For a function from no plugin, the libraries' settings in this process.
        files: The files whose content counts: what it reads or imports as it runs.
        packages: The libraries that it uses.
    """

    def __init__(self, value: Any, texts: Iterable[str] = ()):
        self.name = getattr(value, "__name__", "a function")
        self.reach = reach = Reach(value, texts)
        self.plugins = plugins_behind(value, reach.namespaces)
        self.files, self.packages = list[Path](), set(reach.packages)
        for function in reach.functions:
            self._add_function(function)
        self.sources = self._sources()
        self.settings: list[tuple[types.ModuleType, list[ast.stmt]]] = []
        for path in self.sources:
            module = self._module(path)
            if module and (statements := settings_in(tree_of(path), vars(module))):
                self.settings.append((module, statements))
        self.ambient = {} if self.plugins else ambient_settings(self.packages)
        if reach.opaque:
            self._add_all_files()

    def description(self) -> Iterator[str]:
        """Nothing, for a function that the values which it reaches describe in full."""
        yield from sorted(map(checksum, set(self.files)))
        for module, statements in self.settings:
            words = _words_read(statements)
            values = [_used(vars(module)[word], words) for word in words if word in vars(module)]
            yield from map(ast.unparse, statements)
            yield Reach(tuple(values), strict=False).digest
        if self.ambient:
            yield repr(sorted(self.ambient.items()))
        for package in sorted(self.packages):
            yield from self._library(package)

    def _library(self, package: str) -> Iterator[str]:
        whose = installed.owner(package)
        if whose == "estimators":
            yield built_in_code(__import__("estimators"))
        elif whose == "user":
            yield f"{package} is not installed"
        elif whose == "library":
            stated = getattr(sys.modules.get(package), "__version__", None)
            recorded = installed.version(package)
            if recorded and (package not in self.reach.packages or recorded != stated):
                yield f"{package} {recorded}"
            elif not recorded and (package not in self.reach.packages or not stated):
                place = Path(installed.location(package) or "")
                yield from map(checksum, sorted(place.rglob("*.py")) if place.is_dir() else [place])

    def _add_function(self, function: types.FunctionType) -> None:
        """The modules that a function imports, and the files that it reads, as it runs."""
        if names := imported_by(function.__code__):
            self._add_imports(names, function.__globals__)
        if (tree := definition(function)) is not None:
            parameters = inspect.signature(function, follow_wrapped=False).parameters.values()
            values = function.__globals__ | enclosed(function) | {p.name: None for p in parameters}
            self.files += named_files(tree, values, self.reach.strings)

    def _add_imports(self, names: list[str], namespace: dict[str, Any]) -> None:
        found = follow_imports(names, _file(namespace), _beside(namespace))
        self.packages |= found.packages
        for path in found.files:
            module = self._module(path)
            values = vars(module) if module else {"__file__": str(path)}
            self.files += [path, *named_files(tree_of(path), values, self.reach.strings)]

    def _add_all_files(self) -> None:
        self.files += [path for plugin in self.plugins for path in plugin.files]
        namespaces = [vars(plugin.module) for plugin in self.plugins] + self.reach.namespaces
        written = [(path, namespace) for namespace in namespaces if (path := _file(namespace))]
        for path, namespace in written:
            self.files += [path, *named_files(tree_of(path), namespace)]
            self._add_imports(imported_names(tree_of(path)), namespace)
        in_notebook = any(n.get("__name__") == "__main__" and not _file(n) for n in namespaces)
        if in_notebook or not written:
            notify(
                f"'{self.name}' uses {self.reach.opaque[0]}, which mcsim cannot see into. After "
                "changing that, compute the results again with `recompute`."
            )

    def _sources(self) -> list[Path]:
        found = [path for plugin in self.plugins for path in (plugin.path, *plugin.sources)]
        for namespace in self.reach.namespaces:
            path = _file(namespace)
            if path and path not in found and is_importable(namespace):
                names = imported_names(tree_of(path))
                found += [path, *follow_imports(names, path, {}).files]
        return list(dict.fromkeys(found))

    def _module(self, path: Path) -> types.ModuleType | None:
        for plugin in self.plugins:
            if path == plugin.path:
                return plugin.module
            for module in plugin.neighbours.modules.values():
                if _file(vars(module)) == path:
                    return module
        return module_of(path)


def is_importable(namespace: dict[str, Any]) -> bool:
    """Whether these are the globals of a user's module that a worker can import: no script."""
    name = str(namespace.get("__name__"))
    if name == "__main__" or getattr(sys.modules.get(name), "__dict__", None) is not namespace:
        return False
    frame: types.FrameType | None = sys._getframe()
    while frame is not None:
        if frame.f_globals is namespace and frame.f_code.co_name == "<module>":
            return False  # it runs a study as it is imported
        frame = frame.f_back
    return namespace.get("__spec__") is not None and installed.owner(name.split(".")[0]) == "user"


def _words_read(statements: list[ast.stmt]) -> list[str]:
    """The names and attributes whose values the statements use."""
    parts = (node for statement in statements for node in ast.walk(statement))
    read = (node for node in parts if isinstance(getattr(node, "ctx", None), ast.Load))
    return [getattr(node, "id", getattr(node, "attr", "")) for node in read]


def _used(value: Any, words: list[str]) -> Any:
    """Of a user's module, the members among `words`."""
    if inspect.ismodule(value) and installed.owner(value.__name__.partition(".")[0]) == "user":
        return tuple(vars(value)[word] for word in words if word in vars(value))
    return value


def _file(namespace: dict[str, Any]) -> Path | None:
    file = namespace.get("__file__")
    return Path(file).absolute() if isinstance(file, str) and Path(file).is_file() else None


def _beside(namespace: dict[str, Any]) -> dict[str, Path]:
    neighbours = neighbours_of(namespace)
    return neighbours.places if neighbours else {}
