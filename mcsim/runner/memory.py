"""What a process does with the memory that it has freed."""

import ctypes
import gc
import sys
from typing import Any


def keep_freed_memory() -> None:
    """Stop glibc from giving each sample's arrays back, only to fault them in for the next."""
    if set_option := _from_glibc("mallopt"):
        set_option(-3, 32 << 20)  # M_MMAP_THRESHOLD
        set_option(-1, 64 << 20)  # M_TRIM_THRESHOLD


def return_freed_memory() -> None:
    """Give back what a finished study held. Python, Arrow and glibc would each keep their part."""
    gc.collect()
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    if trim := _from_glibc("malloc_trim"):
        trim(0)


def _from_glibc(name: str) -> Any:
    return getattr(ctypes.CDLL(None), name, None) if sys.platform == "linux" else None
