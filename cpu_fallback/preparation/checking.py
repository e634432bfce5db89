"""Checks answers and colourings against a graph, with none of the searches' code."""

from typing import Any

from cpu_fallback.jit.words import lowest_bit

Words = Any  # a pointer to integers


def count_cliques(rows: Words, members: Words, ends: Words, common: Words, count: int, words: int) -> int:
    """Return how many of the vertex lists are cliques, before the first that is none."""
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


def is_colouring(classes: Words, class_weights: Words, count: int, needs: Words, graph: Any) -> int:
    """Return 1 if the classes are independent sets whose weights cover `needs`, which are used up. Otherwise 0."""
    rows, words = graph.rows, graph.words
    for colour in range(count):
        for word in range(words):
            members = classes[colour * words + word]
            while members:
                vertex = 64 * word + lowest_bit(members)
                members &= members - 1
                if vertex >= graph.vertices:
                    return 0
                needs[vertex] = max(needs[vertex] - class_weights[colour], 0)
                neighbours = 0
                for other in range(words):
                    neighbours |= rows[vertex * words + other] & classes[colour * words + other]
                if neighbours:
                    return 0
    uncovered = 0
    for vertex in range(graph.vertices):
        uncovered |= needs[vertex]
    return uncovered == 0
