"""Wall time of `make replicate-tables FULL=1`, from a share of each paper's replications.

    python -m tests.benchmarks.bench_papers [PAPER...] [--share 0.2] [--against CHECKOUT]

Each paper runs through `mcsim run --full` on all cores, with compiled kernels, at a tenth of the
share and at the share. The line through the two times gives that of the whole run, so that
start-up and the report count once. Another checkout runs its own specs, with its own `.venv` if it
has one, and the two take turns.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.timing import show

HERE = Path(__file__).parents[2]
COUNT = re.compile(r"(full_replications: *)([^#,}\n]+)")
FEWEST = 8  # replications of a cell, so that every metric has a value


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("papers", nargs="*", help="the beginnings of their names; by default all")
    parser.add_argument("--share", type=float, default=0.2)
    parser.add_argument("--against", type=Path, help="another checkout, as the peer")
    given = parser.parse_args()
    names = sorted(path.stem for path in HERE.glob("configs/*.yaml"))
    names = [name for name in names if name.startswith(tuple(given.papers or [""]))]
    checkouts = [HERE] if given.against is None else [HERE, given.against.resolve()]
    rows = []
    for name in names:
        rows.append([whole_run(checkout, name, given.share) for checkout in checkouts])
        show_times(f"{name}, FULL=1 from {given.share:.1%} of it", rows[-1])
    show_times("Together", [sum(column) for column in zip(*rows, strict=True)])


def show_times(what, seconds):
    text = f"{seconds[0]:,.0f} s"
    if len(seconds) == 2:
        text += f" against {seconds[1]:,.0f}: {seconds[0] / seconds[1]:.2f} of the time"
    show(what, text)


def whole_run(checkout, name, share):
    wall_time(checkout, name, share / 10)  # compiles
    long, short = wall_time(checkout, name, share), wall_time(checkout, name, share / 10)
    return long + (long - short) * (1 - share) / (share - share / 10)


def wall_time(checkout, name, share):
    """Of a run of the checkout's spec, with every `full_replications` cut to the share."""

    def cut(found):
        return f'{found[1]}"max({FEWEST}, floor({share:.6f} * ({found[2].strip()})))" '

    own = checkout / ".venv" / "bin" / "python"
    path = [str(checkout), os.environ.get("PYTHONPATH")]
    with tempfile.TemporaryDirectory() as folder:
        spec = shutil.copytree(checkout / "configs", Path(folder, "configs")) / f"{name}.yaml"
        spec.write_text(COUNT.sub(cut, spec.read_text("utf-8")), "utf-8")
        command = [own if own.exists() else sys.executable, "-m", "mcsim", "run", spec, "--full"]
        begun = time.perf_counter()
        done = subprocess.run(
            command,
            cwd=folder,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, path))},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise SystemExit(done.stderr)
        return time.perf_counter() - begun


if __name__ == "__main__":
    main()
