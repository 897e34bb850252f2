"""From a file, a text or a dict to a validated spec."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import yaml
from pydantic import ValidationError

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.files.text import read_text
from mcsim.spec.design import DesignSpec
from mcsim.spec.place import Place
from mcsim.spec.reader import read_yaml
from mcsim.spec.schema import StudySpec

MAX_BYTES = 1_000_000

SpecSource = str | Path | Mapping[str, Any]

_PROSE = {"title", "description", "source", "text", "note", "notes", "labels", "definitions"}
_EXPECTED = {
    "model_type": "needs keys and values under it",
    "dict_type": "needs keys and values under it",
    "list_type": "needs a list",
    "string_type": "needs text; put it in quotes if it has a colon or starts with a bracket",
    "too_short": "needs at least one value",
}


@dataclass(frozen=True)
class Spec:
    """A validated spec. A `stored` one reads the copies of its files that a run kept."""

    keys: StudySpec
    place: Place
    text: str
    name: str
    folder: Path
    stored: bool = False

    def path(self, written: str) -> Path:
        """The file that the spec calls `written`."""
        written = written.replace("\\", "/")
        found = self.folder / (confined(written) if self.stored else os.path.expanduser(written))
        if not os.path.isfile(found):
            nearby = [p.name for p in found.parent.glob("*")] if os.path.isdir(found.parent) else []
            hint = f" {suggestion(found.name, nearby)}" if nearby else ""
            raise InputError(f"there is no file '{found}'; paths are relative to the spec.{hint}")
        return found


def load_spec(source: SpecSource) -> Spec:
    """Read a spec from a path, from YAML text of several lines, or from a dict."""
    if isinstance(source, Mapping):
        plain = json.loads(json.dumps(source, default=_plain))
        text, path = yaml.safe_dump(plain, sort_keys=False, allow_unicode=True), Path("study")
    elif isinstance(source, str) and "\n" in source:
        text, path = source, Path("study")
    else:
        path = Path(source)
        text = read_text(path, limit=MAX_BYTES)
    return read_spec(text, path)


def read_spec(text: str, path: Path, stored_as: str | None = None) -> Spec:
    """The spec in `text`, as if from `path`. A stored one ran under the name `stored_as`."""
    if len(text) > MAX_BYTES:
        raise InputError(f"the spec is past the limit of {MAX_BYTES:,} bytes")
    data, place = read_yaml(text, str(path))
    try:
        keys = StudySpec.model_validate(data)
    except ValidationError as error:
        raise located(error, place) from None
    name = keys.name or stored_as or re.sub(r"[^\w-]", "_", path.stem)
    return Spec(keys, place, text, name, path.parent, stored_as is not None)


def written_values(spec: Spec) -> Iterator[tuple[Place, str]]:
    """Every string that the spec gives, prose aside: all that could be an expression."""

    def within(value: Any, place: Place) -> Iterator[tuple[Place, str]]:
        if isinstance(value, str):
            yield place, value
        elif isinstance(value, list):
            for j, entry in enumerate(value):
                yield from within(entry, place / j)
        elif isinstance(value, dict):
            for key, entry in value.items():
                if key not in _PROSE or "variables" in place.path or "constants" in place.path:
                    yield from within(entry, place / key)

    return within(*read_yaml(spec.text, spec.place.file))


def confined(written: str) -> Path:
    """A path that the spec gives, turned into one that stays inside a folder."""
    parts = PurePosixPath(written.replace("\\", "/")).parts
    return Path(
        *({"..": "_up", "/": "_root", "//": "_root"}.get(p, p.replace(":", "_")) for p in parts)
    )


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, range | Path):
        return list(value) if isinstance(value, range) else str(value)
    raise InputError(f"a spec cannot hold {value!r}; name a registered function by a string")


def located(error: ValidationError, place: Place) -> InputError:
    """The first of pydantic's findings, in the spec's terms."""
    finding = error.errors()[0]
    context, kind = finding.get("ctx", {}), finding["type"]
    for key in (*finding["loc"], context.get("key", "")):
        place = place / key
    key = next((k for k in reversed(place.path) if isinstance(k, str)), "the spec")
    if kind == "unknown_key":
        at_top = not finding["loc"] or finding["loc"][:-1] == ("experiments",)
        if at_top and key in DesignSpec.model_fields:
            return place.error(
                f"unknown key '{key}' here. If it is the design's, indent it under 'design'"
            )
        return place.error(finding["msg"])
    if kind == "missing":
        return place.error(f"'{key}' needs the key '{finding['loc'][-1]}'")
    if kind == "literal_error":
        choices = re.findall(r"'([^']+)'", context["expected"])
        hint = suggestion(finding["input"], choices, typos_only=True)
        return place.error(f"'{key}' cannot be '{finding['input']}'. {hint}")
    cause = _EXPECTED.get(kind) or finding["msg"].removeprefix("Value error, ")
    if cause.startswith("Input "):
        cause = f"{cause.removeprefix('Input ')}, not {str(finding['input'])[:60]!r}"
    return place.error(f"{key}: {cause}")
