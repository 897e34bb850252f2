"""Drawing series, against NumPy loops over time that are vectorised over replications."""

import numpy as np

from mcsim.runner.memory import keep_freed_memory
from tests.benchmarks.timing import cpu_seconds, show
from tests.mcsim.study.test_designs import design

ROWS, SAMPLES = 1700, 256
rng = np.random.Generator(np.random.SFC64(0))


def three_series():
    a, b, c = rng.standard_normal((3, ROWS, SAMPLES))
    for t in range(1, ROWS):
        a[t] += 0.5 * a[t - 1]
        b[t] += 0.3 * b[t - 1] + a[t]
        c[t] += 0.9 * c[t - 1] + b[t]


def garch():
    u, h = rng.standard_normal((ROWS, SAMPLES)), np.ones(SAMPLES)
    for t in range(1, ROWS):
        h = 0.2 + 0.1 * u[t - 1] ** 2 + 0.7 * h
        u[t] *= np.sqrt(h)


def smooth_transition():
    y = rng.standard_normal((ROWS, SAMPLES))
    for t in range(1, ROWS):
        y[t] += 0.5 * y[t - 1] - 0.4 * np.tanh(y[t - 1])


DESIGNS = {
    "Three self-lagged series": (
        three_series,
        {
            "a": "0.5 * lag(a) + normal(0, 1)",
            "b": "0.3 * lag(b) + a + normal(0, 1)",
            "c": "0.9 * lag(c) + b + normal(0, 1)",
        },
    ),
    "GARCH(1, 1)": (
        garch,
        {"h": "0.2 + 0.1 * lag(u)**2 + 0.7 * lag(h, start=1)", "u": "sqrt(h) * normal(0, 1)"},
    ),
    "An autoregression with tanh": (
        smooth_transition,
        {"y": "0.5 * lag(y) - 0.4 * tanh(lag(y)) + normal(0, 1)"},
    ),
}


def main():
    keep_freed_memory()  # as in a worker, and for both sides
    for title, (script, variables) in DESIGNS.items():
        made = design(variables, ROWS)
        ours = cpu_seconds(lambda made=made: made.draw(0), 0.5) / made.chunk
        theirs = cpu_seconds(script, 0.5) / SAMPLES
        figure = f"{theirs / ours:.2f} times the script ({ours * 1e6:.0f} µs a sample)"
        show(f"{title}, {ROWS:,} rows", figure)


if __name__ == "__main__":
    main()
