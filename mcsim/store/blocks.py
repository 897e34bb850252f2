"""The stored fits of a folder, by key and replication."""

import functools
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from mcsim.errors import RunError
from mcsim.runner.columns import Fits
from mcsim.runner.sandbox import TIMED_OUT
from mcsim.store.block import Block, History, Span, Unreadable, gaps, tile
from mcsim.store.folder import File, Folder
from mcsim.store.footers import keep_footers
from mcsim.store.joining import due_when_finished, due_while_running
from mcsim.store.origin import current_origin, versions_of
from mcsim.store.reading import BlockFile


class Blocks:
    """The blocks under `folder` that count for `time_limit`.

    Changes are held in memory until `flush` stores all of them in one step. That, `finish` and
    `repair` need the folder's lock; nothing else touches the disk but to read.
    """

    def __init__(self, folder: Path, time_limit: float | None):
        self.folder, self.limit = folder, f"{time_limit:g}" if time_limit else None
        self._held: dict[str, list[Block]] = {}
        self._changed: dict[str, History] = {}
        self._recomputed: set[str] = set()  # by another run, since this object first looked

    @functools.cached_property
    def disk(self) -> Folder:
        disk = Folder(self.folder)
        disk.scan()
        return disk

    def forget(self) -> None:
        """Look at the disk afresh, as is needed after waiting for another run."""
        self.disk.scan()

    def under(self, key: str) -> list[Block]:
        stored = self.disk.under(key)
        changed = self._changed.get(key)
        if stored and changed and changed.generation > self.disk.histories[key].generation:
            stored = []
        return [b for b in (*stored, *self._held.get(key, ())) if b.limit in (None, self.limit)]

    def spans(self, key: str) -> list[Span]:
        return [(block.start, block.stop) for block in self.under(key)]

    def versions(self, counts: Mapping[str, int]) -> dict[str, str]:
        """Those that computed the first `counts[key]` replications under each key."""
        used = (b for key, count in counts.items() for b in self.under(key) if b.start < count)
        return versions_of({block.origin for block in used})

    def history(self, key: str) -> History | None:
        known = (self._changed.get(key), self.disk.histories.get(key))
        return max(filter(None, known), default=None)

    def example(self, key: str) -> Fits | None:
        """Any one replication under `key`."""
        return next((self.read(key, 1, block.start) for block in self.under(key)), None)

    def read(self, key: str, count: int, first: int = 0) -> Fits:
        """The `count` replications from `first` under `key`."""
        while key not in self._recomputed:
            try:
                return self._read(key, count, first)
            except Unreadable as error:  # another run may have joined the file into a new one
                if error.args[0].exists():
                    raise RunError(
                        f"{error} is damaged; `mcsim run` with the same spec repairs the store"
                    ) from None
                before = self.disk.histories
                self.forget()
                for known, history in self.disk.histories.items():
                    if before.get(known, history).generation != history.generation:
                        self._recomputed.add(known)
        raise RunError(f"the results in {self.folder} have been recomputed; open them again")

    def write(self, key: str, start: int, fits: Fits) -> None:
        timed_out = any(reason.startswith(TIMED_OUT) for reason in fits.failures.values())
        limit, stop = self.limit if timed_out else None, start + fits.count
        block = Block(key, start, stop, limit, current_origin(), tuple(fits.columns), lambda: fits)
        self.adopt([block], History(0, time.time(), trusted=True))

    def adopt(self, blocks: Iterable[Block], history: History) -> None:
        """Take in blocks. `history` becomes that of a key that has none."""
        for block in blocks:
            if self.history(block.key) is None:
                self._changed[block.key] = history
            self._held.setdefault(block.key, []).append(block)

    def discard(self, key: str, since: float | None = None, trusted: bool = True) -> None:
        """Make void all that is under `key`, whichever files hold it."""
        history = self.history(key)
        generation = history.generation + 1 if history else 1
        self._changed[key] = History(generation, time.time() if since is None else since, trusted)
        self._held.pop(key, None)

    def trust(self, key: str) -> None:
        if history := self.history(key):
            self._changed[key] = history._replace(trusted=True)

    def flush(self) -> None:
        """Store what is held, as one file, and join files if there are too many."""
        histories = {key: h for key in (*self._changed, *self._held) if (h := self.history(key))}
        if histories:
            blocks = [block for held in self._held.values() for block in held]
            discards = any(history.generation for history in self._changed.values())
            self.disk.add(blocks, histories, durable=discards)
            self._held, self._changed = {}, {}
        self._join(due_while_running)

    def finish(self) -> None:
        """Leave a handful of files, which hold each fit once and none that was discarded."""
        self.flush()
        self._join(self.disk.with_waste)
        self._join(due_when_finished)
        keep_footers(self.disk.path, {file.path: file.footer for file in self._files()})

    def repair(self) -> None:
        """Save the sound blocks of damaged files, and set those files aside."""
        if damaged := [file for file in self.disk.files.values() if file.damaged]:
            self.disk.copy([file for file in damaged if isinstance(file, BlockFile)])
            self.disk.remove(damaged)

    def _read(self, key: str, count: int, first: int) -> Fits:
        if missing := gaps(self.spans(key), (first, first + count)):
            raise RunError(
                f"replications {missing[0][0] + 1} to {missing[0][1]} of the key {key} are not "
                f"stored in {self.folder}; `mcsim run` with the same spec computes them"
            )
        whole = Fits(count)
        for block in tile(self.under(key), (first, first + count)):
            fits, start = block.load(), block.start - first
            for name, values in fits.columns.items():
                whole.column(name)[start : start + fits.count] = values
            whole.failures.update((start + i, text) for i, text in fits.failures.items())
            whole.flags.update((start + i, text) for i, text in fits.flags.items())
        return whole

    def _files(self) -> list[BlockFile]:
        return [file for file in self.disk.files.values() if isinstance(file, BlockFile)]

    def _join(self, choose: Callable[[list[BlockFile]], Sequence[File]]) -> None:
        while files := choose(self._files()):
            try:
                self.disk.copy(files)
            except Unreadable as error:  # harmed while this run went on
                path = self.disk.files.pop(error.args[0]).path
                if path.exists() and not BlockFile.checked(path).damaged:
                    raise RunError(f"cannot read {path}") from None
                self.forget()
                self.repair()
            else:
                self.disk.remove(files)
                return
