"""The data files that users' code reads: those that it names, and those seen to be opened."""

import ast
import contextlib
import functools
import glob
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path, PurePath
from typing import Any

from mcsim.study.code.installed import is_installed, is_pythons, owner
from mcsim.study.code.sources import nodes

_READS = re.compile(r"(read|scan)_\w+|load\w*|genfromtxt|fromfile|memmap|connect|ExcelFile|File")
_WRITES = re.compile(r"(write|to)_\w+|save\w*|dump|tofile|touch")
_SAME_PATH = "Path PurePath str fspath abspath realpath normpath resolve absolute open".split()
_MOST_MATCHES = 1000

_listeners: list[set[Path]] = []


def named_files(tree: ast.AST, values: Mapping[str, Any], words: Iterable[str] = ()) -> list[Path]:
    """The files that calls in `tree` read, but for those that it also writes, such as a cache.

    Args:
        values: What the names that it does not assign stand for.
        words: Possible names for a file that comes as an argument.
    """
    paths, read, written = _Paths(tree, values), set[str](), set[str]()
    for call in (node for node in nodes(tree) if isinstance(node, ast.Call)):
        name = _called(call)
        given = [*call.args[:2], *(k.value for k in call.keywords)]
        modes = [a.value for a in given if isinstance(a, ast.Constant) and isinstance(a.value, str)]
        writes = name == "open" and any(re.fullmatch(r"[wax][bt+]*|r[bt]?\+b?", m) for m in modes)
        if name in ("open", "read_text", "read_bytes", "write_text", "write_bytes", "touch"):
            receiver = getattr(call.func, "value", None)
            patterns = {paths.pattern(node) for node in (*given[:1], receiver)}
        else:
            patterns = {paths.pattern(node) for node in given[:2]}
        patterns = {pattern for pattern in patterns if os.path.basename(pattern).strip("*")}
        if writes or _WRITES.fullmatch(name):
            written |= patterns
        elif name == "open" or _READS.fullmatch(name):
            read |= patterns if _matches(patterns) else set(map(glob.escape, words))
    return sorted(_matches(read) - _matches(written))


@contextlib.contextmanager
def opened_files(folders: Iterable[Path]) -> Iterator[set[Path]]:
    """Gives a set that, after the body, holds the files under `folders` that it opened to read.

    Left out are hidden files, libraries' own, and those that a library reads as it is imported.
    """
    _listen()
    found, seen = set[Path](), set[Path]()
    _listeners.append(seen)
    try:
        yield found
    finally:
        _listeners.pop()
        roots = [folder for folder in map(Path.resolve, folders) if folder != folder.parent]
        for path in seen:
            if any(_is_users(path.resolve(), root) for root in roots) and os.path.isfile(path):
                found.add(_real(path))


class _Paths:
    """Works out, as far as the source shows it, the path that an expression gives."""

    def __init__(self, tree: ast.AST, values: Mapping[str, Any]):
        self.values, self.assigned = values, dict[str, ast.expr]()
        for node in nodes(tree):
            if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
                self.assigned[node.targets[0].id] = node.value
            elif isinstance(node, ast.withitem) and isinstance(node.optional_vars, ast.Name):
                self.assigned[node.optional_vars.id] = node.context_expr

    def pattern(self, node: ast.AST | None, depth: int = 0) -> str:
        """A glob pattern, with * for what cannot be told."""

        def of(part: ast.AST | None) -> str:
            return self.pattern(part, depth + 1) if depth < 12 else "*"

        if isinstance(node, ast.Name) and node.id in self.assigned:
            return of(self.assigned[node.id])
        if isinstance(node, ast.Constant | ast.Name):
            value = node.value if isinstance(node, ast.Constant) else self.values.get(node.id)
            known = isinstance(value, str | PurePath) and "\0" not in str(value)
            return glob.escape(str(value)) if known else "*"
        if isinstance(node, ast.JoinedStr):
            return "".join(map(of, node.values))
        if isinstance(node, ast.FormattedValue):
            return of(node.value)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
            return os.path.join(of(node.left), of(node.right))
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
            return of(node.left) + of(node.right)
        if isinstance(node, ast.BinOp):
            return re.sub(r"%[\d.]*\w", "*", of(node.left))
        if isinstance(node, ast.Attribute) and node.attr == "parent":
            return os.path.dirname(of(node.value))
        if not isinstance(node, ast.Call):
            return "*"
        name, parts = _called(node), [of(argument) for argument in node.args]
        receiver = of(getattr(node.func, "value", None))
        if name == "with_name" and parts:
            return os.path.join(os.path.dirname(receiver), parts[0])
        if name == "with_suffix" and parts:
            return os.path.splitext(receiver)[0] + parts[0]
        if name == "format":
            return re.sub(r"\{.*?\}", "*", receiver)
        if name == "dirname" and parts:
            return os.path.dirname(parts[0])
        if name in ("join", "joinpath", *_SAME_PATH):
            parts = parts if receiver == "*" else [receiver, *parts]
            return os.path.join(*(parts[:1] if name == "open" else parts)) if parts else "*"
        return "*"


def _called(call: ast.Call) -> str:
    return getattr(call.func, "id", getattr(call.func, "attr", ""))


def _matches(patterns: Iterable[str]) -> set[Path]:
    found = set()
    for pattern in patterns:
        names = glob.glob(pattern) if "\0" not in pattern else []
        if len(names) <= _MOST_MATCHES:
            found |= {_real(Path(name)) for name in names if os.path.isfile(name)}
    return {path for path in found if path.parts[1] not in ("proc", "sys")}


def _real(path: Path) -> Path:
    """A file that is a link stays where the code looks for it."""
    return path.parent.resolve() / path.name


def _is_users(path: Path, root: Path) -> bool:
    if not path.is_relative_to(root) or is_installed(str(path)) or is_pythons(str(path)):
        return False
    hidden = any(part.startswith((".", "__pycache__")) for part in path.relative_to(root).parts)
    return not hidden and path.suffix not in (".pyc", ".nbi", ".nbc")


@functools.cache
def _listen() -> None:
    """An audit hook stays for good, so there is only one."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or not _listeners or arguments[1] not in ("r", "rb"):
            return
        if isinstance(arguments[0], str | Path) and _is_for_a_user(sys._getframe(1)):
            _listeners[-1].add(Path(arguments[0]).absolute())

    sys.addaudithook(hook)


def _is_for_a_user(frame: Any) -> bool:
    """Whether a user's code asked for the file, and not an import or mcsim itself."""
    while frame is not None:
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if package in ("mcsim", "estimators", "importlib", "linecache"):
            return False
        if package not in sys.stdlib_module_names and owner(package) == "user":
            return True
        frame = frame.f_back
    return False
