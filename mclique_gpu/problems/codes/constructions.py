"""Codes that can be written down for any length. They give the search a floor where its own codes are poor."""

import numpy as np

from mclique_gpu.graph.words import WordSpace
from mclique_gpu.problems.codes import linear


def _with_equal_sums(space: WordSpace) -> np.ndarray:
    """Return the most words whose places have one sum modulo the length, as Graham and Sloane do for distance 4."""
    sums = [np.zeros(1, np.int16)] + [np.zeros(0, np.int16)] * space.size  # by weight, in the order of the ranks
    for place in range(space.places):
        fewest = max(space.size - space.places + place + 1, 1)
        for weight in range(space.size, fewest - 1, -1):
            sums[weight] = np.concatenate([sums[weight], (sums[weight - 1] + place) % space.places])
    return np.flatnonzero(sums[-1] == np.bincount(sums[-1]).argmax())


def _with_a_check_symbol(space: WordSpace) -> np.ndarray:
    """Return the words whose symbols add up to 0, which have distance 2."""
    sums = np.zeros(1, np.int8)
    for _ in range(space.places):
        sums = ((np.arange(space.symbols, dtype=np.int8)[:, None] + sums) % space.symbols).ravel()
    return np.flatnonzero(sums == 0)


def first_code(space: WordSpace) -> np.ndarray:
    """Return the ranks of its words. With no construction for the space, that is one word."""
    if space.apart == 1:
        return np.arange(space.word_count)
    if space.symbols == 2:
        return linear.greedy_code(space)
    if space.apart == 2 and not space.needs_opposites:
        return _with_equal_sums(space) if space.has_constant_weight else _with_a_check_symbol(space)
    return np.zeros(1, np.int64)
