"""Greedy colourings, which bound a clique: it has at most one vertex of each colour."""

from typing import Any

from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.words import lowest_bit


def colour_greedily(rows: Words, leaders: Words, fitting: Words, leader_of: Words, vertices: int, words: int) -> int:
    """`leaders` holds the vertices to colour, and in the end only the first of each colour. Returns their count."""
    colours = 0
    for leader in range(vertices):
        if not leaders[leader >> 6] >> (leader & 63) & 1:
            continue
        colours += 1
        leader_of[leader] = leader
        for word in range(leader >> 6, words):
            fitting[word] = leaders[word] & ~rows[leader * words + word]
        fitting[leader >> 6] &= -2 << (leader & 63)
        for word in range(leader >> 6, words):
            while fitting[word]:
                bit = lowest_bit(fitting[word])
                leader_of[64 * word + bit] = leader
                leaders[word] ^= 1 << bit
                fitting[word] ^= 1 << bit
                for later in range(word, words):
                    fitting[later] &= ~rows[(64 * word + bit) * words + later]
    return colours


def colour_complement(offsets: Words, listed: Any, leader_of: Words, sizes: Words, met: Words, vertices: int) -> int:
    """Colour the complement of adjacency lists in the same way. `sizes` and `met` start at 0, and `leader_of` at -1."""
    colours = 0
    for vertex in range(vertices):
        leader_of[vertex] = vertex
        for at in range(offsets[vertex], offsets[vertex + 1]):
            leader = leader_of[listed[at]]
            if leader >= 0:
                met[leader] += 1
                if met[leader] == sizes[leader]:
                    leader_of[vertex] = leader
        for at in range(offsets[vertex], offsets[vertex + 1]):
            met[max(leader_of[listed[at]], 0)] = 0
        sizes[leader_of[vertex]] += 1
        colours += leader_of[vertex] == vertex
    return colours
