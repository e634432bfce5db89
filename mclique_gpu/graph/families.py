"""The built-in graphs, generated from their definitions and numbered like the DIMACS files."""

import re
from collections.abc import Callable
from itertools import combinations, permutations
from math import comb

import numpy as np

from cpu_fallback.layout import MAX_MATRIX_VERTICES
from mclique_gpu.errors import InputError
from mclique_gpu.graph import Graph, bitsets
from mclique_gpu.graph.adjacency import Matrix

EXAMPLES = "hamming10-4, johnson32-2-4, keller6, MANN_a81"

Triple = tuple[int, ...]


def generate(name: str) -> Graph | None:
    """The graph of that name, or None if the name is of no family."""
    for pattern, family in _FAMILIES.items():
        if match := re.fullmatch(pattern.replace("#", r"(\d{1,9})"), name, re.IGNORECASE | re.ASCII):
            try:
                rows = family(*map(int, match.groups()))
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            return Graph._of(Matrix(rows), range(1, len(rows) + 1))
    return None


def _require(
    condition: bool, complaint: str = f"it has more than the limit of {MAX_MATRIX_VERTICES:,} vertices"
) -> None:
    if not condition:
        raise InputError(complaint)


def _agreements(features: np.ndarray, strip: slice) -> np.ndarray:
    """How many 0/1 features each vertex of the strip shares with every vertex."""
    return features[strip] @ features.T


def _by_distance(words: np.ndarray, distance: int) -> np.ndarray:
    rows = bitsets.empty_matrix(len(words))
    symbols = np.hstack([words, 1 - words]).astype(np.float32)
    for strip in bitsets.strips(len(words)):
        rows[strip] = bitsets.pack(words.shape[1] - _agreements(symbols, strip) >= distance)
    return rows


def _digits(base: int, length: int) -> np.ndarray:
    return np.arange(base**length)[:, None] // base ** np.arange(length) % base


def _hamming(length: int, distance: int) -> np.ndarray:
    """All binary words, adjacent when they differ in `distance` places or more."""
    _require(length >= 1 and distance >= 1, "the word length and the distance must be at least 1")
    _require(length < MAX_MATRIX_VERTICES.bit_length())
    return _by_distance(_digits(2, length), distance)


def _johnson(length: int, weight: int, distance: int) -> np.ndarray:
    """The same for the words with `weight` ones."""
    _require(1 <= weight <= length and distance >= 1, "it needs 1 <= weight <= length and a distance of at least 1")
    _require(length <= 1024, "the word length must be at most 1,024")
    _require(comb(length, weight) <= MAX_MATRIX_VERTICES)
    ones = np.array(sorted(combinations(range(length), weight), key=lambda places: places[::-1]))
    words = np.zeros((len(ones), length), np.int8)
    np.put_along_axis(words, ones, 1, axis=1)
    return _by_distance(words, distance)


def _keller(dimension: int) -> np.ndarray:
    """The neighbours of the origin among the words over 0 to 3.

    Two words are adjacent when they differ in two places or more, and in one of them by exactly 2.
    """
    _require(dimension >= 2, "the dimension must be at least 2")
    _require(dimension <= 16 and 4**dimension - 3**dimension - dimension <= MAX_MATRIX_VERTICES)
    words = _digits(4, dimension)
    words = words[(words == 2).any(axis=1) & ((words != 0).sum(axis=1) >= 2)]
    symbols, opposites = (np.eye(4, dtype=np.float32)[each].reshape(len(words), -1) for each in (words, words ^ 2))
    rows = bitsets.empty_matrix(len(words))
    for strip in bitsets.strips(len(words)):
        differ_twice = dimension - _agreements(symbols, strip) >= 2
        rows[strip] = bitsets.pack(differ_twice & (opposites[strip] @ symbols.T > 0))
    return rows


def _steiner_triples(points: int) -> list[Triple]:
    """Fulkerson, Nemhauser and Trotter's systems: one on 3 points, Bose's on 15, and their triplings."""
    if points == 3:
        return [(0, 1, 2)]
    third = points // 3
    if points == 15:
        triples = [
            tuple(sorted((5 * part + (x - gap) % 5, 5 * part + (x + gap) % 5, (5 * part + 5 + x) % 15)))
            for part in range(3)
            for gap in (2, 1)
            for x in range(5)
        ]
    else:
        _require(points > 3 and points % 3 == 0, "the number must be 3 or 15 times a power of 3, such as 9, 45 or 81")
        smaller = _steiner_triples(third)
        triples = [tuple(point + part * third for point in triple) for part in range(3) for triple in smaller]
        triples += [
            tuple(triple[place] + part * third for part, place in enumerate(order))
            for order in permutations(range(3))
            for triple in smaller
        ]
    return triples + [(point, point + third, point + 2 * third) for point in range(third)]


def _mann(points: int) -> np.ndarray:
    """Mannino's clique form of Steiner triple covering.

    In the complement each triple is a triangle, whose corners are joined to its three points.
    """
    _require(points * (points + 1) // 2 <= MAX_MATRIX_VERTICES)
    triples = np.array(_steiner_triples(points))
    corners = points + np.arange(triples.size).reshape(-1, 3)
    non_neighbours = bitsets.empty_matrix(points + triples.size)
    bitsets.set_bits(non_neighbours, corners.ravel(), triples.ravel())
    bitsets.set_bits(non_neighbours, corners.ravel(), np.roll(corners, 1, axis=1).ravel())
    bitsets.mirror(non_neighbours)
    return bitsets.complement(non_neighbours)


_FAMILIES: dict[str, Callable[..., np.ndarray]] = {
    "hamming#[-_]#": _hamming,
    "johnson#[-_]#[-_]#": _johnson,
    "keller#": _keller,
    "MANN[-_]a#": _mann,
}
