"""Batches of the median and linear in probability estimators against their samples one by one."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import estimators
from estimators.core.batch import Batch
from estimators.core.errors import Separation
from estimators.core.registry import find

TERMS = {"terms": ("Intercept", "a", "b")}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("local_nlls", {"subsamples": 20}),
        ("jackknife_nlls", {}),
        ("wnlls", {}),
        ("sms", {"bound": 1.5}),  # some fits end on the bound, and have no errors
        ("lpm_ols", {"variance": True, "ratios": True, **TERMS}),
        ("lpm_wls", {"cov": "hc1", **TERMS}),
        ("lpm_ml", {"individuals": 100, **TERMS}),
    ],
)
def test_a_sample_has_the_same_numbers_in_a_batch_as_alone(name, options):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(6, 3, 101)).mT
    X[:, :, 0] = 1.0
    y = 1.0 * (X @ [0.5, 1.4, 1] + rng.normal(size=(6, 101)) > 0)
    y[2] = 1.0
    together = find(name).batched(y, X, batch=Batch(np.random.default_rng), **options)
    assert list(together.failures) == [2] and isinstance(together.failures[2], Separation)
    for i in (0, 1, 3, 4, 5):
        stream = {} if "terms" in options else {"rng": i}
        alone = getattr(estimators, name)(y[i], X[i], **options, **stream)
        assert_array_equal(together.params[i], alone.params)
        for field in ("se", "interval"):
            if (values := getattr(together, field)) is not None:
                own = getattr(alone, field)
                assert_array_equal(values[i], np.nan if own is None else own)
        assert {key: together.extra[key][i] for key in alone.extra} == alone.extra
        assert {flag for flag, hit in together.flags.items() if hit[i]} == set(alone.flags)
