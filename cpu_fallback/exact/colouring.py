"""Greedy colouring at a node. A class takes each uncoloured vertex in turn, if it has no neighbour of that."""

from cpu_fallback.exact.explorer import Explorer, block_of, copy_row, row_of, set_block, used_words
from cpu_fallback.jit.blocks import Words, lane, occupied_lanes, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import either, lowest_bit
from cpu_fallback.layout import BLOCK_WORDS


@inlined
def fill_class(explorer: Explorer, colour: int, uncoloured: Words) -> int:
    """Take a maximal independent set of the uncoloured vertices, in order, and return its size."""
    members, size = row_of(explorer, explorer.classes, colour), 0
    copy_row(explorer, members, uncoloured)
    for block in range(explorer.blocks):
        fitting = block_of(uncoloured if block == 0 else members, block)
        for word in range(block * BLOCK_WORDS, min(used_words(explorer), (block + 1) * BLOCK_WORDS)):
            left = lane(fitting, word & 7) if word else uncoloured[0]
            while left:
                vertex = 64 * word + lowest_bit(left)
                neighbours = row_of(explorer, explorer.matrix, vertex)
                size += 1
                left &= (left - 1) & ~neighbours[word]
                fitting &= ~block_of(neighbours, block)
                for later in range(block + 1, explorer.blocks):
                    set_block(members, later, block_of(members, later) & ~block_of(neighbours, later))
        set_block(members, block, fitting)
    return size


@inlined
def list_takers(explorer: Explorer, word: int, uncoloured: Words, colours: int) -> int:
    """List the classes that some vertex of those two words fits, and return their count."""
    count, low, high = 0, uncoloured[word], uncoloured[word + 1]
    for colour in range(colours):
        fitting = row_of(explorer, explorer.classes, colour)
        explorer.listed[count] = colour
        count += fitting[word] & low | fitting[word + 1] & high != 0
    explorer.listed[count] = colours
    return count


@inlined
def colour_two_words(explorer: Explorer, word: int, uncoloured: Words, colours: int) -> None:
    """Offer their vertices to one class after another. A class's row has the vertices that still fit it.

    No predictor could learn where a class ends. So the loop has no branch, and a class with no taker gets a blank row.
    """
    takers, place, blank = list_takers(explorer, word, uncoloured, colours), 0, explorer.capacity - 1
    low, high = uncoloured[word], uncoloured[word + 1]
    first = row_of(explorer, explorer.classes, explorer.listed[0])
    fitting_low, fitting_high = low & first[word], high & first[word + 1]
    while place < takers and low | high:
        colour, following = explorer.listed[place], row_of(explorer, explorer.classes, explorer.listed[place + 1])
        in_high = either(fitting_high != 0, 64 * word + 64 + lowest_bit(fitting_high), blank)
        vertex = either(fitting_low != 0, 64 * word + lowest_bit(fitting_low), in_high)
        taken_low, taken_high = fitting_low & -fitting_low, either(fitting_low != 0, 0, fitting_high & -fitting_high)
        low, high = low ^ taken_low, high ^ taken_high
        neighbours, fitting = row_of(explorer, explorer.matrix, vertex), row_of(explorer, explorer.classes, colour)
        for block in range(explorer.blocks):
            set_block(fitting, block, block_of(fitting, block) & ~block_of(neighbours, block))
        fitting_low = (fitting_low ^ taken_low) & ~neighbours[word]
        fitting_high = (fitting_high ^ taken_high) & ~neighbours[word + 1]
        is_full = fitting_low | fitting_high == 0
        fitting_low = either(is_full, low & following[word], fitting_low)
        fitting_high = either(is_full, high & following[word + 1], fitting_high)
        place += is_full


@inlined
def fill_classes(explorer: Explorer, uncoloured: Words, colours: int) -> bool:
    """Fill so many classes, as `fill_class` would one by one, and take their vertices out. Is any left?"""
    for colour in range(colours):
        copy_row(explorer, row_of(explorer, explorer.classes, colour), uncoloured)
    for word in range(0, used_words(explorer), 2):
        colour_two_words(explorer, word, uncoloured, colours)
    any_left = zeros()
    for block in range(explorer.blocks):
        left = block_of(uncoloured, block)
        for colour in range(colours):
            members = row_of(explorer, explorer.classes, colour)
            set_block(members, block, block_of(members, block) & left)
            left ^= block_of(members, block)
        set_block(uncoloured, block, left)
        any_left |= left
    return occupied_lanes(any_left) != 0
