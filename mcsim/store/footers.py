"""Spare copies of the files' footers. Without one, nothing of a file cut short could be read."""

import contextlib
import zipfile
from collections.abc import Mapping
from pathlib import Path

from mcsim.store.disk import draft

_NAME = "_footers.zip"  # readers of a folder of Parquet files skip a name with an underscore
_WHAT_DAMAGE_RAISES = (OSError, EOFError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile)


def spare_footer(path: Path) -> bytes:
    """That of the file `path`, or nothing."""
    with contextlib.suppress(*_WHAT_DAMAGE_RAISES), zipfile.ZipFile(path.with_name(_NAME)) as kept:
        return kept.read(f"{path.stem}.footer")
    return b""


def keep_footers(folder: Path, footers: Mapping[Path, bytes]) -> None:
    if all(spare_footer(path) for path in footers):
        return
    with draft(folder / _NAME) as file, zipfile.ZipFile(file.stream, "w") as kept:
        for path, footer in footers.items():
            kept.writestr(f"{path.stem}.footer", footer)
