"""The miss counts of cliques that come from outside the kernels, as from a checkpoint."""

from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.words import lowest_bit


def count_misses(
    non_neighbours: Words, cliques: Words, counts: Words, clique_count: int, planes: int, words: int
) -> int:
    """`counts[clique, plane, word]` starts at zero, and has enough planes."""
    for clique in range(clique_count):
        for home in range(words):
            members = cliques[clique * words + home]
            while members:
                row = (64 * home + lowest_bit(members)) * words
                members &= members - 1
                for word in range(words):
                    carry, at = non_neighbours[row + word], clique * planes * words + word
                    while carry:
                        counts[at], carry, at = counts[at] ^ carry, counts[at] & carry, at + words
    return 0
