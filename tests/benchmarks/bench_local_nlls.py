"""Local NLLS and smoothed maximum score: against SciPy's Nelder-Mead, and at scale.

With the argument `coverage` it measures how often the default intervals hold the truth instead.
"""

import itertools
import sys
import time
import tracemalloc

import numpy as np

from estimators.core.registry import find
from tests.benchmarks.timing import cpu_seconds, show
from tests.estimators.median import twins

PAPER = {"sign": 1, "standardize": False, "inference": "none"}
# Each loss at a bandwidth that the study uses for it at n = 200.
CASES = [("local_nlls", "normal", 0.35), ("nllsf", "F", 1.0), ("sms", "sms", 0.18)]


def samples(n, each):
    """`each` samples from each of the paper's six designs."""
    designs = itertools.product(twins.ERRORS, (False, True), range(each))
    return [twins.sample(seed, n, *design[:2]) for seed, design in enumerate(designs)]


def fit_all(method, data, **options):
    function = find(method).function
    return [function(y, X, rng=np.random.default_rng(0), **PAPER, **options) for y, X in data]


def against_nelder_mead(method, name, h):
    data = samples(200, 34)
    ours = cpu_seconds(lambda: fit_all(method, data, bandwidth=h), 0.5)
    losses = [200 * fit.extra["loss"] for fit in fit_all(method, data, bandwidth=h)]
    problems = [twins.problem_of(y, X) for y, X in data]
    start = time.process_time()
    lowest = [
        min(run.fun for run in twins.nelder_mead(name, y, X, h, problem.starts / problem.size))
        for (y, X), problem in zip(data, problems, strict=True)
    ]
    theirs = time.process_time() - start
    what = f"{method}, n = 200, h = {h}, twelve starts"
    speed = f"{theirs / ours:.0f} times ({1e3 * ours / len(data):.2f} ms)"
    show(f"{what}: speed against Nelder-Mead", speed)
    share = np.mean(np.array(losses) <= np.array(lowest) + 1e-8)
    show(f"{what}: loss as low", f"{share:.1%} of {len(data)} samples")


def cross_validation(method):
    for n in (10_000, 40_000):
        data = [twins.sample(0, n, heteroscedastic=True)]
        tracemalloc.start()
        start = time.process_time()
        fit_all(method, data, bandwidth="cv")
        spent, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        show(f"{method}, cross-validation on {n:,} rows", f"{spent:.2f} s, {peak / 1e6:.1f} MB")


def coverage(method, **options):
    """Of 95% intervals for α and β together, at n = 400 with normal errors."""
    shares = []
    for heteroscedastic in (False, True):
        held = []
        for seed in range(200):
            y, X = twins.sample(seed, 400, heteroscedastic=heteroscedastic)
            rng = np.random.default_rng([1, seed])
            fit = find(method).function(y, X, rng=rng, sign=1, subsamples=60, **options)
            if fit.interval is not None:
                half = fit.interval[:, 1] - fit.params
            else:
                half = np.zeros(3) if fit.se is None else 1.96 * fit.se
            held.append((abs(fit.params - twins.TRUTH) <= half)[:2])
        shares.append(np.mean(held))
    show(
        f"{method} {options or ''}", "{:.0%} homoscedastic, {:.0%} heteroscedastic".format(*shares)
    )


if __name__ == "__main__" and sys.argv[1:] == ["coverage"]:
    coverage("local_nlls")
    coverage("max_score")
    for name in ("jackknife_nlls", "nllsf", "wnlls", "sms"):
        coverage(name)
        coverage(name, inference="subsampling")
elif __name__ == "__main__":
    for case in CASES:
        against_nelder_mead(*case)
    cross_validation("local_nlls")
    cross_validation("sms")
