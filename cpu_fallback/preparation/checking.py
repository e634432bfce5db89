"""Checks answers against the user's own graph, with none of the searches' code."""

from typing import Any

Words = Any  # a pointer to integers


def count_cliques(rows: Words, members: Words, ends: Words, earlier: Words, count: int, words: int) -> int:
    """Returns how many of the vertex lists are cliques, before the first that is none."""
    first = 0
    for answer in range(count):
        for word in range(words):
            earlier[word] = 0
        for at in range(first, ends[answer]):
            vertex, missed = members[at], 0
            for word in range(words):
                missed |= earlier[word] & ~rows[vertex * words + word]
            if missed:
                return answer
            earlier[vertex >> 6] |= 1 << (vertex & 63)
        first = ends[answer]
    return count
