"""Putting the shards of a job array together."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mcsim.errors import InputError, RunError
from mcsim.notices import notify
from mcsim.store.block import Block, History, Unreadable, agree, gaps, tile
from mcsim.store.blocks import Blocks
from mcsim.store.manifest import (
    FOLDER,
    Entry,
    Manifest,
    earlier_manifest,
    require_manifest,
    save_manifest,
    stored_study,
)
from mcsim.store.origin import Origin, draw_alike
from mcsim.store.shards import Shard, check_set
from mcsim.store.upkeep import archive_earlier_specs, writing

_log = logging.getLogger("mcsim")


@dataclass(frozen=True)
class _Share:
    """The replications start..stop-1 of one cell, which `shard` has stored in `folder`."""

    folder: Path
    source: Blocks
    shard: Shard
    start: int
    stop: int

    def __str__(self) -> str:
        return f"shard {self.shard} in {self.folder}"

    def blocks(self, key: str) -> list[Block]:
        return tile(self.source.under(key), (self.start, self.stop))

    def history(self, key: str) -> History:
        history = self.source.history(key)
        assert history is not None
        return history


def merge_shards(folders: Sequence[Path], out: Path) -> None:
    """Copy the blocks of a full set of shards into `out`, which then holds a plain run."""
    manifests = [require_manifest(folder) for folder in folders]
    check_set(folders, manifests)
    earlier_manifest(out)  # refuses a store of a newer format
    study = stored_study(manifests[0], folders[0])
    merged, limit = _merged(manifests), study.spec.keys.time_limit
    stores = {folder.resolve(): Blocks(folder / FOLDER, limit) for folder in (*folders, out)}
    target, cells = stores[out.resolve()], []
    for position, entry in enumerate(merged.cells):
        whole = study.experiments[entry.experiment].spec.target_mcse is not None
        shares = []
        for folder, manifest in zip(folders, manifests, strict=True):
            for shard in (Shard(index, manifest.shard_count or 1) for index in manifest.shards):
                start, stop = shard.span(position, entry.replications, whole)
                if start < stop:
                    shares.append(_Share(folder, stores[folder.resolve()], shard, start, stop))
        merged.run_notices += _check_cell(entry, shares)
        cells.append((entry, shares))
    merged.run_notices = list(dict.fromkeys(merged.run_notices))
    try:
        with writing(out, target):
            replaced = [
                _take_in(target, key, entry, shares)
                for entry, shares in cells
                for key in entry.fits.values()
            ]
            target.finish()
            if any(replaced):
                _log.warning("%s held other results for this study. The shards' replace them.", out)
            merged.versions |= target.versions(merged.counts)
            copies = merged.spec_folder(folders[0])
            save_manifest(merged, out, {Path(name): copies / name for name in merged.files})
            archive_earlier_specs(out, merged)
    except Unreadable as error:
        raise RunError(f"{error} changed during the merge; is its shard still running?") from None


def _merged(manifests: list[Manifest]) -> Manifest:
    merged = manifests[0].model_copy(update={"shard_count": None, "shards": []}, deep=True)
    merged.run_notices = [text for manifest in manifests for text in manifest.run_notices]
    for position, entry in enumerate(merged.cells):
        entry.replications = max(manifest.cells[position].replications for manifest in manifests)
    return merged


def _check_cell(entry: Entry, shares: list[_Share]) -> list[str]:
    """Refuse shares that are unfinished or would not make one run. Gives notices of doubts."""
    keys, origins = entry.fits.values(), dict[Origin, _Share]()
    for share in shares:
        if any(gaps(share.source.spans(key), (share.start, share.stop)) for key in keys):
            raise InputError(f"cannot merge: {share} is missing replications; run it again")
        origins |= {block.origin: share for key in keys for block in share.blocks(key)}
    if not draw_alike(origins, entry.basic_draws):
        which = "; ".join(f"{share} has NumPy {origin.numpy}" for origin, share in origins.items())
        raise InputError(
            f"cannot merge: {which}. These may draw different samples. Run the shards of one "
            "version again with the other, and with --recompute"
        )
    doubts = []
    for label, key in entry.fits.items():
        most = max(share.history(key).generation for share in shares)
        redone = [share for share in shares if share.history(key).generation == most]
        first = min(redone, key=lambda share: share.history(key).since)
        for share in shares:
            generation, since, _ = share.history(key)
            if generation < most and since < first.history(key).since:
                text = f"'{label}' was recomputed in {first} after {share} had computed it"
                if generation == 0:
                    raise InputError(f"cannot merge: {text}. Run that shard with --recompute too")
                doubts.append(f"{text}. If its code changed in between, recompute that shard too.")
    for text in doubts:
        notify(text)
    return doubts


def _take_in(target: Blocks, key: str, entry: Entry, shares: list[_Share]) -> bool:
    """Give `target` the shards' results under `key`. True if they replace others."""
    blocks = [block for share in shares for block in share.blocks(key)]
    histories = [share.history(key) for share in shares]
    since, trusted = min(h.since for h in histories), all(h.trusted for h in histories)
    lacking = gaps(target.spans(key), (0, entry.replications))
    own, replace = target.history(key), False
    if own and all(share.source is not target for share in shares):
        replace = bool(target.spans(key)) and not _compatible(target, key, entry, blocks)
        if own.generation and own.since > since and (replace or lacking):
            raise InputError(
                f"cannot merge: {target.folder.parent} has results that were recomputed after "
                "the shards were run. Run the shards with --recompute, or choose another --out"
            )
    if replace:
        target.discard(key, since, trusted)
        lacking = [(0, entry.replications)]
    for span in lacking:
        target.adopt(tile(blocks, span), History(0, since, trusted))
    return replace


def _compatible(target: Blocks, key: str, entry: Entry, blocks: list[Block]) -> bool:
    """Whether what `target` has under `key` could have come from the shards."""
    stored = target.under(key)
    if not draw_alike({block.origin for block in (*stored, *blocks)}, entry.basic_draws):
        return False
    for own in tile(stored, (0, entry.replications)):
        for part in tile(blocks, (own.start, own.stop)):
            if not agree(own.part(part.start, part.stop).load(), part.load()):
                return False
    return True
