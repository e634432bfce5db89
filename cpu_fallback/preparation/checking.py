"""Checks answers against the user's own graph, with none of the searches' code."""

from typing import Any

Words = Any  # a pointer to integers


def count_cliques(rows: Words, members: Words, ends: Words, common: Words, count: int, words: int) -> int:
    """Returns how many of the vertex lists are cliques, before the first that is none."""
    first = 0
    for answer in range(count):
        for word in range(words):
            common[word] = -1
        for at in range(first, ends[answer]):
            vertex = members[at]
            if not common[vertex >> 6] >> (vertex & 63) & 1:
                return answer
            for word in range(words):
                common[word] &= rows[vertex * words + word]
        first = ends[answer]
    return count
