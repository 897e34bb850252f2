"""Which entries of a spec feed others."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # workers need no schema, and start faster without it
    from mcsim.spec.schema import ExperimentSpec

_READING = re.compile(
    r"""\b(?:estimate|se|covariance|fitted|residual)\s*\(\s*(?:"([^"]*)"|'([^']*)'|`([^`]*)`|([^,)]*))"""
)


def feeders(spec: "ExperimentSpec") -> set[str]:
    """The labels whose fits other entries read, and which therefore need report no target."""
    written = [entry.model_dump() for entry in spec.estimators.values()]
    texts = _texts([written, spec.grid, spec.constants])
    read = {"".join(groups).strip() for text in texts for groups in _READING.findall(text)}
    return read & spec.estimators.keys()


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _texts(part)
