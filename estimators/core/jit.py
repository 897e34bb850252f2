"""How kernels are compiled and where the machine code is kept."""

import contextlib
import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.sigutils import normalize_signature

from estimators.core.source import closure

Function = TypeVar("Function", bound=Callable[..., Any])

_REORDERED, _AS_WRITTEN = {"reassoc", "contract", "nsz"}, {"contract"}


def kernel(function: Function) -> Function:
    """Compile a loop over rows. Sums may be reordered so that they vectorise; NaN is honoured."""
    return _compile(function, fastmath=_REORDERED, _nrt=True)


def scalar(function: Function) -> Function:
    """Compile a function of numbers that is inlined into kernels, its arithmetic as written."""
    return _compile(function, fastmath=_AS_WRITTEN, forceinline=True, _nrt=True)


def exact(function: Function) -> Function:
    """Compile a loop whose arithmetic is NumPy's to the last bit: nothing is fused or reordered."""
    return _compile(function, fastmath=False, _nrt=True)


def lean_kernel(function: Function) -> Function:
    """A `kernel` that neither makes nor returns an array, and so counts no references.

    Counting takes atomic instructions at every call and slice, which outweigh a short loop.
    """
    return _compile(function, fastmath=_REORDERED, _nrt=False)


def lean_scalar(function: Function) -> Function:
    """A `scalar` that works on given arrays, like a `lean_kernel`."""
    return _compile(function, fastmath=_AS_WRITTEN, forceinline=True, _nrt=False)


def _compile(function: Function, **options: Any) -> Function:
    # numba's cache misses edits to a callee in another file, so the folder's name covers those.
    source = Path(function.__code__.co_filename)
    config = cast(Any, numba.config)
    before = config.CACHE_DIR
    config.CACHE_DIR = str(_cache_root() / _processor() / _digest(source))
    try:
        options |= {"error_model": "numpy", "no_cfunc_wrapper": True}
        compiled = numba.njit(cache=True, **options)(function)
    finally:
        config.CACHE_DIR = before
    if cache := getattr(compiled, "_cache", None):
        cache.load_overload = _forgiving(functools.partial(_load, cache), cache)
        cache.save_overload = _forgiving(cache.save_overload, cache)
    if resolve := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = functools.partial(_for_any_value, resolve)
    return cast(Function, compiled)


def _for_any_value(resolve: Callable[..., Any], arguments: Any, keywords: Any) -> Any:
    """numba would compile a callee anew for each constant that a kernel passes it, such as 0."""
    return resolve(tuple(map(numba.types.unliteral, arguments)), keywords)


def _load(cache: Any, signature: Any, context: Any) -> Any:
    """Stored machine code for a signature, or None.

    numba's own `load_overload` first imports its whole compiler, which takes longer than a small
    study. Running stored code needs only the memory allocator, unless it hashes strings: no
    kernel may.
    """
    rtsys.initialize(context)
    found = cache._load_overload(signature, context)
    # Two processes that save two signatures at once can leave one's code under the other's name.
    if found is not None and found.signature.args != tuple(normalize_signature(signature)[0]):
        return None
    return found


def _forgiving(use: Callable[..., Any], cache: Any) -> Callable[..., Any]:
    """A damaged or unwritable cache must cost a compilation, not a fit."""

    def attempt(*arguments: Any) -> Any:
        try:
            return use(*arguments)
        except Exception:
            with contextlib.suppress(OSError):
                cache.flush()
            return None

    return attempt


@functools.cache
def _processor() -> str:
    """A name for the kind of CPU that code is compiled for.

    numba saves without a lock, so unlike machines that shared a folder could load each other's
    instructions.
    """
    triple, name, features = cpu_target.target_context.codegen().magic_tuple()
    kind = f"{triple} {name} {features} {numba.__version__}"
    return f"{name or 'generic'}-{hashlib.sha256(kind.encode()).hexdigest()[:8]}"


@functools.cache
def _cache_root() -> Path:
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("mcsim"))
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="mcsim-"))
    return root


@functools.cache
def _digest(path: Path) -> str:
    """A hash of a module and of the modules of this package that it imports."""
    return hashlib.sha256(b"".join(map(_content, closure(path)))).hexdigest()[:16]


@functools.cache
def _content(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()
