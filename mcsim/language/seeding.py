"""The states of many SFC64 streams at once, as NumPy's SeedSequence gives them one at a time.

NumPy keeps this algorithm, after O'Neill's seed_seq_fe, fixed between releases.
"""

import functools

import numpy as np

from estimators.core.fit import Array

_PAGE = 512  # chunks whose states are worked out together
_WORD = 2**32
_INIT_A, _MULT_A, _INIT_B, _MULT_B = 0x43B0D7E5, 0x931E8875, 0x8B51F9DD, 0x58F38DED
_MIX_LEFT, _MIX_RIGHT = np.uint32(0xCA01F9DD), np.uint32(0x4973F715)
_HASHED = 20  # words hashed before the chunk's number: for 128 bits of entropy, and the key's 0


def chunk_states(entropy: int, first: int, stop: int) -> Array:
    """For each chunk, the four words of SFC64(SeedSequence(entropy, spawn_key=(0, chunk)))."""
    pages = range(first // _PAGE, (stop - 1) // _PAGE + 1)
    parts = [_page(entropy, p)[max(first - p * _PAGE, 0) : stop - p * _PAGE] for p in pages]
    return np.concatenate(parts)


@functools.lru_cache(maxsize=4)
def _page(entropy: int, page: int) -> Array:
    chunks = np.arange(page * _PAGE, (page + 1) * _PAGE, dtype=np.uint32)
    before = np.random.SeedSequence(entropy, spawn_key=(0,)).pool[:, None]
    pool = _fold(_MIX_LEFT * before - _MIX_RIGHT * _hash(chunks, _INIT_A, _MULT_A, _HASHED, 4))
    words = _hash(pool[[0, 1, 2, 3, 0, 1]], _INIT_B, _MULT_B, 0, 6).astype(np.uint64)
    a, b, c = words[::2] | (words[1::2] << 32)
    for steps in range(1, 13):
        a, b, c = b ^ (b >> 11), c * 9, ((c << 24) | (c >> 40)) + (a + b + steps)
    return np.stack([a, b, c, np.full_like(a, 13)], axis=1)


def _hash(words: Array, start: int, factor: int, done: int, count: int) -> Array:
    """`count` lines of hashes, with the constants that follow the first `done`."""
    powers = [start * pow(factor, j, _WORD) % _WORD for j in range(done, done + count + 1)]
    constants = np.array(powers, np.uint32)[:, None]
    return _fold((words ^ constants[:-1]) * constants[1:])


def _fold(words: Array) -> Array:
    return words ^ (words >> 16)
