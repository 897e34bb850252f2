"""A file of blocks: checking it, reading a block, and saving what is sound of a damaged one."""

import contextlib
import functools
import io
import re
import zlib
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from mcsim.runner.columns import Fits
from mcsim.store.arrow import NOTES, Rows
from mcsim.store.block import Block, History, Unreadable
from mcsim.store.footers import spare_footer
from mcsim.store.index import Index, Listing, checksum
from mcsim.store.recent import Recent

NAME = re.compile(r"[0-9a-f]+-([0-9a-f]{8})\.parquet")

_WHAT_DAMAGE_RAISES = (pa.ArrowException, OSError, ValueError, LookupError, TypeError)


class BlockFile:
    """A file's sound blocks, and the histories of their keys. Files are never changed.

    Attributes:
        damaged: Whether its bytes are other than its name says.
        lost: The fits that the damage has spoilt, or None if that cannot be told.
    """

    def __init__(self, path: Path):
        self.path, self.size = path, path.stat().st_size
        self.blocks: list[Block] = []
        self.histories: dict[str, History] = {}
        self.damaged = False
        self.lost: int | None = None
        self._footer: pq.FileMetaData = None
        self._group_columns: dict[int, dict[str, None]] = {}
        self._last_group: tuple[int, Rows] | None = None
        self._recent = Recent()

    @classmethod
    def just_written(cls, path: Path, recent: Recent) -> "BlockFile":
        file = cls(path)
        file._recent = recent
        file._list()
        return file

    @classmethod
    def checked(cls, path: Path) -> "BlockFile":
        """Raises FileNotFoundError if another run has joined the file into a new one."""
        file = cls(path)
        file.damaged = not path.stem.endswith(f"-{file_checksum(path)}")
        if file.damaged:
            file._salvage()
        else:
            file._list()
        return file

    @property
    def footer(self) -> bytes:
        self._footer.write_metadata_file(content := io.BytesIO())
        return content.getvalue()

    def _list(self, spare: bool = False) -> None:
        with io.BytesIO(spare_footer(self.path)) if spare else self.path.open("rb") as stream:
            self._footer = pq.ParquetFile(stream).metadata
        index = Index.read(self._footer.metadata)
        self.histories = index.histories
        for listing in index.listings:
            load = functools.partial(self._load, listing)
            self.blocks.append(Block(*listing[:6], load, listing.checksum))
            names = self._group_columns.setdefault(listing.group, {})
            names |= dict.fromkeys(listing.columns)
            if listing.has_notes:
                names |= dict.fromkeys(NOTES)

    def _salvage(self) -> None:
        for spare in (True, False):
            with contextlib.suppress(*_WHAT_DAMAGE_RAISES):
                self._list(spare)
                break
        else:
            return
        listed, self.blocks, self.lost = self.blocks, [], 0
        for block in listed:
            try:
                block.load()
                self.blocks.append(block)
            except Unreadable:
                self.lost += block.stop - block.start

    def _load(self, listing: Listing) -> Fits:
        if fits := self._recent.get(listing):
            return fits
        try:
            rows = self._group(listing.group)
            fits = rows.fits(listing.offset, listing.stop - listing.start, listing.columns)
        except MemoryError:
            if not self.damaged:
                raise
            raise Unreadable(self.path) from None
        except _WHAT_DAMAGE_RAISES:
            raise Unreadable(self.path) from None
        if checksum(fits) != listing.checksum:
            raise Unreadable(self.path)
        return fits

    def _group(self, number: int) -> Rows:
        """Blocks are mostly read in the order of their writing, so the last group is kept."""
        if self._last_group is None or self._last_group[0] != number:
            with self.path.open("rb", buffering=0) as stream:
                reader = pq.ParquetFile(stream, metadata=self._footer, pre_buffer=False)
                names = list(self._group_columns[number])
                table = reader.read_row_group(number, names, use_threads=False)
            self._last_group = number, Rows(table)
        return self._last_group[1]


def file_checksum(path: Path) -> str | None:
    """The file's CRC-32, or None if the disk cannot give its bytes."""
    crc = 0
    with path.open("rb", buffering=0) as stream:
        try:
            while piece := stream.read(2**18):
                crc = zlib.crc32(piece, crc)
        except OSError:
            return None
    return f"{crc:08x}"
