"""The store's CPU time for a replication of three small fits, beside NumPy's own files."""

import tempfile
import time
from pathlib import Path

import numpy as np

from mcsim.runner.columns import Fits
from mcsim.store.blocks import Blocks

COLUMNS = [f"{kind}:{name}" for kind in ("estimate", "se") for name in ("Intercept", "x", "w")]
# Cells, blocks in each, replications in a block, and blocks that are stored together, which is
# about half a second of fitting.
SHAPES = {"one cell of 100,000": (1, 8, 12_500, 5), "one cell of a million": (1, 80, 12_500, 5)}
SHAPES["200 cells of 1,000"] = (200, 1, 1000, 60)


def store(folder, fits, cells, count, together):
    blocks = Blocks(folder, None)
    for number in range(cells * count):
        for label in "abc":
            blocks.write(f"{number % cells}{label}", number // cells * fits.count, fits)
        if (number + 1) % together == 0:
            blocks.flush()
    blocks.finish()
    for cell in range(cells):
        for label in "abc":
            blocks.read(f"{cell}{label}", count * fits.count)


def plain(folder, fits, cells, count, _):
    """One .npy file a block: no checksum, no joining, and not atomic."""
    for number in range(3 * cells * count):
        np.save(folder / f"{number}.npy", list(fits.columns.values()))
    for first in range(0, 3 * cells * count, count):
        np.hstack([np.load(folder / f"{first + j}.npy") for j in range(count)])


def seconds(function, *arguments):
    with tempfile.TemporaryDirectory() as folder:
        begun = time.process_time()
        function(Path(folder), *arguments)
        return time.process_time() - begun


def main():
    rng = np.random.default_rng(1)
    print("Writing, joining and reading back, in µs a replication")
    for name, (cells, count, size, together) in SHAPES.items():
        columns = {column: rng.normal(size=size) for column in COLUMNS}
        arguments = Fits(size, columns | {"df": np.full(size, 47.0)}), cells, count, together
        ours, peer = (
            min(seconds(function, *arguments) for _ in range(3)) * 1e6 / (cells * count * size)
            for function in (store, plain)
        )
        print(f"{name}: {ours:.2f}; .npy files {peer:.2f}; ratio {ours / peer:.1f}")


if __name__ == "__main__":
    main()
