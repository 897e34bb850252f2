"""Writing blocks as one Parquet file, a row group at a time."""

import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import pyarrow.parquet as pq

from mcsim.runner.columns import Fits
from mcsim.store import arrow
from mcsim.store.block import Block, History
from mcsim.store.disk import draft
from mcsim.store.index import Index, Listing, checksum
from mcsim.store.recent import Recent

# A row group is what has to be decoded to reach one block, and what a damaged header can spoil.
_GROUP_VALUES = 2**18
_LEAST_GROUP_ROWS = 1024  # for wide fits, whose row groups each add much to the footer
_REPETITIVE = ("df", "level")


def write_blocks(
    folder: Path,
    blocks: list[Block],
    histories: dict[str, History],
    recent: Recent,
    *,
    durable: bool,
) -> Path:
    """A new file in `folder`, named TIME-CHECKSUM.parquet. It appears whole or not at all.

    Args:
        durable: Wait until it is on the disk, as is needed before its sources are deleted.
    """
    layout = arrow.schema(dict.fromkeys(name for block in blocks for name in block.columns))
    index, stamp = Index(histories), f"{time.time_ns():x}"
    with draft(folder / f"{stamp}.parquet", durable=durable) as file:
        sink = _Sink(file.stream)
        with pq.ParquetWriter(
            sink,
            layout,
            compression=dict.fromkeys(_REPETITIVE, "snappy"),  # estimates do not compress
            use_dictionary=["key", *arrow.NOTES],
            column_encoding={"replication": "DELTA_BINARY_PACKED"},
            write_statistics=False,
            write_batch_size=2**14,
            store_schema=False,
        ) as writer:
            for number, group in enumerate(_groups(blocks)):
                pieces, offset = [], 0
                for block in group:
                    fits = block.load()
                    index.listings.append(listing := _listing(block, fits, number, offset))
                    recent.add(listing, fits)
                    pieces.append((block.key, block.start, fits))
                    offset += fits.count
                writer.write_table(arrow.to_table(pieces, layout), row_group_size=offset)
            writer.add_key_value_metadata(index.metadata())
        file.path = folder / f"{stamp}-{sink.checksum:08x}.parquet"
    return file.path


def _listing(block: Block, fits: Fits, group: int, offset: int) -> Listing:
    what = block.key, block.start, block.stop, block.limit, block.origin, tuple(fits.columns)
    crc = checksum(fits) if block.checksum is None else block.checksum
    return Listing(*what, group, offset, bool(fits.failures or fits.flags), crc)


def _groups(blocks: list[Block]) -> Iterator[list[Block]]:
    group, rows, values = list[Block](), 0, 0
    for block in blocks:
        size = (block.stop - block.start) * (len(block.columns) + 1)
        if rows >= _LEAST_GROUP_ROWS and values + size > _GROUP_VALUES:
            yield group
            group, rows, values = [], 0, 0
        group.append(block)
        rows, values = rows + block.stop - block.start, values + size
    if group:
        yield group


class _Sink:
    """Takes the checksum of what passes through it."""

    closed = False

    def __init__(self, stream: BinaryIO):
        self.stream, self.checksum, self.failed = stream, 0, False

    def write(self, content: bytes) -> None:
        if self.failed:  # pyarrow goes on to write a footer, and must not fail a second time
            return
        self.failed = True
        self.stream.write(content)
        self.checksum, self.failed = zlib.crc32(content, self.checksum), False
