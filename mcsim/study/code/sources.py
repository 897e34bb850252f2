"""Users' source files: their trees, their content without comments, and what they import."""

import ast
import functools
import hashlib
import linecache
import sys
import types
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from mcsim.errors import InputError
from mcsim.files.text import read_text
from mcsim.study.code.installed import location, owner

_BY_NAME = ("import_module", "__import__")


@dataclass
class Imports:
    """The user's `files` that some code imports, directly or not, and the other `packages`."""

    files: list[Path] = field(default_factory=list)
    packages: set[str] = field(default_factory=set)


def tree_of(path: Path) -> ast.Module:
    """A file's syntax tree, which is empty if the file is no readable Python. Do not change it."""
    try:
        return _parse(read_text(path) if path.suffix != ".so" else "")
    except (InputError, OSError):
        return _parse("")


def definition(function: types.FunctionType) -> ast.AST | None:
    """The `def` or `lambda` that made a function, in a file or in a notebook's cell."""
    code = function.__code__
    if Path(code.co_filename).is_file():
        tree = tree_of(Path(code.co_filename))
    else:
        tree = _parse("".join(linecache.getlines(code.co_filename)))
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            first = min(n.lineno for n in (node, *getattr(node, "decorator_list", ())))
            if (first, getattr(node, "name", "<lambda>")) == (code.co_firstlineno, code.co_name):
                return node
    return None


def checksum(path: Path) -> str:
    """Of a file's content. Of Python, comments, docstrings and layout are left out."""
    if path.suffix == ".py" and (tree := tree_of(path)).body:
        return _checksum_of_tree(tree)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def nodes(tree: ast.AST) -> Iterator[ast.AST]:
    """All of a tree but what stands under `if __name__ == "__main__"`, which never runs."""
    waiting = [tree]
    for node in waiting:
        if is_main_guard(node):
            waiting += getattr(node, "orelse", [])
        else:
            yield node
            waiting += ast.iter_child_nodes(node)


def is_main_guard(node: ast.AST) -> bool:
    return isinstance(node, ast.If) and ast.unparse(node.test) == "__name__ == '__main__'"


def imported_names(tree: ast.AST) -> list[str]:
    """The modules that a tree may import, anywhere in it. A relative name starts with dots."""
    names, words, by_name = [], [], False
    for node in nodes(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            stem = "." * node.level + (f"{node.module}." if node.module else "")
            names += [stem + alias.name for alias in node.names]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            words.append(node.value)
        else:
            by_name |= getattr(node, "id", getattr(node, "attr", "")) in _BY_NAME
    if by_name:
        names += [word for word in words if all(p.isidentifier() for p in word.split("."))]
    return list(dict.fromkeys(names))


def members_used(tree: ast.AST, module: str) -> set[str]:
    """What a tree imports from the top-level `module`, or takes as its attributes."""
    parts = (name.split(".") for name in imported_names(tree))
    found = {part[1] for part in parts if part[0] == module and len(part) > 1}
    aliases = {
        n.asname or module for n in nodes(tree) if isinstance(n, ast.alias) and n.name == module
    }
    for node in nodes(tree):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in aliases:
            found.add(node.attr)
    return found


def defined_names(tree: ast.Module) -> set[str]:
    """Of a module's functions, classes and variables, and "*" for all of them if it has any."""
    found = {node.name for node in tree.body if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    for statement in tree.body:
        if isinstance(statement, ast.Assign | ast.AnnAssign):
            names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
            found |= {name.id for name in names if isinstance(name.ctx, ast.Store)}
    return found | {"*"} if found else found


def follow_imports(names: Iterable[str], file: Path | None, beside: dict[str, Path]) -> Imports:
    """What importing `names` in `file` leads to. `beside` locates a plugin's neighbours."""
    found, waiting = Imports(), [(name, file) for name in names]
    for name, importer in waiting:
        top, *rest = name.lstrip(".").split(".")
        if dots := len(name) - len(name.lstrip(".")):
            if importer is None or dots > len(importer.parents):
                continue
            start, rest = importer.parents[dots - 1], [top, *rest]
        elif top in beside and beside[top] != importer:
            start = beside[top]
        elif owner(top) == "user" and (place := location(top)):
            start = Path(place).absolute()
        else:
            found.packages.add(top)
            continue
        for path in _files_along(start, rest):
            if path not in found.files:
                found.files.append(path)
                waiting += [(other, path) for other in imported_names(tree_of(path))]
    return found


def module_of(path: Path) -> types.ModuleType | None:
    """The imported module whose file is `path`."""
    for module in list(sys.modules.values()):
        file = vars(module).get("__file__") if isinstance(module, types.ModuleType) else None
        if isinstance(file, str) and file.endswith(path.name) and Path(file).absolute() == path:
            return module
    return None


def _files_along(start: Path, parts: list[str]) -> list[Path]:
    """A module's file, or those that importing the dotted `parts` from a package runs."""
    candidates = [start, start / "__init__.py"]
    for part in parts:
        candidates += [start / f"{part}.py", start / part / "__init__.py"]
        start = start / part
    return [path for path in candidates if path.is_file()]


@functools.lru_cache(maxsize=256)
def _parse(source: str) -> ast.Module:
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError):
        return ast.Module([], [])


@functools.lru_cache(maxsize=256)
def _checksum_of_tree(tree: ast.Module) -> str:
    return hashlib.sha256("\n".join(_tokens(tree)).encode(errors="replace")).hexdigest()


def _tokens(tree: ast.AST) -> list[str]:
    tokens: list[str] = []
    waiting: list[object] = [tree]
    while waiting:
        item = waiting.pop()
        if isinstance(item, ast.AST):
            tokens.append(type(item).__name__)
            waiting += [getattr(item, name, None) for name in item._fields]
        elif isinstance(item, list):
            kept = [entry for entry in item if not _is_docstring(entry)]
            tokens.append(f"[{len(kept)}")
            waiting += kept
        else:
            tokens.append(repr(item))
    return tokens


def _is_docstring(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
