"""Each replica's first random state, which depends on its run's seed and its own index alone.

They equal `numpy.random.SeedSequence(seed).generate_state`, but are made for many seeds at once.
"""

import numpy as np


def _multipliers(first: int, factor: int, count: int) -> np.ndarray:
    return np.multiply.accumulate(np.array([first] + [factor] * count, np.uint32), dtype=np.uint32)


def _hashed(words: np.ndarray, multipliers: np.ndarray) -> np.ndarray:
    """Column i uses multipliers i and i + 1."""
    words = (words ^ multipliers[:-1]) * multipliers[1:]
    return words ^ words >> 16


_POOL_MULTIPLIERS = _multipliers(0x43B0D7E5, 0x931E8875, 16)


def random_streams(seeds: np.ndarray, replicas: int) -> np.ndarray:
    """Return their first states, by seed and then by replica."""
    pool = np.zeros((len(seeds), 4), np.uint32)
    pool[:, :2] = np.asarray(seeds, "<u8").reshape(-1, 1).view("<u4")
    pool = _hashed(pool, _POOL_MULTIPLIERS[:5])
    for source in range(4):
        others = [column for column in range(4) if column != source]
        hashes = _hashed(pool[:, [source]], _POOL_MULTIPLIERS[4 + 3 * source :][:4])
        mixed = np.uint32(0xCA01F9DD) * pool[:, others] - np.uint32(0x4973F715) * hashes
        pool[:, others] = mixed ^ mixed >> 16
    words = _hashed(pool.take(np.arange(2 * replicas) % 4, axis=1), _multipliers(0x8B51F9DD, 0x58F38DED, 2 * replicas))
    return np.ascontiguousarray(words, "<u4").view("<i8")


def streams_of(seed: int | list[int], replicas: int) -> np.ndarray:
    """Return the streams of one run. A part adds a number of its own to the run's seed."""
    return np.random.SeedSequence(seed).generate_state(replicas, np.uint64).view(np.int64)
