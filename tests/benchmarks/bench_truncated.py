"""A replication of Billfeld and Kim (a draw, a probit, a truncated probit) against a plain script.

Ours goes through the runner, storing included. The script is statsmodels' probit and SciPy's
trust-region search with an analytic gradient, which is given the truth as its start.
"""

import resource
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import optimize, special

import mcsim
from mcsim.runner.worker import keep_freed_memory
from tests.benchmarks.timing import cpu_seconds, show

GAMMA0, GAMMA1, MU, SIGMA = TRUTH = (-2.55, 1.23, 5.0, 2.1)
SPEC = f"""
design:
  size: %d
  variables:
    z: normal({MU}, {SIGMA})
    S: {GAMMA0} + {GAMMA1} * z + normal(0, 1) > 0
replications: %d
estimators:
  probit: {{formula: S ~ z}}
  truncated_probit: {{formula: ~ z, subset: S == 1}}
metrics: [mean]
"""


def main():
    keep_freed_memory()  # as a worker does
    run(5000, 2)  # compiles
    ours = {N: seconds_a_replication(N) for N in (5000, 20_000, 200_000)}
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    for N, seconds in ours.items():
        show(
            f"Draw, probit, truncated probit: CPU a row, N = {N:,}",
            f"{seconds / N * 1e9:.0f} ns",
        )
    show("Time at N = 200,000 over time at 20,000", f"{ours[200_000] / ours[20_000]:.1f}")
    show("Peak memory, worker and parent in one process", f"{peak:.0f} MB")
    rng = np.random.default_rng(0)
    for N in (5000, 200_000):
        peer = cpu_seconds(lambda N=N: script(N, rng), at_least=2.0)
        show(f"Against statsmodels and SciPy, N = {N:,}", f"{peer / ours[N]:.0f} times")


def seconds_a_replication(N):
    """The difference between a long run and a short one, so that the start-up cancels."""
    replications = 50_000_000 // N
    return (run(N, 10 + replications) - run(N, 10)) / replications


def run(N, replications):
    with tempfile.TemporaryDirectory() as folder:
        spec = Path(folder, "truncated.yaml")
        spec.write_text(SPEC % (N, replications))
        start = time.process_time()
        mcsim.run(spec, out=Path(folder, "out"), jobs=1, report=False, progress=False)
        return time.process_time() - start


def script(N, rng):
    import statsmodels.api as sm  # here, to stay out of the memory that is measured

    z = rng.normal(MU, SIGMA, N)
    selected = GAMMA0 + GAMMA1 * z + rng.normal(size=N) > 0
    probit = sm.Probit(selected, sm.add_constant(z)).fit(disp=0)
    truncated = optimize.minimize(loss, TRUTH, (z[selected],), "trust-constr", jac=True)
    return probit.params, probit.bse, truncated.x


def loss(theta, z):
    """Minus the mean of (4.19), and its gradient from (4.20) to (4.23)."""
    gamma0, gamma1, mu, sigma = theta
    w = np.hypot(1, gamma1 * sigma)
    tau, u, x = (gamma0 + gamma1 * mu) / w, gamma0 + gamma1 * z, (z - mu) / sigma
    log_own, log_rate, square = special.log_ndtr(u), special.log_ndtr(tau), x @ x / len(z)
    own = np.exp(-0.5 * u * u - log_own) / np.sqrt(2 * np.pi)
    overall = np.exp(-0.5 * tau * tau - log_rate) / np.sqrt(2 * np.pi) / w
    score = [
        own.mean() - overall,
        own @ z / len(z) - overall * (mu - tau * gamma1 * sigma**2 / w),
        x.mean() / sigma - overall * gamma1,
        (square - 1) / sigma + overall * tau * gamma1**2 * sigma / w,
    ]
    return np.log(abs(sigma)) + 0.5 * square - log_own.mean() + log_rate, -np.array(score)


if __name__ == "__main__":
    main()
