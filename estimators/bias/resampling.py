"""How often each row is drawn into each bootstrap sample.

The draws come from SplitMix64 (Steele, Lea and Flood, 2014), whose t-th word is a function of
t alone, so that many resamples advance side by side in vector registers. A word u, read as a
fraction of 2⁶⁴, gives two rows: the first two digits of u in base n. The chance of any pair
of rows is then 1/n² to a relative n²/2⁶⁴.
"""

import numpy as np

from estimators.core.fit import Array
from estimators.core.jit import kernel, scalar

_LANES = 64  # resamples drawn side by side
_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIX_1, _MIX_2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_HALF, _LOW = np.uint64(32), np.uint64(0xFFFFFFFF)


def resample_counts(seed: int, first: int, size: int, n: int) -> Array:
    """Counts (size, n) of resamples `first`, `first` + 1, ... of the sequence that `seed` names.

    Each is n independent draws from n rows. A byte holds a count: one above 255 has a chance
    below 1e-500.
    """
    counts = np.zeros((size, n), np.uint8)
    add_draws(np.uint64(seed), first, size, n, False, counts.reshape(-1))
    return counts


@kernel
def add_draws(seed: np.uint64, first: int, size: int, n: int, by_row: bool, counts: Array) -> None:
    """Add `resample_counts` to the flat `counts`: (n, size) if `by_row`, else (size, n)."""
    words, base = (n + 1) // 2, np.uint64(n)
    stride = np.uint64(size if by_row else 1) & _LOW
    state, origin = np.empty(_LANES, np.uint64), np.empty(_LANES, np.uint64)
    one, other = np.empty(_LANES, np.uint64), np.empty(_LANES, np.uint64)
    for start in range(0, size, _LANES):
        lanes = min(_LANES, size - start)
        for r in range(lanes):
            state[r] = seed + np.uint64((first + start + r) * words) * _STEP
            origin[r] = (start + r) * (1 if by_row else n)
        for t in range(words):
            for r in range(lanes):
                state[r] += _STEP
                word = _mix(state[r])
                one[r] = origin[r] + stride * _leading_digit(word, base)
                other[r] = origin[r] + stride * _leading_digit(word * base, base)
            for r in range(lanes):
                counts[one[r]] += 1
            if 2 * t + 1 < n:
                for r in range(lanes):
                    counts[other[r]] += 1


@scalar
def _mix(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> np.uint64(30))) * _MIX_1
    z = (z ^ (z >> np.uint64(27))) * _MIX_2
    return z ^ (z >> np.uint64(31))


@scalar
def _leading_digit(word: np.uint64, base: np.uint64) -> np.uint64:
    """⌊word × base / 2⁶⁴⌋ for a base below 2³²."""
    base &= _LOW
    return ((word >> _HALF) * base + (((word & _LOW) * base) >> _HALF)) >> _HALF
