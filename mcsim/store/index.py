"""The index in the footer of a file of blocks: what the file holds, and where."""

import json
import zlib
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mcsim.runner.columns import Fits
from mcsim.store.arrow import encode
from mcsim.store.block import History
from mcsim.store.origin import Origin


class Listing(NamedTuple):
    """A block's entry. It begins at row `offset` of row group `group`."""

    key: str
    start: int
    stop: int
    limit: str | None
    origin: Origin
    columns: tuple[str, ...]
    group: int
    offset: int
    has_notes: bool
    checksum: int


@dataclass
class Index:
    histories: dict[str, History]
    listings: list[Listing] = field(default_factory=list)

    def metadata(self) -> dict[str, str]:
        """As Parquet's key-value metadata. Origins and lists of columns are given once each."""
        origins, layouts, blocks = dict[Origin, int](), dict[tuple[str, ...], int](), []
        for listing in self.listings:
            origin = origins.setdefault(listing.origin, len(origins))
            layout = layouts.setdefault(listing.columns, len(layouts))
            blocks.append([*listing[:4], origin, layout, *listing[6:]])
        content = {
            "keys": self.histories,
            "origins": [{"versions": dict(o.versions), "draws": o.draws} for o in origins],
            "columns": list(layouts),
            "blocks": blocks,
        }
        text = json.dumps(content, separators=(",", ":"))
        return {"mcsim": text, "mcsim_checksum": f"{zlib.crc32(text.encode()):08x}"}

    @classmethod
    def read(cls, metadata: dict[bytes, bytes]) -> "Index":
        if zlib.crc32(metadata[b"mcsim"]) != int(metadata[b"mcsim_checksum"], 16):
            raise ValueError("the index is damaged")
        content = json.loads(metadata[b"mcsim"])
        origins = [Origin(tuple(o["versions"].items()), o["draws"]) for o in content["origins"]]
        layouts = [tuple(columns) for columns in content["columns"]]
        listings = [
            Listing(key, start, stop, limit, origins[origin], layouts[layout], *place)
            for key, start, stop, limit, origin, layout, *place in content["blocks"]
        ]
        return cls({key: History(*history) for key, history in content["keys"].items()}, listings)


def checksum(fits: Fits) -> int:
    """The CRC-32 of a block's values. It tells the sound blocks of a damaged file."""
    crc = 0
    for values in fits.columns.values():
        crc = zlib.crc32(np.ascontiguousarray(values, "<f8").data, crc)
    for texts in (fits.failures, fits.flags):
        if texts:
            crc = zlib.crc32(encode("".join(f"{i} {texts[i]}\n" for i in sorted(texts))), crc)
    return crc
