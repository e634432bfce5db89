"""Moves a code by a symmetry, so that it holds some given words."""

import numpy as np

from mclique_gpu.graph import bitsets
from mclique_gpu.graph.words import POINT, WordSpace
from mclique_gpu.problems.symmetry.subgroups import Dice

_MOST_MATCHED, _TRIES = 8, 24


def random_symmetry(space: WordSpace, dice: Dice) -> np.ndarray:
    local = space.local_symmetries
    return space.symmetries(dice.permutation(space.places), local[dice.integers(len(local), size=space.places)])


def conjugates(generators: np.ndarray, symmetry: np.ndarray) -> np.ndarray:
    """Return generators that keep the image of what these keep."""
    return symmetry[generators[:, symmetry.argsort()]]


def _in_standard_order(space: WordSpace, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Order the points by the words that have them, as far as a symmetry can. Return those holders, and the order."""
    holders = np.zeros(space.points, np.int64)
    for number, word in enumerate(words):
        holders[word] |= 1 << number
    by_place = holders.reshape(space.places, space.symbols)
    if space.needs_opposites:
        local = space.local_symmetries
        orders = np.array([local[np.lexsort(own[local].T)[0]] for own in by_place])
    else:
        orders = by_place.argsort(axis=1, kind="stable")
    points = np.arange(space.places)[:, None] * space.symbols + orders
    points = points[np.lexsort(holders[points].T)].ravel()
    return holders[points], points


def _mapping(space: WordSpace, words: np.ndarray, targets: np.ndarray) -> np.ndarray | None:
    """Return a symmetry that maps each word to its target, if there is one."""
    (holders, points), (targets_holders, images) = (_in_standard_order(space, each) for each in (words, targets))
    return images[points.argsort()].astype(POINT) if np.array_equal(holders, targets_holders) else None


def symmetry_onto(space: WordSpace, words: np.ndarray, targets: np.ndarray, dice: Dice) -> np.ndarray:
    """Return a symmetry that maps words of a code onto as many of the first targets as a few tries can."""
    symmetry, matched = np.arange(space.points, dtype=POINT), list[int]()
    for count, target in enumerate(targets[:_MOST_MATCHED], 1):
        is_alike = np.ones(len(words), bool)
        for number, earlier in zip(matched, targets, strict=False):
            is_alike &= np.isin(words, words[number]).sum(axis=1) == np.isin(target, earlier).sum()
        for number in dice.permutation(np.flatnonzero(is_alike))[:_TRIES].tolist():
            if (found := _mapping(space, words[[*matched, number]], targets[:count])) is not None:
                symmetry, matched = found, [*matched, number]
                break
        else:
            break
    return symmetry


def pinned(space: WordSpace, code: np.ndarray, required: np.ndarray, dice: Dice) -> tuple[np.ndarray, np.ndarray]:
    """Return a code that holds the required ranks and as much as it can of an image of this one, and that symmetry."""
    words, targets = space.words_of(code), space.words_of(required)
    symmetry = symmetry_onto(space, words, targets, dice)
    moved = space.ranks_of_images(symmetry, words)
    fits = np.bitwise_and.reduce(space.fitting(targets, space.words_of(moved)))
    return np.union1d(required, moved[bitsets.unpack(fits, len(moved))]), symmetry
