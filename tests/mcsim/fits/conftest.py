import pytest

import mcsim
from tests.mcsim.support import spec

DESIGN = {
    "size": 120,
    "variables": {
        "g": "(row() - 1) // 10",
        "x": "normal(0, 1)",
        "w": "normal(1, 1) + 0.5 * x",
        "d": "bernoulli(logistic_cdf(x))",
        "y": "1 + 2 * x + w + d + (1 + d) * normal(0, 1)",
    },
}


@pytest.fixture
def study():
    """A one-cell spec with these estimators."""

    def make(estimators, **changes):
        keys = {"grid": None, "design": DESIGN, "truth": None, "metrics": None} | changes
        return spec(estimators=estimators, **keys)

    return make


@pytest.fixture
def replay(study):
    def once(estimators, **changes):
        found = mcsim.replay(study(estimators, **changes), 3)
        assert not found.tracebacks, found.tracebacks
        return found.sample, found.fits

    return once
