"""The seeds of many SFC64 streams at once, as NumPy's SeedSequence gives them one at a time.

NumPy keeps this algorithm, after O'Neill's seed_seq_fe, fixed between releases. The entropy has
at most 128 bits, and each number of a spawn key at most 32.
"""

import functools
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISeedSequence

from estimators.core.fit import Array

_PAGE = 512  # streams whose seeds are worked out together
_WORD = 2**32
_INIT_A, _MULT_A, _INIT_B, _MULT_B = 0x43B0D7E5, 0x931E8875, 0x8B51F9DD, 0x58F38DED
_MIX_LEFT, _MIX_RIGHT = np.uint32(0xCA01F9DD), np.uint32(0x4973F715)
_ENTROPY_HASHES, _POOL = 16, 4  # each number of the key is hashed once for each word of the pool


def chunk_states(entropy: int, first: int, stop: int) -> Array:
    """For each chunk, the four words of SFC64(SeedSequence(entropy, spawn_key=(0, chunk)))."""
    pages = range(first // _PAGE, (stop - 1) // _PAGE + 1)
    parts = [_states(entropy, p)[max(first - p * _PAGE, 0) : stop - p * _PAGE] for p in pages]
    return np.concatenate(parts)


def quick_generator(entropy: int, key: tuple[int, ...]) -> np.random.Generator:
    """The stream of SFC64(SeedSequence(entropy, spawn_key=key)), which cannot spawn others.

    Neighbouring values of the key's last number are many times cheaper so.
    """
    page, place = divmod(key[-1], _PAGE)
    seed: Any = _Known(_seeds(entropy, key[:-1], page)[:, place].copy())
    return np.random.Generator(np.random.SFC64(seed))


class _Known(ISeedSequence):
    def __init__(self, words: Array):
        self.words = words

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Array:
        return self.words


@functools.lru_cache(maxsize=4)
def _states(entropy: int, page: int) -> Array:
    a, b, c = _seeds(entropy, (0,), page)
    for steps in range(1, 13):
        a, b, c = b ^ (b >> 11), c * 9, ((c << 24) | (c >> 40)) + (a + b + steps)
    return np.stack([a, b, c, np.full_like(a, 13)], axis=1)


@functools.lru_cache(maxsize=32)
def _seeds(entropy: int, key: tuple[int, ...], page: int) -> Array:
    """Three long words (3, _PAGE) for each number of the page, put at the end of the key."""
    numbers = np.arange(page * _PAGE, (page + 1) * _PAGE, dtype=np.uint32)
    before = np.random.SeedSequence(entropy, spawn_key=key).pool[:, None]
    hashes = _hash(numbers, _INIT_A, _MULT_A, _ENTROPY_HASHES + _POOL * len(key), _POOL)
    pool = _fold(_MIX_LEFT * before - _MIX_RIGHT * hashes)
    words = _hash(pool[[0, 1, 2, 3, 0, 1]], _INIT_B, _MULT_B, 0, 6).astype(np.uint64)
    return words[::2] | (words[1::2] << 32)


def _hash(words: Array, start: int, factor: int, done: int, count: int) -> Array:
    """`count` lines of hashes, with the constants that follow the first `done`."""
    powers = [start * pow(factor, j, _WORD) % _WORD for j in range(done, done + count + 1)]
    constants = np.array(powers, np.uint32)[:, None]
    return _fold((words ^ constants[:-1]) * constants[1:])


def _fold(words: Array) -> Array:
    return words ^ (words >> 16)
