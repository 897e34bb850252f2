"""The files of a store, taken together. There is no index beside them to fall out of step.

Files are only added and deleted, and one is deleted only when another holds all that counts of it.
Blocks that overlap agree. So a kill at any step leaves a store that reads the same.
"""

import contextlib
import logging
from collections.abc import Iterable, Sequence
from pathlib import Path

from mcsim.status import counted, doing
from mcsim.store import format1
from mcsim.store.block import Block, History
from mcsim.store.joining import arrange
from mcsim.store.reading import NAME, BlockFile
from mcsim.store.recent import Recent
from mcsim.store.writing import write_blocks

File = BlockFile | format1.SingleBlockFile

_log = logging.getLogger("mcsim")


class Folder:
    """What is on the disk under `root`. Only the holder of the lock may add, join or remove.

    Attributes:
        order: Keys by when they were first asked for.
    """

    def __init__(self, root: Path):
        self.root, self.path = root, root / "blocks"
        self.files: dict[Path, File] = {}
        self.histories: dict[str, History] = {}
        self.order: dict[str, int] = {}
        self._blocks: dict[str, list[Block]] = {}
        self._recent = Recent()

    def scan(self) -> None:
        """Check the files that are new. Another run may be joining them meanwhile."""
        while True:
            paths = self._paths()
            with contextlib.suppress(FileNotFoundError):
                self._check([path for path in paths if path not in self.files])
                if set(self._paths()) >= set(paths):
                    break
        self.files = {path: self.files[path] for path in paths}
        self._list_all()

    def under(self, key: str) -> list[Block]:
        self.order.setdefault(key, len(self.order))
        return self._blocks.get(key, [])

    def current_blocks(self, file: File) -> list[Block]:
        """The file's blocks, but for those that were discarded since."""
        return [
            block
            for block in file.blocks
            if file.histories[block.key].generation == self.histories[block.key].generation
        ]

    def with_waste(self, files: list[BlockFile]) -> list[BlockFile]:
        """Those of `files` that hold discarded blocks, or replications that another holds too."""
        wasteful = {file for file in files if len(self.current_blocks(file)) < len(file.blocks)}
        placed = [(block, file) for file in files for block in self.current_blocks(file)]
        furthest: dict[tuple[str, str | None], tuple[int, BlockFile]] = {}
        for block, file in sorted(placed, key=lambda pair: pair[0].start):
            reached, holder = furthest.get((block.key, block.limit), (0, file))
            if block.start < reached:
                wasteful |= {file, holder}
            if block.stop > reached:
                furthest[block.key, block.limit] = block.stop, file
        return [file for file in files if file in wasteful]

    def add(self, blocks: Iterable[Block], histories: dict[str, History], durable: bool) -> None:
        arranged = arrange(blocks, self.order)
        path = write_blocks(self.path, arranged, histories, self._recent, durable=durable)
        file = self.files[path] = BlockFile.just_written(path, self._recent)
        if any(self.histories.get(key, own) != own for key, own in histories.items()):
            self._list_all()
        else:
            self.histories |= histories
            self._list(file)

    def copy(self, files: Sequence[File]) -> None:
        """Write what counts of `files` as one new file."""
        blocks = [block for file in files for block in self.current_blocks(file)]
        histories = {key: self.histories[key] for file in files for key in file.histories}
        if histories:
            with doing("joining stored files"):
                self.add(blocks, histories, durable=True)

    def remove(self, files: Sequence[File]) -> None:
        """Delete files that have been copied. A damaged one is kept, under another name."""
        for file in files:
            with contextlib.suppress(FileNotFoundError):
                if file.damaged:
                    file.path.replace(file.path.with_suffix(".damaged"))
                else:
                    file.path.unlink()
            del self.files[file.path]
        self._list_all()

    def _paths(self) -> list[Path]:
        own = sorted(path for path in self.path.glob("*.parquet") if NAME.fullmatch(path.name))
        return [path for path in own + format1.block_paths(self.root) if path.is_file()]

    def _check(self, paths: list[Path]) -> None:
        origins = {}
        if any(path.parent != self.path for path in paths):
            origins = format1.origins(self.root)
        for path in counted("checking stored files", paths):
            file: File
            if path.parent == self.path:
                file = BlockFile.checked(path)
            else:
                file = format1.SingleBlockFile(path, origins)
            self.files[path] = file
            if file.damaged and file.lost is None:
                _log.warning("%s is damaged. What it held has to be computed again.", path)
            elif file.damaged:
                _log.warning("%s is damaged. Fits to compute again: %d.", path, file.lost)

    def _list_all(self) -> None:
        self.histories, self._blocks = {}, {}
        for file in self.files.values():
            for key, history in file.histories.items():
                self.histories[key] = max(history, self.histories.get(key, history))
        for file in self.files.values():
            self._list(file)

    def _list(self, file: File) -> None:
        for block in self.current_blocks(file):
            self._blocks.setdefault(block.key, []).append(block)
