"""The whole runner against a joblib + statsmodels script, and what the framework itself costs."""

import contextlib
import json
import subprocess
import sys
import tempfile
import threading
import time

import joblib
import numpy as np
import psutil

import mcsim
from tests.benchmarks.timing import show

N, ROUNDS = 1000, 5
SPEC = {
    "design": {
        "size": N,
        "variables": {"x": "normal(0.45, 0.43)", "y": "bernoulli(clip(x, 0, 1))"},
    },
    "estimators": {name: {"formula": "y ~ x"} for name in ("ols", "sls", "probit", "logit")},
    "truth": {"x": 1},
    "metrics": ["bias", "rmse"],
}


def wall_seconds(spec, replications, jobs):
    """Drawing, fitting, storing and summarising, into a new folder."""
    with tempfile.TemporaryDirectory() as out:
        start = time.perf_counter()
        mcsim.run(spec, out=out, replications=replications, jobs=jobs, report=False, progress=False)
        return time.perf_counter() - start


def script_replication(seed):
    import statsmodels.api as sm

    rng = np.random.default_rng(seed)
    x = rng.normal(0.45, 0.43, N)
    y, X = 1.0 * (rng.random(N) < x), sm.add_constant(x)
    fits = [sm.OLS(y, X).fit(), sm.Probit(y, X).fit(disp=0), sm.Logit(y, X).fit(disp=0)]
    sls = fits[0]
    while not (inside := (sls.fittedvalues >= 0) & (sls.fittedvalues <= 1)).all():
        y, X = y[inside], X[inside]
        sls = sm.OLS(y, X).fit()
    return [(fit.params, fit.bse) for fit in (*fits, sls)]


def script_seconds(replications, jobs):
    start = time.perf_counter()
    joblib.Parallel(jobs)(joblib.delayed(script_replication)(j) for j in range(replications))
    return time.perf_counter() - start


def memory():
    """The peak over a run, since workers end with it."""
    peaks, ended = {}, threading.Event()

    def watch():
        while not ended.wait(0.1):
            for child in psutil.Process().children():
                with contextlib.suppress(psutil.Error):
                    peaks[child.pid] = max(peaks.get(child.pid, 0), child.memory_info().rss)

    threading.Thread(target=watch).start()
    wall_seconds(SPEC, 300_000, 2)
    ended.set()
    show("A worker's peak MB over 300,000 replications", f"{max(peaks.values()) / 1e6:.0f}")


def throughput():
    """Shared machines drift, so the four ways take turns and ratios are medians over the rounds."""
    script_seconds(200, 2)
    rounds = []
    for _ in range(ROUNDS):
        script = 1500 / script_seconds(1500, 2)
        rounds.append(
            (script, 200_000 / wall_seconds(SPEC, 200_000, 2), side_by_side(1), side_by_side(2))
        )
    script, two, one, pair = np.array(rounds).T
    show(
        f"OLS + SLS + probit + logit, n = {N}, 2 workers: replications a second",
        f"{np.median(two):,.0f}",
    )
    show("  the joblib + statsmodels script", f"{np.median(script):,.0f}")
    show("  ratio", f"{np.median(two / script):.1f}")
    show("Two workers against one", f"{np.median(two / one):.2f}")
    show("  two independent processes against one", f"{np.median(pair / one):.2f}")


def side_by_side(processes):
    """Replications a second of independent serial runs that start together."""
    code = (
        "import sys; from tests.benchmarks.bench_runner import SPEC, wall_seconds\n"
        "wall_seconds(SPEC, 2000, 1); print(flush=True); input()\n"
        "print(50_000 / wall_seconds(SPEC, 50_000, 1))"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    running = [subprocess.Popen([sys.executable, "-c", code], **pipes) for _ in range(processes)]
    for process in running:
        process.stdout.readline()
    for process in running:
        print(file=process.stdin, flush=True)
    return sum(json.loads(process.communicate()[0]) for process in running)


def own_cost():
    """With ten rows and an estimator that does nothing, all that is left is the framework."""

    @mcsim.estimator
    def nothing(y, X):
        return {"x": 1.0}

    @mcsim.estimator(batch=True)
    def batched(y, X):
        return {"x": np.ones(len(y))}

    titles = {
        "nothing": "a plugin that does nothing",
        "batched": "the same in batches",
        "ols": "ols",
    }
    for method, what in titles.items():
        spec = SPEC | {"design": SPEC["design"] | {"size": 10}}
        spec |= {"estimators": {method: {"formula": "y ~ x"}}}
        wall_seconds(spec, 100, 1)
        each = np.median([wall_seconds(spec, 200_000, 1) for _ in range(3)]) / 200_000 * 1e6
        show(f"Microseconds a replication, all told, of {what}", f"{each:.1f}")


def help_seconds():
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "mcsim", "--help"], capture_output=True, check=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    memory()
    throughput()
    own_cost()
    show("Seconds for mcsim --help", f"{np.median([help_seconds() for _ in range(5)]):.2f}")
