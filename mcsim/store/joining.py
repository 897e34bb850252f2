"""Which files to join, and how their blocks are laid out in the new one."""

import itertools
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from mcsim.runner.columns import join
from mcsim.store.block import Block, gaps, tile
from mcsim.store.reading import BlockFile

MOST_WHILE_RUNNING, MOST_WHEN_FINISHED = 18, 8

_FEWEST_JOINED = 10
_LARGE_BYTES = 2**30  # a file of this size is left as it is
_SMALL_BYTES = 2**23  # a finished store of this size is one file
_LONGEST_BLOCK = 1024  # replications that joining puts under one checksum
_EVERYTHING = (0, sys.maxsize)


def due_while_running(files: Iterable[BlockFile]) -> list[BlockFile]:
    """The smallest files, once there are too many. So a fit is copied only a few times."""
    candidates = _by_size(files)
    if len(candidates) <= MOST_WHILE_RUNNING:
        return []
    chosen = candidates[:_FEWEST_JOINED]
    for file in candidates[_FEWEST_JOINED:]:
        if 2 * file.size > sum(other.size for other in chosen):
            break
        chosen.append(file)
    return chosen


def due_when_finished(files: Iterable[BlockFile]) -> list[BlockFile]:
    candidates = _by_size(files)
    if sum(file.size for file in candidates) > _SMALL_BYTES:
        candidates = candidates[: 1 - MOST_WHEN_FINISHED]
    return candidates if len(candidates) > 1 else []


def arrange(blocks: Iterable[Block], order: Mapping[str, int]) -> list[Block]:
    """`blocks` key by key, without overlap, and with short neighbours made into one.

    Args:
        order: Keys by when they were first asked for, which is how a summary reads them.
    """
    by_key: dict[str, dict[str | None, list[Block]]] = {}
    for block in blocks:
        by_key.setdefault(block.key, {}).setdefault(block.limit, []).append(block)
    arranged: list[Block] = []
    for key in sorted(by_key, key=lambda key: order.get(key, len(order))):
        in_time = [(block.start, block.stop) for block in by_key[key].get(None, ())]
        for limit, own in by_key[key].items():
            if limit is not None:  # what was done again and finished needs no record of a stop
                own = [block for block in own if gaps(in_time, (block.start, block.stop))]
            arranged += map(_as_one, _runs(tile(own, _EVERYTHING)))
    return arranged


def _by_size(files: Iterable[BlockFile]) -> list[BlockFile]:
    return sorted((file for file in files if file.size < _LARGE_BYTES), key=lambda file: file.size)


def _runs(blocks: list[Block]) -> Iterator[list[Block]]:
    run = blocks[:1]
    for before, block in itertools.pairwise(blocks):
        follows = (block.start, block.origin) == (before.stop, before.origin)
        if not follows or block.stop - run[0].start > _LONGEST_BLOCK:
            yield run
            run = []
        run.append(block)
    if run:
        yield run


def _as_one(run: list[Block]) -> Block:
    if len(run) == 1:
        return run[0]
    return replace(
        run[0],
        stop=run[-1].stop,
        checksum=None,
        columns=tuple(dict.fromkeys(name for block in run for name in block.columns)),
        load=lambda: join([block.load() for block in run]),
    )
