"""Codes that can be written down for any length. They give the search a floor where its own codes are poor."""

from collections.abc import Callable

import numpy as np

from mclique_gpu.graph.words import WordSpace
from mclique_gpu.problems.codes import linear

_LONGEST_SLICED = 32  # places. A longer word has so few ones that a linear code holds few such words.


def _with_equal_sums(space: WordSpace, values: np.ndarray, add: Callable[[np.ndarray, int], np.ndarray]) -> np.ndarray:
    """Return the most words of constant weight whose places' values have one sum."""
    sums = [np.zeros(1, np.int32)] + [np.zeros(0, np.int32)] * space.size  # by weight, in the order of the ranks
    for place, value in enumerate(values.tolist()):
        fewest = max(space.size - space.places + place + 1, 1)
        for weight in range(space.size, fewest - 1, -1):
            sums[weight] = np.concatenate([sums[weight], add(sums[weight - 1], value)])
    return np.flatnonzero(sums[-1] == np.bincount(sums[-1]).argmax())


def _of_constant_weight(space: WordSpace) -> np.ndarray:
    """For distance 4, follow Graham and Sloane. For any other, take the words from a coset of a linear code."""
    if space.apart == 2:
        return _with_equal_sums(space, np.arange(space.places), lambda sums, value: (sums + value) % space.places)
    if space.places <= _LONGEST_SLICED and (columns := linear.greedy_columns(space.places, 2 * space.apart)).size:
        return _with_equal_sums(space, columns, np.bitwise_xor)
    return np.zeros(1, np.int64)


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
    if space.has_constant_weight:
        return _of_constant_weight(space)
    if space.apart == 2 and not space.needs_opposites:
        return _with_a_check_symbol(space)
    return np.zeros(1, np.int64)
