"""The CPU time and memory that writing a report takes, once its findings are at hand.

    python -m tests.benchmarks.bench_report [reports/NAME]

The peer is matplotlib alone: importing pyplot, and saving for each of the report's figures one
with as many panels as PDF and PNG, under its own constrained layout.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PEER = """
import io, sys, time
import numpy
start = time.process_time()
import matplotlib.pyplot as plt
for count in map(int, sys.argv[1:]):
    figure = plt.figure(layout="constrained")
    for j in range(count):
        figure.add_subplot(-(-count // 3), min(count, 3), j + 1).plot([1, 2, 3], marker="o")
    for form in ("pdf", "png"):
        figure.savefig(io.BytesIO(), format=form, dpi=200)
    plt.close(figure)
print(time.process_time() - start)
"""


def measure(folder):
    from mcsim.report.exhibits import plan_exhibits
    from mcsim.report.write import check_report, document_files
    from mcsim.workflow.stored import open_stored

    findings = open_stored(folder)
    check_report(findings)  # as a run does before it simulates
    start = time.process_time()
    document_files(findings)
    ours = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    exhibits = (each.exhibit for each in plan_exhibits(findings))
    counts = [str(len(exhibit.panels)) for exhibit in exhibits if hasattr(exhibit, "panels")]
    peer = float(subprocess.check_output([sys.executable, "-c", PEER, *counts]))
    print(f"{folder.name}: {ours:.2f} s, {ours / peer:.2f} of the peer; peak {megabytes:.0f} MB")


def measure_examples():
    """Each in a process of its own, since the import of matplotlib counts."""
    import mcsim
    from tests.mcsim.support import EXAMPLES

    for name in ("omitted_variable", "weak_instruments"):
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder, name)
            mcsim.run(EXAMPLES / f"{name}.yaml", out=out, jobs=1, report=False, progress=False)
            subprocess.run([sys.executable, "-m", __spec__.name, out], check=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(Path(sys.argv[1]))
    else:
        measure_examples()
