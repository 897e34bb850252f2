"""The wait for a first study, beside the time that Python takes to import the usual libraries."""

import os
import resource
import subprocess
import sys
import tempfile
import time

ROUNDS = 3
MCSIM = [sys.executable, "-m", "mcsim"]
IMPORTS = [[sys.executable, "-c", "import numpy, pandas, scipy.stats, matplotlib.pyplot"]]
STUDY = [[*MCSIM, "new", "study"], [*MCSIM, "run", "study.yaml"]]


def seconds(commands, cache=None):
    """Elapsed and CPU time, in an empty folder. Without a `cache` the kernels are compiled."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache or os.path.join(folder, "cache")}
        before, begun = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        for command in commands:
            subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
        elapsed, after = time.perf_counter() - begun, resource.getrusage(resource.RUSAGE_CHILDREN)
    return elapsed, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main():
    times = {"imports": [], "first use": [], "later": []}
    for _ in range(ROUNDS):
        with tempfile.TemporaryDirectory() as cache:
            times["imports"].append(seconds(IMPORTS))
            times["first use"].append(seconds(STUDY, cache))
            times["later"].append(seconds(STUDY, cache))
    best = {name: [min(own) for own in zip(*taken, strict=True)] for name, taken in times.items()}
    elapsed, cpu = best.pop("imports")
    print(f"Importing NumPy, pandas, scipy.stats and pyplot: {elapsed:.2f} s, CPU {cpu:.2f} s")
    for name, own in best.items():
        print(
            f"mcsim new, mcsim run, {name}: {own[0]:.2f} s, ratio {own[0] / elapsed:.2f}; "
            f"CPU {own[1]:.2f} s, ratio {own[1] / cpu:.2f}"
        )


if __name__ == "__main__":
    main()
