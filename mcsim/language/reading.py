"""The faults with which expressions were read when stores had format 1.

A stored run is opened as it was read, and comparing the two readings tells which results are wrong.
"""

import contextlib
import contextvars
from collections.abc import Iterator

SPELLING, MISSING, ROUNDING = "spelling", "missing", "rounding"

FAULTS = contextvars.ContextVar("faults", default=frozenset[str]())


@contextlib.contextmanager
def earlier_reading(*faults: str) -> Iterator[None]:
    """Read expressions with these faults, or with all three.

    SPELLING drops the zeros of `.05`, gives `~` the reach of `not`, and lets a comment run past
    its line. MISSING compares a missing value like a number. ROUNDING allows for none.
    """
    token = FAULTS.set(FAULTS.get().union(faults or (SPELLING, MISSING, ROUNDING)))
    try:
        yield
    finally:
        FAULTS.reset(token)
