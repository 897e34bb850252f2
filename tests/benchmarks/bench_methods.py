"""A whole replication of the common methods against the libraries that have them, and `absorb`
at scale. A replication of ours includes drawing, storing and summarising."""

import subprocess
import sys
import tempfile
import time
import warnings

import numpy as np
import pandas as pd

import mcsim
from tests.benchmarks.timing import cpu_seconds, show

rng = np.random.default_rng(0)
FIRM, YEAR = np.divmod(np.arange(1000), 10)

TWO_WAY = {
    "size": 1000,
    "variables": {
        "firm": "(row() - 1) // 10",
        "year": "(row() - 1) % 10",
        "a": "first(normal(0, 1), by=firm)",
        "b": "first(normal(0, 1), by=year)",
        "x": "a + normal(0, 1)",
        "y": "x + a + b + normal(0, 1)",
    },
}
COUNTS = {
    "size": 500,
    "variables": {"x": "normal(0, 1)", "w": "normal(0, 1)", "y": "poisson(exp(0.5 * x - 0.5 * w))"},
}
WEAK = {
    "size": 1000,
    "variables": {
        "z[20]": "normal(0, 1)",
        "v": "normal(0, 1)",
        "x": "0.1 * z1 + v",
        "y": "x + 0.8 * v + normal(0, 0.6)",
    },
}


def replication_seconds(design, estimator, replications):
    spec = {"design": design, "estimators": {"fit": estimator}, "truth": {"x": 1}}
    spec["metrics"] = ["bias", "coverage"]
    for count in (50, replications):
        with tempfile.TemporaryDirectory() as out:
            start = time.process_time()
            mcsim.run(spec, out=out, replications=count, jobs=1, report=False, progress=False)
    return (time.process_time() - start) / replications


def two_way_peers():
    import pyfixest
    from linearmodels import PanelOLS

    def draw():
        a, b = rng.normal(size=100)[FIRM], rng.normal(size=10)[YEAR]
        x = a + rng.normal(size=1000)
        y = x + a + b + rng.normal(size=1000)
        return pd.DataFrame({"firm": FIRM, "year": YEAR, "x": x, "y": y})

    def with_pyfixest():
        return pyfixest.feols("y ~ x | firm + year", draw(), {"CRV1": "firm"}, lean=True).se()

    def with_linearmodels():
        data = draw().set_index(["firm", "year"])
        model = PanelOLS(data.y, data.x, entity_effects=True, time_effects=True, check_rank=False)
        return model.fit(cov_type="clustered", cluster_entity=True).std_errors

    return {"pyfixest": with_pyfixest, "linearmodels": with_linearmodels}


def poisson_peers():
    import pyfixest
    import statsmodels.api as sm

    def draw():
        x, w = rng.normal(size=(2, 500))
        return rng.poisson(np.exp(0.5 * x - 0.5 * w)), np.column_stack([np.ones(500), x, w])

    def with_pyfixest():
        y, X = draw()
        return pyfixest.fepois("y ~ x + w", pd.DataFrame({"y": y, "x": X[:, 1], "w": X[:, 2]})).se()

    return {
        "statsmodels' Poisson": lambda: sm.Poisson(*draw(), check_rank=False).fit(disp=0).bse,
        "statsmodels' GLM": lambda: sm.GLM(*draw(), sm.families.Poisson()).fit().bse,
        "pyfixest": with_pyfixest,
    }


def liml_peers():
    from linearmodels import IVLIML

    def with_linearmodels():
        Z, v = rng.normal(size=(1000, 20)), rng.normal(size=1000)
        x = 0.1 * Z[:, 0] + v
        y = x + 0.8 * v + rng.normal(0, 0.6, 1000)
        return IVLIML(y, np.ones(1000), x, Z).fit(cov_type="unadjusted").std_errors

    return {"linearmodels": with_linearmodels}


STUDIES = {
    "Two-way effects, 100 by 10 rows, clustered": (
        TWO_WAY,
        {"method": "ols", "formula": "y ~ x", "absorb": ["firm", "year"], "cluster": "firm"},
        10_000,
        two_way_peers,
    ),
    "Poisson, 500 rows": (
        COUNTS,
        {"method": "poisson", "formula": "y ~ x + w"},
        20_000,
        poisson_peers,
    ),
    "LIML, 1,000 rows, 20 instruments": (
        WEAK,
        {"method": "liml", "formula": "y ~ x", "instruments": "~ z"},
        4_000,
        liml_peers,
    ),
}


def against_the_libraries():
    for title, (design, estimator, replications, peers) in STUDIES.items():
        ours = replication_seconds(design, estimator, replications)
        theirs = {name: cpu_seconds(peer, 0.5) for name, peer in peers().items()}
        fastest = min(theirs, key=theirs.get)
        show(f"{title}: microseconds a replication", f"{ours * 1e6:.0f}")
        show(f"  times as fast as {fastest}, the fastest peer", f"{theirs[fastest] / ours:.0f}")


def absorb(rows):
    """Ten rows a worker, and a firm for every ten workers; a worker's rows lie scattered."""
    import resource

    from estimators import ols

    worker = rng.permutation(rows) // 10
    firm = np.where(rng.random(rows) < 0.1, rng.integers(0, rows // 100, rows), worker // 10)
    X = rng.normal(size=(rows, 2)) + np.sin(firm)[:, None]
    y = X.sum(axis=1) + np.cos(worker) + np.sin(firm) + rng.normal(size=rows)
    seconds = cpu_seconds(lambda: ols(y, X, absorb=[worker, firm], cluster=worker), 0.5)
    unit = 1e6 if sys.platform == "darwin" else 1e3
    print(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit)


def at_scale():
    """Each size has a process of its own, for the peak of its memory."""
    found = []
    for rows in (100_000, 1_000_000):
        command = [sys.executable, "-m", "tests.benchmarks.bench_methods", str(rows)]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        found.append([float(word) for word in output.split()])
    (small, _), (large, megabytes) = found
    show("Absorbing 100,000 and 10,000 levels in a million rows: seconds", f"{large:.1f}")
    show("  the process's peak MB", f"{megabytes:.0f}")
    show("  times as long as a tenth of the rows", f"{large / small:.1f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:]:
        absorb(int(sys.argv[1]))
    else:
        at_scale()
        against_the_libraries()
