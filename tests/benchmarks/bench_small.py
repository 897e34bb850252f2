"""Small samples against NumPy scripts that vectorise over replications, in CPU time on one worker.

mcsim draws, fits, stores and summarises. A script draws and fits, in blocks that fit the cache,
and gives the same estimates and errors; it stores nothing.
"""

import sys
import tempfile
import time

import numpy as np

import mcsim
from tests.benchmarks.timing import show

ROUNDS = 5

ROBUST = {
    "design": {
        "size": 50,
        "variables": {"x": "normal(0, 1)", "w": "normal(0, 1)", "y": "1 + x + w + normal(0, 1)"},
    },
    "estimators": {
        cov: {"method": "ols", "formula": "y ~ x + w", "cov": cov}
        for cov in ("classical", "hc1", "hc3")
    },
    "truth": {"x": 1},
    "metrics": ["bias", "rmse", "coverage"],
}
PANEL = {
    "design": {
        "size": 200 * 12,
        "variables": {
            "firm": "(row() - 1) // 12",
            "effect": "first(normal(0, 1), by=firm)",
            "y": "effect + 0.6 * lag(y, by=firm) + normal(0, 1)",
        },
    },
    "estimators": {"ols": {"formula": "y ~ lag(y, by=firm)"}},
    "truth": {"lag(y, by=firm)": 0.6},
    "metrics": ["bias", "rmse", "coverage"],
}
UNIT_ROOT = {
    "design": {"size": 101, "variables": {"y": "cumsum(normal(0, 1))"}},
    "estimators": {
        "ols": {"formula": "y ~ lag(y)"},
        "test": {"compute": {"tau": "(estimate(ols, lag(y)) - 1) / se(ols, lag(y))"}},
    },
    "truth": {"tau": {}},
    "metrics": ["quantile(0.05)"],
}
WILD = {
    "design": {
        "size": 900,
        "variables": {
            "g": "(row() - 1) // 30",
            "x": "first(normal(0, 1), by=g) + normal(0, 1)",
            "y": "x + first(normal(0, 1), by=g) + normal(0, 1)",
        },
    },
    "estimators": {
        "ols": {
            "formula": "y ~ x",
            "cluster": "g",
            "bootstrap": {"resample": "wild", "resamples": 399, "null": "x = 1"},
        }
    },
    "truth": {"x": {"value": 1, "null": 1}},
    "metrics": ["rejection"],
}


def dot(a, b):
    return np.vecdot(a, b)[..., None]


def robust_block(rng, size):
    """Each coefficient is a weighted sum of y, and its robust variances follow from the weights."""
    x, w, y = rng.standard_normal((3, size, 50))
    y += 1 + x + w
    mx, mw = x.mean(axis=1, keepdims=True), w.mean(axis=1, keepdims=True)
    x -= mx
    w -= mw
    xx, ww, xw = dot(x, x), dot(w, w), dot(x, w)
    weights, det = np.empty((3, size, 50)), xx * ww - xw * xw
    weights[1], weights[2] = ww / det * x - xw / det * w, xx / det * w - xw / det * x
    weights[0] = 1 / 50 - mx * weights[1] - mw * weights[2]
    b = dot(weights, y)
    u = y - y.mean(axis=1, keepdims=True) - b[1] * x - b[2] * w
    room = 49 / 50 - weights[1] * x - weights[2] * w
    weights *= weights
    u *= u
    classical = weights.sum(axis=2) * u.sum(axis=1) / 47
    hc1, hc3 = np.vecdot(weights, u) * 50 / 47, np.vecdot(weights, u / (room * room))
    return b, np.sqrt([classical, hc1, hc3])


def line(x, y):
    """The intercept and slope of y on x, and their errors, from sums."""
    n = x.shape[1]
    sx, sy = x.sum(axis=1), y.sum(axis=1)
    xx, xy = np.vecdot(x, x) - sx * sx / n, np.vecdot(x, y) - sx * sy / n
    slope = xy / xx
    variance = (np.vecdot(y, y) - sy * sy / n - slope * xy) / (n - 2) / xx
    errors = np.sqrt([variance * (xx / n + (sx / n) ** 2), variance])
    return (sy - slope * sx) / n, slope, errors


def panel_block(rng, size):
    y = rng.standard_normal((size, 12, 200))
    y += rng.standard_normal((size, 1, 200))
    for year in range(1, 12):
        y[:, year] += 0.6 * y[:, year - 1]
    return line(y[:, :-1].reshape(size, -1), y[:, 1:].reshape(size, -1))


def unit_root_block(rng, size):
    y = rng.standard_normal((size, 101)).cumsum(axis=1)
    _, slope, errors = line(y[:, :-1], y[:, 1:])
    return (slope - 1) / errors[1]


def wild_block(rng, size):
    """With x centred, a resample's slope and clustered error need three sums a cluster."""
    x, e = rng.standard_normal((2, size, 30, 30)) + rng.standard_normal((2, size, 30, 1))
    x -= x.mean(axis=(1, 2), keepdims=True)
    e -= e.mean(axis=(1, 2), keepdims=True)  # the residuals under the null
    xe, sx, se, xx = np.vecdot(x, e), x.sum(axis=2), e.sum(axis=2), np.vecdot(x, x)
    signs = 2.0 * rng.integers(2, size=(size, 400, 30), dtype=bool) - 1
    signs[:, 0] = 1  # the sample itself
    slope = signs @ (xe / xx.sum(axis=1, keepdims=True))[:, :, None]
    level = signs @ (se / 900)[:, :, None]
    scores = signs * xe[:, None] - np.concatenate([level, slope], 2) @ np.stack([sx, xx], 1)
    t = slope[:, :, 0] / np.sqrt(np.vecdot(scores, scores))
    return np.sort(t[:, 1:])[:, [9, 389]], t[:, 0]


STUDIES = {
    "robust": ("n = 50; OLS with classical, HC1 and HC3 errors", ROBUST, robust_block, 500_000),
    "panel": ("200 firms by 12 years; OLS on the lag", PANEL, panel_block, 25_000),
    "unit_root": ("Dickey-Fuller, T = 100", UNIT_ROOT, unit_root_block, 500_000),
    "wild": ("Wild cluster bootstrap, 399 draws on 30 by 30 rows", WILD, wild_block, 8_000),
}


def mcsim_seconds(spec, replications):
    with tempfile.TemporaryDirectory() as out:
        start = time.process_time()
        mcsim.run(spec, out=out, replications=replications, jobs=1, report=False, progress=False)
        return (time.process_time() - start) / replications


def script_seconds(block, size, replications):
    rng, start = np.random.Generator(np.random.SFC64(1)), time.process_time()
    kept = [block(rng, size) for _ in range(max(1, replications // size))]
    return (time.process_time() - start) / (len(kept) * size)


def compare(title, spec, block, replications):
    """The script gets its best size of block. The two take turns, and ratios are medians."""
    mcsim_seconds(spec, 300)
    sizes = [size for size in (4, 16, 64, 256, 1024) if size <= replications // 100]
    size = min(sizes, key=lambda size: script_seconds(block, size, replications // 20))
    rounds = [
        (mcsim_seconds(spec, replications), script_seconds(block, size, replications // 2))
        for _ in range(ROUNDS)
    ]
    ours, theirs = 1e6 * np.array(rounds).T
    show(f"{title}: µs a replication", f"{np.median(ours):.2f}")
    show("  the NumPy script", f"{np.median(theirs):.2f}")
    show("  times as fast as the script", f"{np.median(theirs / ours):.2f}")


if __name__ == "__main__":
    for name in sys.argv[1:] or STUDIES:
        compare(*STUDIES[name])
