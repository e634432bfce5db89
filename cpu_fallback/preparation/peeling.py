"""Degeneracy orders: again and again, remove a vertex of least degree."""

from typing import Any

from cpu_fallback.jit.blocks import Words, lane, least_lane, load, minimum, splat, spread_bits, store
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import bit_count
from cpu_fallback.layout import BLOCK_WORDS

# A key is a degree, and below it the vertex, so that one minimum finds both. Ties go to the last vertex.
_VERTEX_BITS = 20
_VERTEX_MASK = (1 << _VERTEX_BITS) - 1
_REMOVED = 1 << 60


@inlined
def peel(rows: Words, row_words: int, vertices: int, keys: Words, order: Words, useless_degree: int) -> tuple[int, int]:
    """Return how many vertices went before any had more than `useless_degree`, and the degeneracy.

    `keys` is aligned scratch, in whole blocks.
    """
    least, useless, degeneracy = _REMOVED, 0, 0
    for vertex in range((vertices + BLOCK_WORDS - 1) & -BLOCK_WORDS):
        keys[vertex] = _REMOVED
    for vertex in range(vertices):
        degree = 0
        for word in range((vertices + 63) >> 6):
            degree += bit_count(rows[vertex * row_words + word])
        keys[vertex] = degree << _VERTEX_BITS | _VERTEX_MASK - vertex
        least = min(least, keys[vertex])
    for place in range(vertices):
        vertex = order[place] = _VERTEX_MASK - (least & _VERTEX_MASK)
        degeneracy = max(degeneracy, least >> _VERTEX_BITS)
        useless += degeneracy <= useless_degree
        keys[vertex], leasts = _REMOVED, splat(_REMOVED)
        for first in range(0, vertices, BLOCK_WORDS):
            neighbours = spread_bits(rows[vertex * row_words + (first >> 6)] >> (first & 63))
            lowered = load(keys, first) - (neighbours & splat(1 << _VERTEX_BITS))
            store(keys, first, lowered)
            leasts = minimum(leasts, lowered)
        least = lane(least_lane(leasts), 0)
    return useless, degeneracy


def peel_matrix(rows: Words, row_words: int, vertices: int, keys: Words, order: Words) -> int:
    """Return the degeneracy."""
    return peel(rows, row_words, vertices, keys, order, -1)[1]


def peel_lists(offsets: Words, listed: Any, vertices: int, order: Words, starts: Words, entries: Any) -> int:
    """Batagelj and Zaversnik's method, in linear time. Returns the degeneracy.

    `order` comes sorted by degree, and `starts` says where each degree begins in it.
    `entries` has each vertex's degree and its place side by side, so that they cost one cache miss.
    """
    degeneracy = 0
    for place in range(vertices):
        vertex = order[place]
        degeneracy = max(degeneracy, entries[2 * vertex])
        for at in range(offsets[vertex], offsets[vertex + 1]):
            neighbour = listed[at]
            degree, own = entries[2 * neighbour], entries[2 * neighbour + 1]
            if own > place:  # It changes places with the first of its degree, and then ends the degree below.
                first = max(starts[degree], place + 1)
                other = order[first]
                order[own], entries[2 * other + 1] = other, own
                order[first], entries[2 * neighbour + 1] = neighbour, first
                starts[degree], entries[2 * neighbour] = first + 1, degree - 1
    return degeneracy
