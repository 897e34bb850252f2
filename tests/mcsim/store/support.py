"""Looking into a store, and catching it at each step of a change."""

import contextlib
import json
import os
import shutil
import zlib
from pathlib import Path
from unittest import mock

import pandas as pd

from mcsim.store.folder import Folder


def stored(out):
    """Each stored fit as (key, replication). A run may be writing meanwhile."""
    (folder := Folder(Path(out) / "replications")).scan()
    blocks = [block for key in folder.histories for block in folder.under(key)]
    return {(block.key, i + 1) for block in blocks for i in range(block.start, block.stop)}


def files(out):
    """Each file of blocks with the time of its writing."""
    return {path: path.stat().st_mtime_ns for path in Path(out).rglob("*.parquet")}


@contextlib.contextmanager
def snapshots(folder, into):
    """Copies of `folder` as a kill would leave it, before each renaming or deletion within it."""
    copies = []

    def catching(function):
        def step(path, *arguments, **options):
            if Path(path).is_relative_to(folder) and os.path.exists(path):
                copies.append(shutil.copytree(folder, into / str(len(copies))))
            return function(path, *arguments, **options)

        return step

    steps = {name: catching(getattr(os, name)) for name in ("replace", "unlink", "rmdir")}
    with mock.patch.multiple(os, **steps):
        yield copies


def as_format_1(out, alter=lambda table: table, **versions):
    """Rewrite a run in the layout of format 1, with each key's table passed through `alter`."""
    root = Path(out) / "replications"
    for key, table in pd.concat(map(pd.read_parquet, files(out))).groupby("key"):
        table = alter(table.drop(columns="key").sort_values("replication"))
        content = table.astype({"failure": "string", "flags": "string"}).to_parquet(index=False)
        first, last = table.replication.min(), table.replication.max()
        (root / key).mkdir()
        (root / key / f"{first}-{last}-{zlib.crc32(content):08x}.parquet").write_bytes(content)
    shutil.rmtree(root / "blocks")
    for path in root.rglob("manifest.json"):
        manifest = json.loads(path.read_text())
        manifest["versions"] |= versions
        del manifest["plan_notices"], manifest["run_notices"], manifest["earlier_reading"]
        for cell in manifest["cells"]:
            del cell["basic_draws"]
        path.write_text(json.dumps(manifest | {"format_version": 1}))
