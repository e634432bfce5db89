"""Compares the words of the built-in families, which come as bits."""

from typing import Any

from cpu_fallback.jit.blocks import Words, bit_counts, lanes_above, load_eight, splat, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import lowest_bit
from cpu_fallback.layout import BLOCK_WORDS, WORD_BITS


def mark_distant(rows: Words, row_words: Words, column_words: Words, distance: int, sizes: Any) -> int:
    """Set the bits of the pairs that differ in `distance` places or more. Words come as `[part, vertex]`."""
    columns = sizes.columns
    for row in range(sizes.vertices):
        for first in range(0, columns, WORD_BITS):
            distant = 0
            for bit in range(0, WORD_BITS, BLOCK_WORDS):
                differences = zeros()
                for part in range(sizes.parts):
                    others = load_eight(column_words, part * columns + first + bit)
                    differences += bit_counts(others ^ splat(row_words[part * sizes.vertices + row]))
                distant |= lanes_above(differences, splat(distance - 1)) << bit
            rows[(row * columns + first) >> 6] = distant
    return 0


@inlined
def met_before(pile: Any, first: int, second: int) -> bool:
    """Did an earlier sorting put these two words side by side?"""
    sorting = 0
    while sorting < pile.sorting:
        if pile.keys[sorting * pile.count + first] == pile.keys[sorting * pile.count + second]:
            break
        sorting += 1
    return sorting < pile.sorting


def count_near(words: Words, distance: int, near: Words, pile: Any) -> int:
    """Count for each word the others with its key that differ in fewer than `distance` places.

    The words are sorted by key, as `[part, word]` with a block to spare. `order` has their earlier numbers.
    """
    stride = pile.count + BLOCK_WORDS
    for row in range(pile.count):
        for first in range(row + 1, pile.ends[row], BLOCK_WORDS):
            differences = zeros()
            for part in range(pile.parts):
                differences += bit_counts(load_eight(words, part * stride + first) ^ splat(words[part * stride + row]))
            found = lanes_above(splat(distance), differences)
            while found:
                other = first + lowest_bit(found)
                found &= found - 1
                if other < pile.ends[row] and not met_before(pile, pile.order[row], pile.order[other]):
                    near[pile.order[row]] += 1
                    near[pile.order[other]] += 1
    return 0


def pack_words(words: Any, count: int, size: int, packed: Any, room: int) -> None:
    """Set the bits of each word's points, in `[64 points, word]`."""
    for number in range(count):
        for place in range(size):
            point = words[number * size + place]
            packed[(point >> 6) * room + number] |= 1 << (point & 63)
