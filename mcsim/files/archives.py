"""Opening a file that may be compressed, or be one of several in an archive."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable, Collection
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import pyarrow as pa

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.files.formats import format_of, is_document, reading, zip_members
from mcsim.files.text import read_bytes

MAX_UNPACKED = 1_000_000_000  # bytes

_MOST_LAYERS = 3
_COMPRESSIONS: dict[bytes, tuple[str, Callable[[Any], Any]]] = {
    rb"\x1f\x8b": ("gzip", gzip.open),
    rb"BZh\d1AY": ("bzip2", bz2.open),
    rb"\xfd7zXZ": ("xz", lzma.open),
    rb"\x28\xb5\x2f\xfd": ("zstd", lambda stream: pa.CompressedInputStream(stream, "zstd")),
}
_NO_DATA = re.compile(
    r"(^|/)(\.[^/]|__MACOSX|read_?me|licen[cs]e)|\.(pdf|docx?|html?|do|r|py)$", re.I
)


class Opened(NamedTuple):
    """A file's unpacked content. `sheet` is None once it has served to choose from an archive."""

    content: bytes
    name: str
    format: str
    sheet: str | None


def open_file(path: Path, limit: int | None, sheet: str | None) -> Opened:
    content, name = read_bytes(path, limit), path.name
    most = limit or MAX_UNPACKED
    for _ in range(_MOST_LAYERS):
        kinds = [kind for start, kind in _COMPRESSIONS.items() if re.match(start, content[:8])]
        members = zip_members(content)
        if kinds:
            kind, opener = kinds[0]
            with reading(kind, path):
                content = _limited(opener(io.BytesIO(content)), most, path)
            name = re.sub(r"(?i)\.(gz|gzip|bz2|xz|zst)$", "", name)
        elif members is not None and not is_document(members):
            with reading("zip", path):
                content, name = _from_zip(content, sheet, most, path)
            sheet = None
        elif content[257:262] == b"ustar" and b"\0" in content[:257]:
            with reading("tar", path):
                content, name = _from_tar(content, sheet, most, path)
            sheet = None
    if not content:
        raise InputError("it is empty", path)
    if content.startswith(b"PK\x03\x04") and name.lower().endswith(".zip"):
        raise InputError("this zip file is damaged, or holds only further archives", path)
    return Opened(content, name, format_of(content, name, path), sheet)


def choose(names: Collection[str], wanted: str | None, what: str, path: Path) -> str:
    """The one of several tables in a file that --sheet names, or else the only one."""
    if wanted is not None and wanted not in names:
        raise InputError(f"there is no {what} '{wanted}'. {suggestion(wanted, names)}", path)
    if wanted is None and not names:
        raise InputError(f"there is no {what} in it", path)
    if wanted is None and len(names) > 1:
        listed = ", ".join(list(names)[:20])
        raise InputError(f"several {what}s hold data ({listed}). Choose with --sheet.", path)
    return wanted or next(iter(names))


def _from_zip(content: bytes, wanted: str | None, most: int, path: Path) -> tuple[bytes, str]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    files = {entry.filename: entry for entry in archive.infolist() if not entry.is_dir()}
    entry = files[_member(files, wanted, path)]
    if entry.flag_bits & 1:
        raise InputError("this archive has a password. Unpack it first.", path)
    _require_within(entry.file_size, most, path)
    return _limited(archive.open(entry), most, path), entry.filename


def _from_tar(content: bytes, wanted: str | None, most: int, path: Path) -> tuple[bytes, str]:
    with tarfile.open(fileobj=io.BytesIO(content)) as archive:
        files = {entry.name: entry for entry in archive if entry.isfile()}
        name = _member(files, wanted, path)
        return _limited(archive.extractfile(files[name]), most, path), name


def _member(names: Collection[str], wanted: str | None, path: Path) -> str:
    for name in names:
        if wanted in (name, PurePosixPath(name).name):
            return name
    return choose([name for name in names if not _NO_DATA.search(name)], wanted, "file", path)


def _limited(stream: Any, most: int, path: Path) -> bytes:
    unpacked = io.BytesIO()
    while piece := stream.read(1 << 20):
        unpacked.write(piece)
        _require_within(unpacked.tell(), most, path)
    return unpacked.getvalue()


def _require_within(size: int, most: int, path: Path) -> None:
    if size > most:
        raise InputError(f"unpacked, the file is larger than the limit of {most:,} bytes", path)
