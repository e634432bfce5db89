"""The built-in graphs, generated from their definitions and numbered like the DIMACS files."""

import re
from collections.abc import Callable
from itertools import permutations
from math import comb

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import Complement, collect
from mclique_gpu.graph.rules import MOST_LISTED_VERTICES, MOST_WORDS, SYMBOLS, Hamming, Johnson, Keller, Rule

EXAMPLES = "hamming10-4, johnson32-2-4, keller6, MANN_a81"

Triple = tuple[int, ...]


def generate(name: str) -> Graph | None:
    """Return the graph of that name, or None if the name is of no family."""
    for pattern, family in _FAMILIES.items():
        if match := re.fullmatch(pattern.replace("#", r"(\d{1,9})"), name, re.IGNORECASE | re.ASCII):
            try:
                edges = family(*map(int, match.groups()))
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            return Graph._of(edges, range(1, edges.vertex_count + 1))
    return None


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        raise InputError(complaint)


def _require_size(vertices: int, most: int = MOST_WORDS) -> None:
    _require(vertices <= most, f"it has more than the limit of {most:,} vertices")


def _hamming(length: int, distance: int, symbols: int = 2) -> Rule:
    _require(length >= 1 and distance >= 1, "the word length and the distance must be at least 1")
    _require(2 <= symbols <= len(SYMBOLS), f"the number of symbols must be from 2 to {len(SYMBOLS)}")
    _require_size(symbols ** min(length, 64))
    return Hamming(length, distance, symbols)


def _johnson(length: int, weight: int, distance: int) -> Rule:
    _require(1 <= weight <= length and distance >= 1, "it needs 1 <= weight <= length and a distance of at least 1")
    _require(length <= 1024, "the word length must be at most 1,024")
    _require_size(comb(length, weight))
    return Johnson(length, weight, distance)


def _keller(dimension: int) -> Rule:
    _require(dimension >= 2, "the dimension must be at least 2")
    _require_size(4 ** min(dimension, 16))
    return Keller(dimension)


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


def _mann(points: int) -> Complement:
    """Mannino's clique form of Steiner triple covering.

    In the complement each triple is a triangle, whose corners are joined to its three points.
    """
    _require_size(points * (points + 1) // 2, MOST_LISTED_VERTICES)
    triples = np.array(_steiner_triples(points))
    corners = points + np.arange(triples.size).reshape(-1, 3)
    non_edges = [np.column_stack([corners.ravel(), ends.ravel()]) for ends in (triples, np.roll(corners, 1, axis=1))]
    return Complement(collect(points + triples.size, non_edges).adjacency.as_lists())


_FAMILIES: dict[str, Callable[..., Rule | Complement]] = {
    "hamming#[-_]#": _hamming,
    "hamming#[-_]#[-_]?q#": _hamming,
    "johnson#[-_]#[-_]#": _johnson,
    "keller#": _keller,
    "MANN[-_]a#": _mann,
}
