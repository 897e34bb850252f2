"""Which source files a module of this package is built from."""

import functools
import re
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^\s*from (estimators[\w.]*) import (.*)", re.MULTILINE)


def closure(path: Path) -> list[Path]:
    """`path` and the modules of this package that it imports, directly or not."""
    files = [path]
    seen = {path}
    for file in files:
        unseen = [other for other in _imports(file) if other not in seen]
        files += unseen
        seen.update(unseen)
    return files


@functools.cache
def _imports(path: Path) -> list[Path]:
    found = []
    for module, names in _IMPORT.findall(path.read_text(encoding="utf-8")):
        package = _ROOT.joinpath(*module.split("."))
        candidates = [package.with_suffix(".py"), package / "__init__.py"]
        candidates += [package / f"{name.strip()}.py" for name in names.split(",")]
        found += [file for file in candidates if file.is_file()]
    return list(dict.fromkeys(found))
