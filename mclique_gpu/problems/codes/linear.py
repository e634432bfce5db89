"""Linear codes as groups of translations. The orbits of such a group are the code's cosets."""

from functools import cache

import numpy as np

from mclique_gpu.graph.words import WordSpace
from mclique_gpu.problems.codes.classical import least_factor
from mclique_gpu.problems.codes.groups import GroupMaker, Orders, WordGroup
from mclique_gpu.problems.symmetry.subgroups import Dice

_VECTORS_TRIED, _PROJECTIONS = 3, 6
_PROJECTION_WORK = 40_000
_MOST_SYNDROMES = 2**22


def translations(space: WordSpace, vectors: np.ndarray) -> np.ndarray:
    """Return the symmetries that add each vector. Its entries count modulo the least prime factor of the symbols."""
    shifts = vectors[..., None] * (space.symbols // least_factor(space.symbols))
    return space.symmetries(np.arange(space.places), (np.arange(space.symbols) + shifts) % space.symbols)


@cache
def greedy_basis(space: WordSpace) -> np.ndarray:
    """Return a basis of a binary linear code. Each column of its check matrix is the least that keeps the distance.

    That is Varshamov's construction, and it gives the lexicographic codes of Conway and Sloane.
    """
    sums = np.zeros(1, np.int64)  # for each syndrome: the fewest places whose columns add up to it, as bits
    basis = []
    for place in range(space.places):
        far = np.bitwise_count(sums) >= space.apart - 1
        if far.any():
            column = int(far.argmax())
            basis.append(int(sums[column]) | 1 << place)
            others = sums[np.arange(len(sums)) ^ column] | 1 << place
            sums = np.where(np.bitwise_count(others) < np.bitwise_count(sums), others, sums)
        elif len(sums) < _MOST_SYNDROMES:
            sums = np.concatenate([sums, sums | 1 << place])
    return np.array(basis, np.int64).reshape(-1, 1) >> np.arange(space.places) & 1


def greedy_code(space: WordSpace) -> np.ndarray:
    """Return the ranks of all the words of that code, in a binary space."""
    ranks = np.zeros(1, np.int64)
    for rank in greedy_basis(space) @ 2 ** np.arange(space.places):
        ranks = np.concatenate([ranks, ranks ^ rank])
    return np.sort(ranks)


def greedy_subcode(space: WordSpace, orders: Orders, dice: Dice) -> np.ndarray:
    """Return the translations by a subcode of the greedy code: by the first of its basis, or by random words."""
    basis, dimension = greedy_basis(space), orders.least.bit_length() - 1
    vectors = basis[:dimension] if dice.integers(2) else dice.integers(2, size=(dimension, len(basis))) @ basis % 2
    return translations(space, vectors)


def _projected(vector: np.ndarray, images: np.ndarray, prime: int, dice: Dice) -> np.ndarray:
    """Apply a polynomial in a permutation that is often zero on a part of the space, as a trace less a constant is."""
    total, power, seen = vector * dice.integers(prime), images, set[bytes]()
    while power.tobytes() not in seen:
        seen.add(power.tobytes())
        total = total + vector[power]
        base = power
        for _ in range(prime - 1):
            power = base[power]
    return total % prime


def with_an_invariant_code(maker: GroupMaker, space: WordSpace, on_places: WordGroup, orders: Orders) -> np.ndarray:
    """Return the generators of a group of the places, and translations by a linear code that it keeps."""
    dice, prime, generators = maker.dice, least_factor(space.symbols), space.symmetries(on_places.generators)
    for _ in range(_VECTORS_TRIED):
        vector = dice.integers(prime, size=space.places)
        for _ in range(_PROJECTIONS):
            maker.work += _PROJECTION_WORK
            projected = _projected(vector, on_places.elements[dice.integers(on_places.order)], prime, dice)
            if np.count_nonzero(projected) < space.apart:
                continue
            vector = projected
            both = np.vstack([generators, translations(space, vector[None])])
            if group := maker.generated(both, orders.most, space.symbols * space.apart):
                generators = group.generators
                if group.order >= orders.least:
                    return generators
                break
    return generators
