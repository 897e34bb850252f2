"""Reading format 1, which has a file for each block: KEY/FIRST-LAST-CHECKSUM.parquet."""

import contextlib
import json
import re
import zlib
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from mcsim.runner.columns import Fits
from mcsim.store.arrow import NOTES, Rows
from mcsim.store.block import Block, History, Unreadable
from mcsim.store.origin import Origin

_KEY = re.compile(r"[0-9a-f]{24}")
_NAME = re.compile(r"(\d+)-(\d+)-([0-9a-f]{8})(?:-limit(.+))?\.parquet")
_UNKNOWN = Origin((), None)


class SingleBlockFile:
    """A file of format 1, with the attributes of a `BlockFile`."""

    def __init__(self, path: Path, origins: dict[str, Origin]):
        match, key = _NAME.fullmatch(path.name), path.parent.name
        assert match is not None
        self.path, self._checksum = path, int(match[3], 16)
        self.histories = {key: History(0, 0.0, trusted=False)}
        start, stop, reader = int(match[1]) - 1, int(match[2]), self._open()
        self.damaged, self.lost = reader is None, stop - start
        self.blocks: list[Block] = []
        if reader is not None:
            others = ("replication", *NOTES)
            self._columns = tuple(name for name in reader.schema_arrow.names if name not in others)
            origin = origins.get(key, _UNKNOWN)
            self.blocks = [Block(key, start, stop, match[4], origin, self._columns, self._load)]

    def _open(self) -> pq.ParquetFile | None:
        content = self.path.read_bytes()
        if zlib.crc32(content) != self._checksum:
            return None
        return pq.ParquetFile(pa.BufferReader(content), pre_buffer=False)

    def _load(self) -> Fits:
        with contextlib.suppress(OSError):
            if (reader := self._open()) is not None:
                table = reader.read([*NOTES, *self._columns], use_threads=False)
                return Rows(table).fits(0, reader.metadata.num_rows, self._columns)
        raise Unreadable(self.path)


def key_folders(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*") if _KEY.fullmatch(path.name))


def block_paths(folder: Path) -> list[Path]:
    paths = (path for key in key_folders(folder) for path in sorted(key.glob("*.parquet")))
    return [path for path in paths if _NAME.fullmatch(path.name)]


def origins(folder: Path) -> dict[str, Origin]:
    """By key, the versions of the earliest run that names it. Format 1 has no better record."""
    found: dict[str, Origin] = {}
    copies = sorted(folder.glob("specs/*/manifest.json"), key=lambda path: path.stat().st_mtime)
    for path in [*copies, folder / "manifest.json"]:
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            manifest = json.loads(path.read_bytes())
            origin = Origin(tuple(manifest["versions"].items()), None)
            for cell in manifest["cells"]:
                for key in cell["fits"].values():
                    found.setdefault(key, origin)
    return found
