"""The blocks that this process has written last, so that it need not decode them again."""

from mcsim.runner.columns import Fits
from mcsim.store.index import Listing

MOST_BYTES = 100_000_000


class Recent:
    """Blocks by their place and checksum, whichever file holds them by now."""

    def __init__(self) -> None:
        self._fits: dict[tuple[str, int, int, int], Fits] = {}
        self._bytes = 0

    def get(self, listing: Listing) -> Fits | None:
        return self._fits.get(_name(listing))

    def add(self, listing: Listing, fits: Fits) -> None:
        if _name(listing) not in self._fits:
            self._fits[_name(listing)] = fits
            self._bytes += _size(fits)
        while self._bytes > MOST_BYTES:
            self._bytes -= _size(self._fits.pop(next(iter(self._fits))))


def _name(listing: Listing) -> tuple[str, int, int, int]:
    return listing.key, listing.start, listing.stop, listing.checksum


def _size(fits: Fits) -> int:
    notes = len(fits.failures) + len(fits.flags)
    return 1000 + (8 * fits.count + 200) * len(fits.columns) + 100 * notes
