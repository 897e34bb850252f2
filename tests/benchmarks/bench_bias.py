"""Speed and memory of the bias corrections and the bias test, against statsmodels and NumPy."""

import resource
import time
import tracemalloc
from functools import partial

import numpy as np
import statsmodels.api as sm

import estimators
from tests.benchmarks.timing import cpu_seconds, show
from tests.estimators.bias.twins import curved_sample


def main():
    closed_forms()
    bootstrap(n=100, k=2, resamples=5_000)
    bootstrap(n=2_073, k=16, resamples=500_000)  # the size of Magee's Table 1


def closed_forms():
    y, X = curved_sample(0, n=100_000, k=20)
    peer = cpu_seconds(lambda: sm.OLS(y, X).fit(cov_type="HC1"))
    for name in ("ols_bc1", "ols_bc2", "ols_bc3", "ols_jackknife", "ols_bias_test"):
        call = partial(getattr(estimators, name), y, X)
        seconds = cpu_seconds(call, at_least=0.5)
        show(
            f"{name}, 100,000 × 20",
            f"{seconds:.2f} s, {seconds / peer:.1f} × statsmodels' OLS with HC1 errors, "
            f"{allocated_megabytes(call):.0f} MB",
        )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    show("Peak memory of the whole process", f"{peak:.0f} MB")


def bootstrap(n, k, resamples):
    y, X = curved_sample(0, n, k)
    rng = np.random.default_rng(0)

    def refit():
        rows = rng.integers(n, size=n)
        return np.linalg.lstsq(X[rows], y[rows])

    call = partial(estimators.ols_bootstrap, y, X, resamples=resamples, rng=rng)
    if resamples < 100_000:
        seconds, megabytes = cpu_seconds(call), allocated_megabytes(call)
    else:
        start = time.process_time()
        megabytes = allocated_megabytes(call)
        seconds = time.process_time() - start
    show(
        f"ols_bootstrap, {n:,} × {k}, {resamples:,} resamples",
        f"{seconds:.3g} s, {cpu_seconds(refit) * resamples / seconds:.0f} × as fast as "
        f"refitting with NumPy, {megabytes:.0f} MB",
    )


def allocated_megabytes(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


if __name__ == "__main__":
    main()
