"""How time grows with the study, and the memory that summarising a large store takes."""

import subprocess
import sys
import tempfile

import mcsim
from tests.benchmarks.bench_runner import SPEC, wall_seconds
from tests.benchmarks.timing import show

# VmHWM, unlike getrusage, starts afresh in a new program.
SUMMARISE = """
import re, sys, time, mcsim
start = time.perf_counter()
counts = mcsim.load(sys.argv[1]).summary.query("metric == 'bias'").n_ok
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
seconds = time.perf_counter() - start
print(f"{counts.sum():,} estimates in {seconds:.1f} s, {int(peak) * 1024 / 1e9:.2f} GB")
"""


def growth():
    wall_seconds(SPEC, 10_000, 2)
    ratio = wall_seconds(SPEC, 300_000, 2) / wall_seconds(SPEC, 30_000, 2)
    show("Time for ten times the replications (30,000 to 300,000)", f"{ratio:.1f}")
    few, many = (wall_seconds(SPEC | {"grid": {"k": list(range(k))}}, 100, 2) for k in (100, 1000))
    show(
        "Time for ten times the cells (100 to 1,000, of 100 replications)",
        f"{many / few:.1f}",
    )


def large_store():
    """The hardest layout: every estimate belongs to one cell, estimator and target."""
    spec = {
        "design": {"size": 4, "variables": {"y": "normal(0, 1)"}},
        "estimators": {"ols": {"formula": "y ~ 1"}},
        "truth": {"Intercept": 0},
        "metrics": ["bias", "median_bias", "sd", "rmse", "mad", "coverage"],
    }
    with tempfile.TemporaryDirectory() as out:
        mcsim.run(spec, out=out, replications=10_000_000, report=False, progress=False)
        found = subprocess.check_output([sys.executable, "-c", SUMMARISE, out], text=True)
    show("Summarising one cell", found.strip())


if __name__ == "__main__":
    growth()
    if sys.platform == "linux":
        large_store()
