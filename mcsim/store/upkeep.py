"""Making a store ready to be written to, and leaving it tidy."""

import contextlib
import logging
import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path

from mcsim.status import doing
from mcsim.store import format1
from mcsim.store.blocks import Blocks
from mcsim.store.disk import draft, remove_drafts
from mcsim.store.lock import locked
from mcsim.store.manifest import (
    FOLDER,
    FORMAT,
    Manifest,
    copy_checksum,
    earlier_manifest,
    save_manifest,
)

_log = logging.getLogger("mcsim")


@contextlib.contextmanager
def writing(out: Path, blocks: Blocks) -> Iterator[None]:
    """Hold the lock on `out`, with its store repaired and in the present format."""
    with locked(out / FOLDER):
        earlier = earlier_manifest(out)  # refuses a store of a newer format
        remove_drafts(out / FOLDER)
        blocks.forget()
        blocks.repair()
        _migrate(out, blocks, earlier)
        yield


def archive_earlier_specs(out: Path, current: Manifest, in_use: Path | None = None) -> None:
    """Move the copies that earlier runs kept into one archive, so that reruns add no files.

    It has ID/spec.yaml and ID/manifest.json, and each other file once, as files/CHECKSUM/NAME.

    Args:
        in_use: The folder of the spec that is being run, which may be one of those copies.
    """
    specs = current.spec_folder(out).parent
    kept = {current.spec_folder(out).resolve(), in_use and in_use.resolve()}
    folders = sorted(
        path for path in specs.iterdir() if path.is_dir() and path.resolve() not in kept
    )
    if not folders:
        return
    path = specs / "earlier.zip"
    if path.exists() and not zipfile.is_zipfile(path):
        _log.warning("%s is damaged. It holds earlier runs' specs, and no results.", path)
        path.replace(path.with_suffix(".damaged"))
    with draft(path, durable=True) as file:
        with contextlib.suppress(FileNotFoundError), path.open("rb") as so_far:
            shutil.copyfileobj(so_far, file.stream)
        with zipfile.ZipFile(
            file.stream, "a", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
        ) as archive:
            held = set(archive.namelist())
            for folder in folders:
                for name, source in _members(folder):
                    if name not in held:
                        archive.write(source, name)
                        held.add(name)
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)


def _members(folder: Path) -> Iterator[tuple[str, Path]]:
    for path in sorted(folder.rglob("*")):
        if path.parent == folder and path.name in ("spec.yaml", "manifest.json"):
            yield f"{folder.name}/{path.name}", path
        elif path.is_file() and path.parent.name != "__pycache__":
            yield f"files/{copy_checksum(path)}/{path.name}", path


def _migrate(out: Path, blocks: Blocks, earlier: Manifest | None) -> None:
    """Copy format 1's blocks, then raise the manifest's version, and only then delete them."""
    old = [file for file in blocks.disk.files.values() if isinstance(file, format1.SingleBlockFile)]
    with doing(f"converting the store to format {FORMAT}"):
        blocks.disk.copy(old)
        if earlier and earlier.format_version < FORMAT:
            save_manifest(earlier, out, {})
        blocks.disk.remove(old)
        for folder in format1.key_folders(out / FOLDER):
            with contextlib.suppress(OSError):  # it stays if it has a damaged file, or a user's
                folder.rmdir()
