"""Describing a value and all that it refers to, alike in every process.

Stored results are keyed by the description, so it may change only where it left something out.
"""

import hashlib
import inspect
import itertools
import random
import re
import sys
import types
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.study.code import objects
from mcsim.study.code.built_in import built_in_code
from mcsim.study.code.bytecode import read_code
from mcsim.study.code.installed import owner

GLOBAL_STREAM: np.random.RandomState = np.random.random.__self__  # type: ignore[attr-defined]

_PLAIN = (str, bytes, int, float, complex, type(None), type(...), Path, range, slice)
_BY_STRING = {"globals", "eval", "exec", "__import__", "compile"}
_BY_STRING_ATTRIBUTES = {"import_module", "run_path", "exec_module", "f_globals", "__globals__"}
_IN_FORMULA = re.compile(r"(?<![\w.])[^\W\d]\w*(?=\s*[.(])|@\w+|[({].*[)}]", re.DOTALL)


class Reach:
    """What `value` reaches. Libraries count by name and version, and users' code by its steps.

    Args:
        texts: Strings that it is called with. A formula among them may name its module's helpers.
        moved_to: The folder under which a worker has put the user's files, which paths then omit.

    Attributes:
        digest: A hash of the description.
        functions, modules: The user's, as they were met.
        local: The names of the user's modules in which anything was defined.
        packages: The libraries that were met, Python's among them.
        strings: Every string that was met.
        named: For some of `functions`, the globals that only a string names.
        opaque: What was met and could not be seen into.
    """

    def __init__(
        self, value: Any, texts: Iterable[str] = (), moved_to: str = "", strict: bool = True
    ):
        self.functions: list[types.FunctionType] = []
        self.modules: list[types.ModuleType] = []
        self.local: set[str] = set()
        self.packages: set[str] = set()
        self.strings = set(texts)
        self.named: list[tuple[types.FunctionType, dict[str, Any]]] = []
        self.opaque: list[str] = []
        self._moved_to, self._strict, self._by_string = moved_to, strict, False
        self._home = objects.package_of(value)
        self._seen: dict[object, tuple[int, Any]] = {}  # holds each value, so its id stays its own
        parts = itertools.chain(self._parts(value), self._named_in_strings())
        self.digest = hashlib.sha256("\n".join(parts).encode(errors="replace")).hexdigest()[:32]

    @property
    def namespaces(self) -> list[dict[str, Any]]:
        """The globals of each of the user's modules that was met."""
        found = [*(f.__globals__ for f in self.functions), *map(vars, self.modules)]
        return list({id(namespace): namespace for namespace in found}.values())

    def _parts(
        self, value: Any, names: Collection[str] = (), bare: Collection[str] | None = None
    ) -> Iterator[str]:
        """Of a user's module only the members among `names` count, unless it is passed around.

        `bare` are those of the names that stand without an attribute. None says that the value
        itself does.
        """
        if isinstance(value, _PLAIN):
            if isinstance(value, str | Path):
                self.strings.add(str(value).replace(self._moved_to, ""))
            yield repr(value).replace(self._moved_to, "")
        elif isinstance(value, np.ndarray | np.generic) and value.dtype != object:
            yield f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
        elif isinstance(value, set | frozenset):
            yield repr(sorted(map(self._apart, value)))
        elif type(value) is tuple:
            yield f"tuple {len(value)}"
            for item in value:
                yield from self._parts(item)
        elif inspect.ismodule(value):
            yield from self._module(value, names, bare)
        elif self._first_visit(id(value), value):
            yield from self._compound(value)
        else:
            yield f"as number {self._seen[id(value)][0]}"

    def _apart(self, value: Any) -> str:
        """The digest of a set's member, which must not depend on the order of the others."""
        other = Reach(value, (), self._moved_to, self._strict)
        self.functions += other.functions
        self.modules += other.modules
        self.local |= other.local
        self.packages |= other.packages
        self.opaque += other.opaque
        return other.digest

    def _first_visit(self, key: object, value: Any) -> bool:
        count = len(self._seen)
        return self._seen.setdefault(key, (count, value))[0] == count

    def _module(
        self, module: types.ModuleType, names: Collection[str], bare: Collection[str] | None
    ) -> Iterator[str]:
        if library := self._library(module):
            yield library
            if library == "mcsim" and {"fit", "run"}.intersection(names):
                yield built_in_code(__import__("estimators"))
            return
        yield "module"
        self.modules.append(module)
        members = vars(module)
        if "getattr" in names or "vars" in names:
            wanted, bare = [key for key in members if not key.startswith("__")], members
        else:
            wanted = [key for key in members if key in names]
            if bare is None or "__dict__" in names:
                self.opaque.append(f"the module {module.__name__}")
        if "__getattr__" in members:
            wanted += [name for name in names if name not in members and hasattr(module, name)]
        for name in wanted:
            if self._first_visit((id(module), name), module):
                yield from self._member(getattr(module, name), name, names, bare or ())

    def _member(
        self, value: Any, name: str, names: Collection[str], bare: Collection[str]
    ) -> Iterator[str]:
        return self._parts(value, names, None if name in bare else bare)

    def _compound(self, value: Any) -> Iterator[str]:
        holder = getattr(value, "__self__", None) if inspect.isroutine(value) else None
        if value is GLOBAL_STREAM:
            yield "the global stream"
        elif isinstance(value, np.random.Generator | np.random.RandomState) and self._strict:
            raise InputError(
                "a plugin's function draws from a generator made outside it, so every worker would "
                "repeat the same numbers. Give the function a parameter `rng` and draw from that"
            )
        elif holder is not None and not inspect.ismodule(holder):  # a bound method
            own = () if type(holder) is random.Random else (holder,)
            yield from self._parts((getattr(value, "__func__", value.__name__), *own))
        elif type(value) in (list, dict):
            yield from self._parts(tuple(value.items() if isinstance(value, dict) else value))
        elif (contents := objects.wrapped_by(value)) is not None:
            for part in contents:
                yield from self._parts(part)
        elif objects.has_name(value) and (library := self._library(value)):
            yield f"{library} {value.__name__}"
            if not objects.is_public(value):
                yield from self._made_by_library(value)
            elif isinstance(value, np.ufunc) and not hasattr(np, value.__name__):
                yield from self._parts(sys.modules.get("scipy"))
        else:
            yield from self._inside(value)

    def _made_by_library(self, value: Any) -> Iterator[str]:
        """What a library has made for the user, as `sympy.lambdify` makes a function."""
        if not isinstance(value, types.FunctionType):
            yield from self._inside(value)
        elif owner(objects.package_of_globals(value)) == "user":
            yield from self._function(value, generated=True)
        else:
            yield from self._parts((value.__defaults__, *objects.enclosed(value).values()))

    def _inside(self, value: Any) -> Iterator[str]:
        if isinstance(value, types.FunctionType):
            yield from self._function(value)
            return
        contents, whole = objects.contents_of(value)
        if not whole:
            self.opaque.append(objects.describe(value))
        for part in contents:
            yield from [part] if type(part) is objects.Digest else self._parts(part)

    def _function(self, function: types.FunctionType, generated: bool = False) -> Iterator[str]:
        self.functions.append(function)
        code = read_code(function.__code__, generated)
        names, used, bare = code.names, code.used, code.bare
        for step in code.steps:
            yield from [step] if isinstance(step, str) else self._parts(step)
        yield from self._parts((function.__defaults__, function.__kwdefaults__, vars(function)))
        for name, value in objects.enclosed(function).items():
            yield from self._member(value, name, names, bare)
        for name in dict.fromkeys(used):
            if name in function.__globals__ and not name.startswith("__"):
                yield from self._member(function.__globals__[name], name, names, bare)
        lookups = _BY_STRING.intersection(used).difference(function.__globals__)
        lookups |= _BY_STRING_ATTRIBUTES.intersection(names)
        if lookups or {"sys", "modules"}.issubset(names):
            self._by_string = True
            self.opaque.append(f"what {function.__name__} looks up by name")

    def _named_in_strings(self) -> Iterator[str]:
        """Globals that a formula or a query names, which a library finds in its caller's frame."""
        formulas = self.functions and any("~" in text or "@" in text for text in self.strings)
        if not (formulas or self._by_string):
            return
        texts = sorted(self.strings)
        if not self._by_string:
            texts = [piece for text in texts for piece in _IN_FORMULA.findall(text)]
        words = dict.fromkeys(word for text in texts for word in re.findall(r"[^\W\d]\w*", text))
        self._strict = False  # a word may match by chance
        for function in self.functions:  # which grows meanwhile
            own = function.__globals__
            named = {word: own[word] for word in words if word in own and not word.startswith("__")}
            self.named.append((function, named))
            for word, value in named.items():
                if id(value) not in self._seen and self._first_visit((id(own), word), own):
                    yield from self._parts(value, words, ())

    def _library(self, value: Any) -> str | None:
        """What stands for `value` if it is not the user's own code."""
        if not (package := objects.package_of(value)):
            return "built-in"
        whose = owner(package)
        if whose == "estimators":
            return built_in_code(value)
        if whose == "user":
            self.local.add(value.__name__ if inspect.ismodule(value) else value.__module__)
            return None
        if whose == "library" and package == self._home:
            return None
        self.packages.add(package)
        if whose == "library":
            return f"{package} {getattr(sys.modules.get(package), '__version__', '')}"
        return package
