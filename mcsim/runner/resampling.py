"""The random stream of a replication's bootstraps."""

import hashlib
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISeedSequence

from estimators.core.fit import Array
from mcsim.study.design import Design


def resampling_stream(design: Design, replication: int) -> np.random.Generator:
    seed: Any = _Hashed(f"{design.stream} bootstrap {replication}")
    return np.random.Generator(np.random.SFC64(seed))


class _Hashed(ISeedSequence):
    """Seeds from a hash. NumPy's SeedSequence takes as long as a small bootstrap does."""

    def __init__(self, text: str):
        self.digest = hashlib.blake2b(text.encode()).digest()

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Array:
        return np.frombuffer(self.digest, dtype, n_words).copy()
