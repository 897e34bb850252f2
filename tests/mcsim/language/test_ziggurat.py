"""The compiled normal draws against NumPy's own."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mcsim.language.ziggurat import fill_normal


@pytest.mark.parametrize("bits", [np.random.SFC64, np.random.PCG64])
def test_draws_and_the_stream_after_them_are_numpys(bits):
    ours, numpys = np.random.Generator(bits(1)), np.random.Generator(bits(1))
    for size in (0, 1, 7, 500_000):
        out = np.empty(size)
        fill_normal(ours, 0.0, 1.0, out)
        assert_array_equal(out, numpys.standard_normal(size))
        assert ours.integers(10**6, dtype=np.uint32) == numpys.integers(10**6, dtype=np.uint32)
    assert out.min() < -3.7 and out.max() > 3.7  # the tails, which have a method of their own
    fill_normal(ours, 5.0, 2.1, out)
    assert_allclose(out, numpys.normal(5.0, 2.1, len(out)), rtol=0, atol=4e-15)
