"""Reads a graph's edges or its non-edges, from a matrix or from lists, and checks that a permutation keeps them."""

from typing import Any, TypeAlias

from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.jit.words import lowest_bit

# A record of `vertices`, and either `offsets` and `listed`, or `rows` of `row_words` that are all read xor `flip`.
Pairs: TypeAlias = Any


@inlined
def are_paired(pairs: Pairs, vertex: int, other: int) -> int:
    """The two must be distinct vertices of a matrix."""
    return (pairs.rows[vertex * pairs.row_words + (other >> 6)] ^ pairs.flip) >> (other & 63) & 1


@inlined
def list_partners(pairs: Pairs, vertex: int, among: Words, partners: Words) -> int:
    """Write a vertex's partners in a set of bits, and return their count."""
    count = 0
    if pairs.row_words == 0:
        for at in range(pairs.offsets[vertex], pairs.offsets[vertex + 1]):
            partner = partners[count] = pairs.listed[at]
            count += among[partner >> 6] >> (partner & 63) & 1
    for word in range(pairs.row_words):
        bits = (pairs.rows[vertex * pairs.row_words + word] ^ pairs.flip) & among[word]
        while bits:
            partner = partners[count] = 64 * word + lowest_bit(bits)
            bits, count = bits & (bits - 1), count + (partner != vertex)
    return count


def breaks_a_listed_pair(permutation: Words, first: int, end: int, marks: Words, pairs: Pairs) -> int:
    """Return 1 if the permutation loses a pair of some vertex from `first` to before `end`, and else 0.

    No mark is a vertex's number at first.
    """
    for vertex in range(first, end):
        image = permutation[vertex]
        for at in range(pairs.offsets[image], pairs.offsets[image + 1]):
            marks[pairs.listed[at]] = vertex
        for at in range(pairs.offsets[vertex], pairs.offsets[vertex + 1]):
            if marks[permutation[pairs.listed[at]]] != vertex:
                return 1
    return 0


@inlined
def transpose_squares(strip: Words, row_words: int) -> None:
    """The strip has 64 rows, so each column of words is a square of bits."""
    span, low_halves = 32, 0xFFFFFFFF
    while span:
        for row in range(64):
            if row & span:
                continue
            upper, lower = offset(strip, row * row_words), offset(strip, (row + span) * row_words)
            for word in range(row_words):
                swapped = (upper[word] >> span ^ lower[word]) & low_halves
                upper[word] ^= swapped << span
                lower[word] ^= swapped
        span >>= 1
        low_halves ^= low_halves << span


def breaks_a_row(permutation: Words, first: int, end: int, strip: Words, pairs: Pairs) -> int:
    """Do the same for a matrix. It turns 64 rows into columns at once, and so compares whole words."""
    row_words = pairs.row_words
    for word in range(first >> 6, (end + 63) >> 6):
        wanted = 0
        for vertex in range(max(first, 64 * word), min(end, 64 * word + 64)):
            wanted |= 1 << (vertex & 63)
            row, of_image = (
                offset(strip, (vertex & 63) * row_words),
                offset(pairs.rows, permutation[vertex] * row_words),
            )
            for column in range(row_words):
                row[column] = of_image[column]
        transpose_squares(strip, row_words)
        for vertex in range(pairs.vertices):
            image = permutation[vertex]
            if (strip[(image & 63) * row_words + (image >> 6)] ^ pairs.rows[vertex * row_words + word]) & wanted:
                return 1
    return 0
