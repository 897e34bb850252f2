"""Importing the modules that lie beside a plugin.

They are found without putting the folder on `sys.path`, where a `signal.py` or an `estimators.py`
would hide Python's or mcsim's from every library. Such a namesake is imported under another name,
and only by the `import` statements of the plugin and its neighbours.
"""

import ast
import builtins
import importlib
import sys
import types
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from typing import Any

from mcsim.study.code.sources import (
    defined_names,
    follow_imports,
    imported_names,
    members_used,
    tree_of,
)

_ALIAS = "mcsim_neighbour_"
_OWN_PACKAGE = Path(__file__).resolve().parents[3] / "estimators"


class Neighbours:
    """The modules in `folder`. Those in `preferred` go before any others of their names.

    Attributes:
        modules: The user's modules that were imported for the plugin, by name. They are in
            `sys.modules` only while it is the active one, so that two plugins may each have a
            `helpers.py`.
    """

    active: "Neighbours | None" = None

    def __init__(self, folder: Path, preferred: Sequence[str]):
        self.folder, self.preferred = folder, tuple(preferred)
        self.modules: dict[str, types.ModuleType] = {}
        self.builtins = vars(builtins) | {"__import__": self._import}

    @classmethod
    def of(cls, plugin: Path) -> "Neighbours":
        """Prefer the neighbours that the plugin imports by name, directly or not."""
        cls.deactivate()
        beside: dict[str, Path] = {}
        while True:
            files = follow_imports(imported_names(tree_of(plugin)), plugin, beside).files
            trees, count = [tree_of(file) for file in (plugin, *files)], len(beside)
            for top in {name.partition(".")[0] for tree in trees for name in imported_names(tree)}:
                place = _place(plugin.parent, top) if top else None
                if place and place != plugin and _is_meant(top, place, trees):
                    beside[top] = place
            if len(beside) == count:
                return cls(plugin.parent, sorted(beside))

    @property
    def places(self) -> dict[str, Path]:
        return {top: place for top in self.preferred if (place := _place(self.folder, top))}

    def activate(self) -> None:
        if Neighbours.active is not self:
            Neighbours.deactivate()
            Neighbours.active = self
            sys.modules.update(self.modules)
        if _Finder not in sys.meta_path:
            sys.meta_path.insert(0, _Finder)

    @staticmethod
    def deactivate() -> None:
        for name, module in Neighbours.active.modules.items() if Neighbours.active else ():
            if sys.modules.get(name) is module:
                del sys.modules[name]
        Neighbours.active = None

    def _import(
        self,
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> types.ModuleType:
        top, _, rest = name.partition(".")
        if level or top in self.preferred:
            self.activate()
        if not level and top in self.preferred and _is_taken(top):
            place, inner = self.places[top], rest.partition(".")[0]
            itself = (globals or {}).get("__file__") == str(place)
            if not itself and (not inner or _place(place, inner)):
                name = _ALIAS + name
        return builtins.__import__(name, globals, locals, fromlist, level)


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if (own := Neighbours.active) is None:
            return None
        top = name.partition(".")[0]
        if path is not None:
            spec = PathFinder.find_spec(name, path) if top in own.modules else None
        elif name.startswith(_ALIAS):
            place = own.places.get(name.removeprefix(_ALIAS))
            spec = _spec_of_alias(name, place) if place else None
        elif _is_taken(name):
            return None
        else:
            spec = PathFinder.find_spec(name, [str(own.folder)])
            if spec and name not in own.preferred and PathFinder.find_spec(name):
                return None
        if spec and type(spec.loader) is SourceFileLoader:
            spec.loader = _Loader(name, spec.loader.path)
        elif spec and spec.origin is None:  # a folder of modules without an __init__.py
            spec.submodule_search_locations = list(spec.submodule_search_locations or ())
            spec.loader = _Loader(name, "")
        return spec


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> types.CodeType:
        """From the source, since cached bytecode can miss an edit made in the same second."""
        return self.source_to_code(self.get_data(self.path) if self.path else b"", self.path)

    def exec_module(self, module: types.ModuleType) -> None:
        own = Neighbours.active
        assert own is not None
        own.modules[self.name], vars(module)["__builtins__"] = module, own.builtins
        if self.name == f"{_ALIAS}estimators":
            vars(module)["__getattr__"] = _built_in_estimator
        try:
            super().exec_module(module)
        except BaseException:
            del own.modules[self.name]
            raise


def neighbours_of(namespace: dict[str, Any]) -> Neighbours | None:
    """Those of the plugin that a module, given by its globals, belongs to."""
    scope = namespace.get("__builtins__")
    own = getattr(scope.get("__import__"), "__self__", None) if isinstance(scope, dict) else None
    return own if isinstance(own, Neighbours) else None


def _built_in_estimator(name: str) -> Any:
    """What a user's `estimators.py` lacks comes from mcsim's package of that name."""
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(importlib.import_module("estimators"), name)


def _spec_of_alias(name: str, place: Path) -> ModuleSpec | None:
    if place.is_file():
        return spec_from_file_location(name, place)
    if (place / "__init__.py").is_file():
        return spec_from_file_location(name, place / "__init__.py")
    spec = ModuleSpec(name, None, is_package=True)
    spec.submodule_search_locations = [str(place)]
    return spec


def _place(folder: Path, name: str) -> Path | None:
    """The package or module `name` in a folder. Only `estimators/` needs no `__init__.py`."""
    package = folder / name
    if (package / "__init__.py").is_file():
        return None if package.resolve() == _OWN_PACKAGE else package
    if (module := folder / f"{name}.py").is_file():
        return module
    return package if name == "estimators" and any(package.glob("*.py")) else None


def _is_meant(name: str, place: Path, importers: list[ast.Module]) -> bool:
    """A module of Python's that is loaded already yields only to one that has what is asked for."""
    if name == "estimators" or name not in sys.modules:
        return True
    if not _is_taken(name):
        return False
    offered = defined_names(tree_of(place if place.is_file() else place / "__init__.py"))
    asked = {member for tree in importers for member in members_used(tree, name)}
    return any(member in offered or _place(place, member) for member in asked)


def _is_taken(name: str) -> bool:
    return name in sys.stdlib_module_names or name == "estimators"
