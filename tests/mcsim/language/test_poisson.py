import numpy as np
import pytest
from numpy.random import SFC64, Generator

from mcsim.language.streams import Streams


@pytest.mark.parametrize(("level", "spread"), [(0, 0), (0, 0.8), (3, 0.3), (0, 3)])
def test_poisson_draws_and_the_state_after_them_are_numpys(level, spread):
    means = np.random.default_rng(0).lognormal(level, spread, (8, 2000))
    means[:, ::7], means[0, 0], means[-1, -1] = 0, 10, 25
    peers = [Generator(SFC64(seed)) for seed in (1, 2)]
    streams = Streams(np.array([peer.bit_generator.state["state"]["state"] for peer in peers]))
    for mean in (means, means[0], 2.5):
        halves = np.split(np.broadcast_to(mean, means.shape), 2)
        expected = [peer.poisson(half) for peer, half in zip(peers, halves, strict=True)]
        np.testing.assert_array_equal(streams.poisson(mean, means.shape), np.vstack(expected))
