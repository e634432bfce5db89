"""Choosing a swap by the choices that it leaves.

A free vertex is *near* if it misses at most three members. A swap's *promise* counts the near vertices that it takes a
miss from, less those that it gives one to. Further swaps and adds are far likelier after a promising one.
"""

from typing import NamedTuple

from cpu_fallback.core.randomness import random_bits
from cpu_fallback.core.replica import (
    NOBODY,
    Replica,
    conflict_of,
    get,
    non_neighbours_of,
    put,
    vertex_at,
    weight_of,
    word_of,
)
from cpu_fallback.jit.blocks import Words, folded_difference, occupied_lanes, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.jit.words import either, lowest_bit
from cpu_fallback.layout import BARRED, BLOCK_WORDS, CLIQUE, FAR, LEVEL, LOW_PLANES, MISSES, MOST_SWAPS, NEAR, SWAPS


class Swap(NamedTuple):
    entering: int
    leaving: int


@inlined
def list_level(replica: Replica, listed: Words) -> int:
    """Return their count, or 0 if they are more than MOST_SWAPS."""
    count = 0
    for first in range(0, replica.blocks, 8):
        flags = seen = 0  # of the words that have a vertex, and of the bits of this word that are listed
        for block in range(first, min(first + 8, replica.blocks)):
            flags |= occupied_lanes(get(replica, LEVEL, block)) << (8 * (block - first))
        while flags:
            if count == MOST_SWAPS:
                return 0
            home, column = first + (lowest_bit(flags) >> 3), lowest_bit(flags) & 7
            word = word_of(replica, LEVEL, home, column) & ~seen
            listed[count] = vertex_at(home, column, lowest_bit(word))
            count += 1
            is_last = word & (word - 1) == 0
            flags = either(is_last, flags & (flags - 1), flags)
            seen = either(is_last, 0, word ^ (word - 1))
    return count


@inlined
def forget_swaps(replica: Replica) -> None:
    """Their place is a part of a replica's state, which must be the same as on a card."""
    for word in range(2 * MOST_SWAPS):
        replica.sets[SWAPS * BLOCK_WORDS + word] = 0


@inlined
def find_near(replica: Replica) -> None:
    for block in range(replica.blocks):
        others = get(replica, CLIQUE, block) | get(replica, BARRED, block) | get(replica, FAR, block)
        for plane in range(2, LOW_PLANES):
            others |= get(replica, MISSES + plane, block)
        put(replica, NEAR, block, ~others)


@inlined
def promise_of(replica: Replica, entering: int, leaving: int) -> int:
    """Vertices that differ by 32 or by a multiple of 512 count as one. So few are near that this seldom matters."""
    helped = hindered = zeros()
    for block in range(replica.blocks):
        near = get(replica, NEAR, block)
        helped |= near & non_neighbours_of(replica, leaving, block)
        hindered |= near & non_neighbours_of(replica, entering, block)
    return folded_difference(helped, hindered)


@inlined
def most_promising_swap(replica: Replica, promise_weight: int) -> Swap:
    """Each point of promise is worth that much weight. If the swaps are too many to compare, NOBODY enters."""
    entering = offset(replica.sets, SWAPS * BLOCK_WORDS)
    leaving = offset(entering, MOST_SWAPS)
    count, best = list_level(replica, entering), 0
    if count == 0:
        return Swap(NOBODY, NOBODY)
    for place in range(count):  # In a loop of their own, these searches overlap.
        leaving[place] = conflict_of(replica, entering[place])
    salt = random_bits(replica)
    if count > 1:
        replica.state.comparisons += count
        find_near(replica)
        best_worth, best_lot = -0x7FFFFFFFFFFFFFFF, 0
        for place in range(count):
            worth = promise_weight * promise_of(replica, entering[place], leaving[place])
            worth += weight_of(replica, entering[place]) - weight_of(replica, leaving[place])
            lot = entering[place] ^ salt
            wins = (worth > best_worth) | (worth == best_worth) & (lot > best_lot)
            best, best_lot = either(wins, place, best), either(wins, lot, best_lot)
            best_worth = max(worth, best_worth)
    return Swap(entering[best], leaving[best])
