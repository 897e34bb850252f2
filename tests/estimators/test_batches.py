"""A sample's fit is the same to the last bit in any batch, and fails by itself."""

import numpy as np
import pytest

from estimators.core.batch import Batch
from estimators.core.errors import FitFailure
from estimators.core.registry import find

UNITS, PERIODS, SAMPLES = 23, 5, 6
CASES = [
    ("ols", {}),
    ("ols", {"cov": "hc3", "weights": "weights"}),
    ("ols", {"cov": "hac"}),
    ("ols", {"cluster": "random"}),
    ("ols", {"cluster": "random", "cov": "hc2"}),
    ("ols", {"absorb": "panel", "cluster": "unit", "cov": "hc2"}),
    ("ols", {"absorb": "random", "cluster": "unit"}),
    ("ols", {"absorb": "random", "cov": "hc3", "weights": "weights"}),
    ("2sls", {"instruments": "Z", "cov": "hc1"}),
    ("liml", {"instruments": "Z", "fuller": 1.0, "absorb": "panel"}),
    ("jive", {"instruments": "Z", "absorb": "random"}),
    ("gmm", {"instruments": "Z", "cluster": "unit"}),
    ("probit", {}),
    ("logit", {"cluster": "random"}),
    ("sls", {}),
    ("sls", {"fgls": True, "cov": "hc2"}),
    ("sls_oracle", {"index": "weights"}),
    ("poisson", {"offset": "weights", "cov": "hc1"}),
    ("poisson", {"absorb": "panel", "cluster": "unit"}),
    ("poisson", {"absorb": "panel", "cluster": "unit", "cov": "hc3"}),
    ("tobit", {"cov": "hc0"}),
    ("arellano_bond", {"unit": "unit", "steps": 2}),
    ("arellano_bond", {"unit": "renumbered"}),
]


@pytest.fixture(scope="module")
def arrays():
    """In the layout of a batch. Sample 1 is collinear, and sample 4's outcome is always zero."""
    rng, n = np.random.default_rng(0), UNITS * PERIODS
    series = rng.normal(size=(SAMPLES, UNITS, PERIODS + 1))
    y, lag = series[:, :, 1:].reshape(-1, n), series[:, :, :-1].reshape(-1, n)
    X = np.stack([np.ones(y.shape), lag, y + 2 * rng.normal(size=y.shape)], axis=1)
    X[1, 2], y[4] = X[1, 1], 0
    Z = np.concatenate([X[:, :2], X[:, 2:] + rng.normal(size=(SAMPLES, 3, n))], axis=1)
    panel = np.array([np.divmod(np.arange(n), PERIODS)], float)
    random = rng.integers(0, rng.integers(6, 14, (SAMPLES, 2, 1)), (SAMPLES, 2, n))
    labels = {"panel": panel, "unit": panel[:, :1], "random": 1.0 * random}
    labels["renumbered"] = panel[:, :1] + rng.random((SAMPLES, 1, 1))
    columns = {"y": y, "weights": rng.uniform(0.1, 1.2, y.shape)}
    return columns | {key: a.mT for key, a in {"X": X, "Z": Z, **labels}.items()}


def fitted(name, options, arrays, samples, batch):
    given = {"y": arrays["y"], "X": arrays["X"]}
    if name in ("probit", "logit", "sls", "sls_oracle"):
        given["y"] = 1.0 * (given["y"] > 0)
    elif name in ("poisson", "tobit"):
        given["y"] = given["y"].clip(0)
    given |= {key: arrays[value] for key, value in options.items() if value in arrays}
    if samples is not None:
        given = {key: a if len(a) == 1 else a[samples].copy("K") for key, a in given.items()}
    if "terms" in find(name).inputs:
        given["terms"] = ("Intercept", "lag", "x")
    if "instruments" in given:
        given["instruments_terms"] = ("Intercept", "lag", "z1", "z2", "z3")
    return find(name).batched(batch=batch, **(options | given))


def outcome(fits, i):
    try:
        fit = fits.one(i)
    except FitFailure as failure:
        return str(failure)
    values = fit.fitted() if fit.fitted else None
    return fit.params, fit.cov, fit.extra, fit.df, fit.nobs, fit.flags, fit.details(), values


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "options"), CASES)
def test_a_sample_is_fitted_alike_alone_and_in_a_batch(arrays, name, options):
    together = fitted(name, options, arrays, None, Batch())
    assert {1} <= together.failures.keys() <= {1, 4}
    for i in range(SAMPLES):
        alone = fitted(name, options, arrays, slice(i, i + 1), Batch())
        np.testing.assert_equal(outcome(together, i), outcome(alone, 0))


def test_estimators_that_share_a_batch_do_not_affect_each_other(arrays):
    batch, before = Batch(), {key: a.copy() for key, a in arrays.items()}
    for name, options in CASES[::-1] + CASES:
        shared = fitted(name, options, arrays, None, batch)
        own = fitted(name, options, arrays, None, Batch())
        for i in range(SAMPLES):
            np.testing.assert_equal(outcome(shared, i), outcome(own, i))
    np.testing.assert_equal(arrays, before)
