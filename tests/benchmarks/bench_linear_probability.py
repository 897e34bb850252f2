"""The linear in probability estimators against their peers, and the variance (6) at scale."""

import resource
import sys
import time

import numpy as np
import statsmodels.api as sm
from scipy.special import ndtr

from estimators import lpm_ml, lpm_ols, lpm_wls
from tests.benchmarks.timing import cpu_seconds, show
from tests.estimators.linear_probability import twins


def main():
    for n in (25_000, 100_000):
        variance_at_scale(n, [0.985, 0.01, *[0] * 18], "a common outcome")
    variance_at_scale(100_000, [0, 1.3, *[0] * 18], "a steep slope")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    show("peak memory of this process", f"{megabytes:.0f} MB")
    against_peers()


def variance_at_scale(n, beta, design):
    y, X = twins.sample(n, beta)
    start = time.process_time()
    fit = lpm_ols(y, X, variance=True)
    seconds = time.process_time() - start
    sd = np.sqrt(((X @ fit.cov) * X).sum(axis=1))
    near = np.count_nonzero(abs(1 - abs(X @ fit.params)) < 3 * sd)
    show(
        f"lpm_ols with variance (6), {n:,} x {len(beta)}, {design}",
        f"{seconds:.2f} s, {near:,} rows within 3 s.e. of the boundary",
    )


def against_peers():
    y, X = twins.sample(1000, [0.15, 0.84, 0])
    X = np.asfortranarray(X)

    def plain_ols():
        beta = sm.OLS(y, X).fit().params
        sd = np.sqrt(((X @ twins.covariance(X, beta)) * X).sum(axis=1))
        return (ndtr((X @ beta - 1) / sd) + ndtr((-X @ beta - 1) / sd)).sum()

    def plain_wls():
        fitted = sm.OLS(y, X).fit().fittedvalues.clip(-0.9, 0.9)
        return sm.WLS(y, X, 1 / (1 - fitted**2)).fit().bse

    for method, name, peer in [
        (lpm_ols, "statsmodels and NumPy", plain_ols),
        (lpm_wls, "statsmodels", plain_wls),
        (lpm_ml, "SciPy's SLSQP", lambda: twins.maximum_likelihood(y, X)),
    ]:
        ours = cpu_seconds(lambda fit=method.__wrapped__: fit(y, X), 0.5)
        show(
            f"{method.__name__}, 1,000 x 3, against {name}",
            f"{cpu_seconds(peer, 0.5) / ours:.1f} times as fast ({1e6 * ours:.0f} µs)",
        )


if __name__ == "__main__":
    main()
