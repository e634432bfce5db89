"""A greedy colouring, which bounds a clique: it has at most one vertex of each colour."""

from cpu_fallback.blocks import Words
from cpu_fallback.words import lowest_bit


def colour_greedily(rows: Words, leaders: Words, fitting: Words, vertices: int, words: int) -> None:
    """`leaders` holds every vertex at first, and in the end only the first of each colour."""
    for leader in range(vertices):
        if not leaders[leader >> 6] >> (leader & 63) & 1:
            continue
        for word in range(leader >> 6, words):
            fitting[word] = leaders[word] & ~rows[leader * words + word]
        fitting[leader >> 6] &= -2 << (leader & 63)
        for word in range(leader >> 6, words):
            while fitting[word]:
                bit = lowest_bit(fitting[word])
                leaders[word] ^= 1 << bit
                fitting[word] ^= 1 << bit
                for later in range(word, words):
                    fitting[later] &= ~rows[(64 * word + bit) * words + later]
