"""What can be seen of Python's objects, for a fingerprint."""

import contextlib
import copyreg
import functools
import hashlib
import inspect
import io
import operator
import sys
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

# Locks, threads and their pools hold no input, and differ from one process to the next.
_MACHINERY = ("_thread", "threading", "_queue", "concurrent", "multiprocessing", "_abc")
_IMMUTABLE_TYPE, _HEAP_TYPE = 1 << 8, 1 << 9
_NUMBA_USUAL = {"nopython": True, "boundscheck": None, "cache": True, "nogil": True}


class Digest(str):
    """A hash that stands for an object's content."""


def package_of(value: Any) -> str:
    name = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None)
    return name.partition(".")[0] if isinstance(name, str) else ""


def package_of_globals(function: Any) -> str:
    """Where a function's code was written, whatever name a decorator has given it."""
    return str(getattr(function, "__globals__", {}).get("__name__")).partition(".")[0]


def has_name(value: Any) -> bool:
    return isinstance(getattr(value, "__name__", None), str)


def is_public(value: Any) -> bool:
    """Whether a named object of a library is known by that name, and so says nothing else."""
    if package_of(value) == "estimators":
        return True
    if package_of(type(value)) == "builtins" and not isinstance(value, types.FunctionType | type):
        return inspect.isroutine(value) or inspect.isdatadescriptor(value)
    if package_of_globals(value) in sys.stdlib_module_names and _is_method(value):
        return True  # such as those that every named tuple is given
    if isinstance(value, type) and value.__flags__ & (_HEAP_TYPE | _IMMUTABLE_TYPE) != _HEAP_TYPE:
        return True
    if isinstance(value, np.ufunc):
        return not value.__name__.endswith("(vectorized)")
    module = sys.modules.get(getattr(value, "__module__", None) or "")
    for name in (getattr(value, "__qualname__", ""), value.__name__):
        with contextlib.suppress(AttributeError, TypeError):
            found = operator.attrgetter(name)(module)
            if value is found or value is getattr(found, "__func__", None):
                return True
    return False


def wrapped_by(value: Any) -> tuple[Any, ...] | None:
    """The functions that a standard wrapper stands for, or None if `value` is no such wrapper."""
    if isinstance(value, staticmethod | classmethod):
        return (value.__func__,)
    if isinstance(value, property):
        return (value.fget, *filter(None, [value.fset]))
    if isinstance(value, functools.cached_property):
        return (value.func,)
    if isinstance(value, np.vectorize):
        return (value.pyfunc, *filter(None, [value.otypes, value.signature]))
    if isinstance(value, types.FunctionType) and value.__code__.co_name == "checked":
        method = vars(value).get("__checks__")  # a user's estimator, as other code calls it
        return (method.function,) if method and not method.built_in else None
    return None


def enclosed(function: types.FunctionType) -> dict[str, Any]:
    found = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # a variable that is not set yet
            found[name] = cell.cell_contents
    return found


def contents_of(value: Any) -> tuple[list[Any], bool]:
    """What a class or another object holds, and whether that is all that it can depend on."""
    if isinstance(value, type):
        return _of_class(value)
    if hasattr(value, "__wrapped__"):  # compiled by numba, cached, or under a user's decorator
        options = getattr(value, "targetoptions", {})
        more = {k: v for k, v in options.items() if v and _NUMBA_USUAL.get(k) != v}
        contents = [value.__wrapped__, *filter(None, [more])]
        if package_of(type(value)) in ("functools", "numba"):
            return contents, True
        return [*contents, type(value), _state(value)], False
    if package_of(type(value)) == "pandas" and hasattr(value, "to_csv"):  # its inner layout varies
        digest = Digest(hashlib.sha256(value.to_csv().encode()).hexdigest())
        kinds = value.dtypes if value.ndim == 2 else [value.dtype]
        return [digest, *(kind.categories.tolist() for kind in kinds if kind == "category")], True
    if isinstance(value, types.MappingProxyType):
        return [dict(value)], True
    is_log = isinstance(value, io.IOBase) and not value.closed and not value.readable()
    if is_log or value is sys.stdout or value is sys.stderr:
        return ["a stream"], True
    if package_of(type(value)) in _MACHINERY:
        return [(type(value), None)], True
    state = _state(value)
    return [(type(value), state)], state is not None and not isinstance(value, np.ufunc)


def describe(value: Any) -> str:
    if isinstance(value, type):
        return f"the class {value.__name__}"
    return f"an object of the type {type(value).__name__}"


def _is_method(function: Any) -> bool:
    return function.__code__.co_varnames[:1] in (("self",), ("cls",))


def _of_class(kind: type) -> tuple[list[Any], bool]:
    own = vars(kind)
    members = {k: v for k, v in own.items() if callable(v) or not k.startswith("__")}
    members.pop("_abc_impl", None)
    contents: list[Any] = [(kind.__bases__, members)]
    fields = own.get("__pydantic_fields__", {}) | own.get("__private_attributes__", {})
    if fields:
        contents.append({k: (f.default, f.default_factory) for k, f in fields.items()})
    # A library's metaclass may have put what the class body said anywhere.
    return contents, not fields and package_of(type(kind)) in sys.stdlib_module_names


def _state(value: Any) -> Any:
    """What pickle would save of an object, or None for one that it cannot."""
    try:
        reduce = copyreg.dispatch_table.get(type(value))
        reduced = reduce(value) if reduce else value.__reduce_ex__(4)
    except Exception:
        return None
    if isinstance(reduced, str):
        return reduced
    return tuple(tuple(part) if isinstance(part, Iterator) else part for part in reduced[1:])
