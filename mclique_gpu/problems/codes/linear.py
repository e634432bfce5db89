"""Linear codes as groups of translations. The orbits of such a group are the code's cosets."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from mclique_gpu.graph.words import WordSpace
from mclique_gpu.problems.codes.classical import least_factor
from mclique_gpu.problems.codes.groups import GroupMaker, Orders, WordGroup
from mclique_gpu.problems.symmetry.subgroups import Dice

_VECTORS_TRIED, _PROJECTIONS = 3, 6
_PROJECTION_WORK = 40_000
_COLUMN_WORK = 20_000
_MOST_SYNDROMES, _FEW_SYNDROMES = 2**22, 2**16


def translations(space: WordSpace, vectors: np.ndarray) -> np.ndarray:
    """Return the symmetries that add each vector. Its entries count modulo the least prime factor of the symbols."""
    shifts = vectors[..., None] * (space.symbols // least_factor(space.symbols))
    return space.symmetries(np.arange(space.places), (np.arange(space.symbols) + shifts) % space.symbols)


class LinearCode(NamedTuple):
    basis: np.ndarray
    columns: list[int]  # of its check matrix. Some are missing if they would be too long.


def _by_columns(places: int, apart: int, choose: Callable[[np.ndarray], int], most_syndromes: int) -> LinearCode:
    """Return a binary linear code, by Varshamov's construction.

    Each column of its check matrix is chosen among the flagged syndromes, which keep the distance.
    """
    sums = np.zeros(1, np.int64)  # for each syndrome: the fewest places whose columns add up to it, as bits
    basis, columns = [], []
    for place in range(places):
        far = np.bitwise_count(sums) >= apart - 1
        if far.any():
            column = choose(far)
            basis.append(int(sums[column]) | 1 << place)
            columns.append(column)
            others = sums[np.arange(len(sums)) ^ column] | 1 << place
            sums = np.where(np.bitwise_count(others) < np.bitwise_count(sums), others, sums)
        elif len(sums) < most_syndromes:
            columns.append(len(sums))
            sums = np.concatenate([sums, sums | 1 << place])
    return LinearCode(np.array(basis, np.int64).reshape(-1, 1) >> np.arange(places) & 1, columns)


def _least(flags: np.ndarray) -> int:
    return int(flags.argmax())


@cache
def greedy_basis(places: int, apart: int) -> np.ndarray:
    """Always taking the least column gives the lexicographic codes of Conway and Sloane."""
    return _by_columns(places, apart, _least, _MOST_SYNDROMES).basis


def greedy_columns(places: int, apart: int) -> np.ndarray:
    """Return the columns of that code's check matrix, or none if they would be long."""
    columns = _by_columns(places, apart, _least, _FEW_SYNDROMES).columns
    return np.array(columns if len(columns) == places else [], np.int32)


def greedy_code(space: WordSpace) -> np.ndarray:
    """Return the ranks of all the words of that code, in a binary space."""
    ranks = np.zeros(1, np.int64)
    for rank in greedy_basis(space.places, space.apart) @ 2 ** np.arange(space.places):
        ranks = np.concatenate([ranks, ranks ^ rank])
    return np.sort(ranks)


def _doubled_basis(space: WordSpace) -> np.ndarray:
    """Return the words (u, u) for a code of half the length and distance. Plotkin's sums are made of their cosets."""
    half = greedy_basis(-(-space.places // 2), -(-space.apart // 2))
    return np.hstack([half, half])[:, : space.places]


def _some_basis(maker: GroupMaker, space: WordSpace) -> np.ndarray:
    roll, greedy = maker.dice.integers(4), greedy_basis(space.places, space.apart)
    if roll == 0:
        return _doubled_basis(space)
    if roll == 1 or (syndromes := 2 ** (space.places - len(greedy))) > _FEW_SYNDROMES:
        return greedy
    maker.work += space.places * (_COLUMN_WORK + 4 * syndromes)

    def any_of(flags: np.ndarray) -> int:
        return int(maker.dice.choice(np.flatnonzero(flags)))

    return _by_columns(space.places, space.apart, any_of, _MOST_SYNDROMES).basis


def random_subcode(maker: GroupMaker, space: WordSpace, orders: Orders) -> np.ndarray:
    """Return the translations by a subcode of some linear code: by the first of its basis, or by random words."""
    dice, basis, dimension = maker.dice, _some_basis(maker, space), orders.least.bit_length() - 1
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
