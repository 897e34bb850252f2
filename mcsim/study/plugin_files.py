"""Loading the files and installed packages that hold users' functions."""

import contextlib
import functools
import hashlib
import importlib
import os
import sys
import traceback
import types
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from estimators.core.registry import REGISTERED, Method, built_in
from mcsim.errors import InputError, describe
from mcsim.files.text import read_text
from mcsim.study.code.data_files import named_files, opened_files
from mcsim.study.code.installed import owner
from mcsim.study.code.neighbours import Neighbours, neighbours_of
from mcsim.study.code.objects import package_of_globals
from mcsim.study.code.sources import follow_imports, imported_names, tree_of


@dataclass(eq=False)
class Plugin:
    """A plugin file that has been run.

    Attributes:
        path: Absolute. The module's `__file__` is the path as it was given.
        group: The plugins of the same study in their order, this one among them.
        sources: The user's modules that it imports, at its top or later.
        data: The other files that it reads.
    """

    path: Path
    module: types.ModuleType
    neighbours: Neighbours
    group: list["Plugin"]
    sources: list[Path] = field(default_factory=list)
    data: list[Path] = field(default_factory=list)

    @property
    def files(self) -> list[Path]:
        return list(dict.fromkeys([self.path, *self.sources, *self.data]))

    @property
    def modules(self) -> list[types.ModuleType]:
        return [self.module, *self.neighbours.modules.values()]


_loading: list[Plugin] = []
_plugins: dict[Neighbours, Plugin] = {}
_makers: dict[tuple[int, str], tuple[Any, Plugin]] = {}  # of each name, its function and plugin
_restorers: dict[tuple[int, str], Callable[[], Any]] = {}


@functools.cache
def load_installed() -> None:
    """Import what installed packages list under the entry point group `mcsim.plugins`."""
    import importlib.metadata

    for entry in importlib.metadata.entry_points(group="mcsim.plugins"):
        try:
            entry.load()
        except Exception as error:
            cause = f"the installed plugin '{entry.name}' raised {describe(error)}"
            raise InputError(cause) from error


def load_plugins(paths: Iterable[str | os.PathLike[str]]) -> None:
    """The installed plugins, and then these files."""
    group = new_group()
    for path in paths:
        load_plugin(Path(path), group)


def new_group() -> list[Plugin]:
    """Begin a study's plugins. The built-in names that earlier ones took mean what they did."""
    while _restorers and not _loading:
        _restorers.popitem()[1]()
    if not _loading:
        Neighbours.deactivate()
    load_installed()
    return []


def load_plugin(path: Path, group: list[Plugin]) -> Plugin:
    """Run a plugin file afresh, and find out which other files belong to it."""
    real = path.resolve()
    importlib.invalidate_caches()
    with opened_files([real.parent, real.parent.parent, Path.cwd()]) as opened:
        plugin = run_plugin(real, str(path), Neighbours.of(real), group)
    names = imported_names(tree_of(plugin.path))
    imported = follow_imports(names, plugin.path, plugin.neighbours.places).files
    files = [vars(module).get("__file__") for module in plugin.neighbours.modules.values()]
    plugin.sources = sorted({*imported, *(Path(file).absolute() for file in files if file)})
    loaded = {vars(module).get("__file__"): vars(module) for module in plugin.modules}
    loaded[str(real)] = vars(plugin.module)
    for file in map(str, [real, *plugin.sources]):
        opened.update(named_files(tree_of(Path(file)), loaded.get(file, {"__file__": file})))
    plugin.data = sorted(opened - {plugin.path, *plugin.sources})
    return plugin


def run_plugin(path: Path, file: str, neighbours: Neighbours, group: list[Plugin]) -> Plugin:
    """Execute the source at `path`. `file` is the same path as the user wrote it."""
    source = read_text(Path(file))
    name = "mcsim_plugin_" + hashlib.sha256(source.encode()).hexdigest()[:12]
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__, vars(module)["__builtins__"] = file, neighbours.builtins
    plugin = _plugins[neighbours] = Plugin(path, module, neighbours, group)
    group.append(plugin)
    try:
        with _noting(plugin):
            exec(compile(source, str(path), "exec"), vars(module))
    except SyntaxError as error:
        place = file if error.filename in (None, str(path)) else error.filename
        raise InputError(f"SyntaxError: {error.msg}", place, error.lineno) from None
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        line = next((f.lineno for f in reversed(frames) if f.filename == str(path)), None)
        raise InputError(f"{type(error).__name__}: {error}", file, line) from error
    return plugin


def note_registration(
    registry: dict[str, Any], name: str, function: Any, restore: Callable[[], Any] | None = None
) -> None:
    """Remember which plugin, if any, has just registered `function`.

    `restore` gives a built-in its name back, and is called before the next study's plugins load.
    """
    key = id(registry), name
    if not _loading:
        _makers.pop(key, None)
        _restorers.pop(key, None)
        return
    _makers[key] = function, _loading[-1]
    # A library that the plugin imports registers only once, and so must keep its names.
    if restore and owner(package_of_globals(function)) != "library":
        _restorers.setdefault(key, restore)


def plugins_behind(function: Any, namespaces: Sequence[dict[str, Any]]) -> list[Plugin]:
    """The group of the plugin that registered `function`, or that holds one of these modules."""
    for registered, plugin in _makers.values():
        if registered is function:
            return plugin.group
    for namespace in namespaces:
        if (neighbours := neighbours_of(namespace)) in _plugins:
            return _plugins[neighbours].group
    return []


@contextlib.contextmanager
def _noting(plugin: Plugin) -> Iterator[None]:
    """Note the estimators that the body registers, and the user's modules that it imports."""
    plugin.neighbours.activate()
    modules, methods, writes = set(sys.modules), dict(REGISTERED), sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # cached bytecode can miss an edit made in the same second
    _loading.append(plugin)
    try:
        yield
    finally:
        for name, method in list(REGISTERED.items()):
            if method is not methods.get(name) and not method.built_in:
                restore = functools.partial(_restore_method, name, methods.get(name))
                note_registration(REGISTERED, name, method.function, restore)
        _loading.pop()
        sys.dont_write_bytecode = writes
        for name in set(sys.modules) - modules:
            if name.partition(".")[0] not in modules and _is_users_source(name):
                plugin.neighbours.modules[name] = sys.modules[name]


def _is_users_source(name: str) -> bool:
    """Not for a second name, such as the `__mp_main__` that `multiprocessing` gives a script."""
    members, top = getattr(sys.modules[name], "__dict__", {}), name.partition(".")[0]
    if members.get("__name__") != name or not str(members.get("__file__")).endswith(".py"):
        return False
    return top in sys.modules and owner(top) == "user"


def _restore_method(name: str, before: Method | None) -> None:
    if (own := built_in(name)) is not None:
        REGISTERED[name] = before or own
