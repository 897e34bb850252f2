"""A design and its estimators, packed so that a worker needs no shared disk."""

import functools
import hashlib
import importlib
import io
import os
import pickle
import sys
import threading
from dataclasses import dataclass, field
from typing import Any

import cloudpickle
import numpy as np

from estimators.core.registry import Method, built_in
from estimators.libraries import LISTED
from mcsim.errors import RunError
from mcsim.language.user import UserFunction
from mcsim.runner.shipment import UserCode, ship
from mcsim.runner.unpacking import unpack
from mcsim.study.code.built_in import built_in_code
from mcsim.study.model import Model

Contents = Any  # a design and its estimators, as `Job.contents` gives them

# Other releases draw other numbers from one seed, or compile a function to other steps.
_VERSIONS = "Python {}.{} and NumPy {}.{}".format(*sys.version_info[:2], *np.__version__.split("."))
_LARGE = 1 << 20  # bytes of an array, such as a data file's column, that is sent only once
_CODE = (Model, Method, UserFunction)
_PLAIN = (str, int, float, type(None), list, tuple, dict)
# Users' functions by key, kept between tasks so that what they compile or cache is kept too.
_unpacked: dict[str, UserCode] = {}
_arrays: dict[str, bytes] = {}


@dataclass(frozen=True)
class Payload:
    """`body` refers to built-in estimators by name, and to users' functions by their `shipments`.

    Attributes:
        code: The shipments, their files and large arrays by hash.
            A process needs each only once.
        study: Payloads that have the same may share a process, whose state users' code can change.
    """

    body: bytes = field(repr=False)
    shipments: tuple[str, ...]
    code: dict[str, bytes] = field(repr=False)
    study: str
    versions: str = _VERSIONS

    def open(self) -> Contents:
        """What was packed."""
        self.load_code()
        return _Unpickler(self).load()

    def load_code(self) -> None:
        if self.versions != _VERSIONS:
            raise RunError(
                f"a worker has {_VERSIONS}, and this machine {self.versions}; "
                "install the same everywhere"
            )
        for key in self.shipments:
            if key not in _unpacked:
                _unpacked[key] = unpack(pickle.loads(self.code[key]), self.code)

    def keep_arrays(self) -> None:
        """For a process whose later payloads will come without them."""
        _arrays.update((key, data) for key, data in self.code.items() if key.startswith("array "))


class Packer:
    """Makes payloads, shipping each of a user's functions once. `remote` is for other machines."""

    def __init__(self, remote: bool = False):
        self._remote, self._study, self._lock = remote, os.urandom(8).hex(), threading.Lock()
        self._shipped: dict[Any, tuple[UserCode, str, dict[str, bytes]]] = {}
        self._groups: set[Any] = set()
        self._arrays: dict[int, tuple[Any, str, bytes]] = {}

    def pack(self, contents: Contents) -> Payload:
        with self._lock:
            pickler = _Pickler(buffer := io.BytesIO(), self)
            pickler.dump(contents)
            return Payload(buffer.getvalue(), tuple(pickler.shipments), pickler.code, self._study)

    def shipped(self, code: UserCode, texts: tuple[str, ...]) -> tuple[str, dict[str, bytes]]:
        """The key of a function's shipment, and that and its files by hash."""
        if (id(code), texts) not in self._shipped:
            shipment, files = ship(code, texts, self._remote)
            content = pickle.dumps(shipment)
            key = hashlib.sha256(content).hexdigest()
            self._shipped[id(code), texts] = code, key, files | {key: content}
            if shipment.plugins and shipment.plugins not in self._groups:
                if self._groups:  # another study's, whose settings this one must not inherit
                    self._study = os.urandom(8).hex()
                self._groups.add(shipment.plugins)
        return self._shipped[id(code), texts][1:]

    def array(self, values: Any) -> tuple[str, bytes]:
        """The key and the content of a large array."""
        if id(values) not in self._arrays:
            data = values.tobytes()
            self._arrays[id(values)] = values, f"array {hashlib.sha256(data).hexdigest()}", data
        return self._arrays[id(values)][1:]


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, packer: Packer):
        super().__init__(file)
        self.packer, self.shipments, self.code = packer, dict[str, None](), dict[str, bytes]()
        self.references: dict[int, tuple[str, ...]] = {}

    def persistent_id(self, value: Any) -> Any:
        if type(value) is np.ndarray and value.nbytes > _LARGE and value.dtype != object:
            key, data = self.packer.array(value)
            self.code[key] = data
            return "array", key, value.dtype, value.shape
        if not isinstance(value, _CODE):
            return self.references.get(id(value))
        if isinstance(value, Model):
            if not value.method.built_in:
                self._add_model(value)
            return None
        if isinstance(value, Method) and value.built_in:
            if value is not LISTED.get(value.name) and value is not built_in(value.name):
                return None
            return "built-in", value.name, value.function.__module__, built_in_code(value.function)
        return self.references.get(id(value)) or ("user", self._add(value, ()))

    def _add_model(self, model: Model) -> None:
        """An option's default, such as a function or a sentinel, is to be the worker's own."""
        texts = tuple(value for value in model.options.values() if isinstance(value, str))
        key = self._add(model.method, texts)
        self.references[id(model.method)] = "user", key
        for name, option in model.method.options.items():
            if model.options.get(name) is option.default and not isinstance(option.default, _PLAIN):
                self.references[id(option.default)] = "default", key, name

    def _add(self, code: UserCode, texts: tuple[str, ...]) -> str:
        key, contents = self.packer.shipped(code, texts)
        self.shipments[key] = None
        self.code |= contents
        return key


class _Unpickler(pickle.Unpickler):
    def __init__(self, payload: Payload):
        super().__init__(io.BytesIO(payload.body))
        self.code = payload.code

    def persistent_load(self, reference: Any) -> Any:
        kind, key, *more = reference
        if kind == "built-in":
            return _built_in(key, *more)
        if kind == "array":
            return (
                np.frombuffer(self.code.get(key) or _arrays[key], more[0]).reshape(more[1]).copy()
            )
        found: Any = _unpacked[key]
        return found if kind == "user" else found.options[more[0]].default


@functools.cache
def _built_in(name: str, module: str, expected: str) -> Method:
    try:
        importlib.import_module(module)
        method = LISTED.get(name) or built_in(name)
        same = method is not None and built_in_code(method.function) == expected
    except ImportError:
        method, same = None, False
    if method is None or not same:
        raise RunError(
            f"a worker has other code for '{name}', or lacks it; install the same mcsim and "
            "libraries everywhere, and start Python again after an upgrade"
        )
    return method
