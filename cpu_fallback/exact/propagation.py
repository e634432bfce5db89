"""Li and Quan's unit propagation, which shows that a vertex beyond the classes is harmless.

Suppose that a clique has the vertex and one of every free class. A class with one possible vertex left forces that one.
If a class is emptied, the vertex and the classes involved count for one less, and those classes are *spent*.
All classes are looked at in each round. So it finds the shallowest conflict, which spends the fewest.
"""

from cpu_fallback.exact.explorer import Explorer, block_of, copy_row, row_of, set_block, used_words
from cpu_fallback.exact.logs import log, log_line
from cpu_fallback.jit.blocks import Words, load, occupied_lanes, splat, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.jit.words import bit_count, either, lowest_bit
from cpu_fallback.layout import BLOCK_WORDS, WORD_BITS
from cpu_fallback.proof_lines import PROPAGATION

_NONE, _SEVERAL = -1, -2
_FREE, _WAITING = range(2)  # the rows of `marks`, which have a bit for each class


@inlined
def only_common(explorer: Explorer, one: Words, other: Words) -> int:
    """Return the one vertex in both sets, or _SEVERAL. They have one, and all that they have lie at the same bit."""
    word = count = 0
    for block in range(explorer.blocks):
        columns = occupied_lanes(block_of(one, block) & block_of(other, block))
        word = either(columns != 0, block * BLOCK_WORDS + lowest_bit(columns), word)
        count += bit_count(columns)
    return 64 * word + lowest_bit(one[word] & other[word]) if count == 1 else _SEVERAL


@inlined
def free_the_classes(explorer: Explorer, colours: int) -> None:
    """Free the classes, and copy them word by word, so that one block holds the same word of eight."""
    free = row_of(explorer, explorer.marks, _FREE)
    for first in range(0, colours, WORD_BITS):
        free[first >> 6] = ~(-2 << min(colours - first, WORD_BITS) - 1)
    for word in range(used_words(explorer)):
        same_words = offset(explorer.classes_by_word, word * explorer.capacity)
        for colour in range(colours):
            same_words[colour] = row_of(explorer, explorer.classes, colour)[word]


@inlined
def look_at_classes(explorer: Explorer, possible: Words, first: int, colours: int) -> tuple[int, int]:
    """Of up to 64 classes, flag those that have any possible vertex, and those that surely have several."""
    filled = several = 0
    for eighth in range(0, min(colours - first, WORD_BITS), BLOCK_WORDS):
        folded = zeros()
        for word in range(used_words(explorer)):
            folded |= load(explorer.classes_by_word, word * explorer.capacity + first + eighth) & splat(possible[word])
        filled |= occupied_lanes(folded) << eighth
        several |= occupied_lanes(folded & (folded - splat(1))) << eighth
    explorer.state.clock += 2 + min(colours - first, WORD_BITS) * used_words(explorer) // 32
    return filled, several


@inlined
def spend_classes(explorer: Explorer, vertex: int, emptied: int, units: int) -> None:
    """Give up the emptied class, and those whose last vertices emptied it."""
    needed, free = row_of(explorer, explorer.spare, units + 1), row_of(explorer, explorer.marks, _FREE)
    copy_row(explorer, needed, row_of(explorer, explorer.classes, emptied))
    free[emptied >> 6] ^= 1 << (emptied & 63)
    spent, spent_count = explorer.residues, 0  # That list is free where there are no weights.
    for unit in range(units - 1, -1, -1):
        before, after = row_of(explorer, explorer.spare, unit), row_of(explorer, explorer.spare, unit + 1)
        struck = zeros()
        for block in range(explorer.blocks):
            struck |= block_of(needed, block) & (block_of(before, block) ^ block_of(after, block))
        colour, is_needed = explorer.listed[unit], either(occupied_lanes(struck) != 0, -1, 0)
        members = row_of(explorer, explorer.classes, colour)
        for block in range(explorer.blocks):
            set_block(needed, block, block_of(needed, block) | block_of(members, block) & splat(is_needed))
        free[colour >> 6] ^= 1 << (colour & 63) & is_needed
        if explorer.logs:
            spent[spent_count], spent_count = colour, spent_count - is_needed
    log_line(explorer, PROPAGATION, vertex)
    for place in range(spent_count - 1, -1, -1):
        log(explorer, spent[place])
    log(explorer, emptied)


@inlined
def force(explorer: Explorer, colour: int, vertex: int, units: int) -> None:
    """Row `units` of `spare` has the vertices that are possible before it, and the next gets those after it."""
    before, after = row_of(explorer, explorer.spare, units), row_of(explorer, explorer.spare, units + 1)
    for block in range(explorer.blocks):
        set_block(after, block, block_of(before, block) & block_of(row_of(explorer, explorer.matrix, vertex), block))
    explorer.listed[units] = colour
    explorer.state.clock += 2 * explorer.blocks


@inlined
def find_conflict(explorer: Explorer, colours: int) -> tuple[int, int]:
    """Return the class that is emptied, or _NONE, and the count of forced vertices."""
    waiting, units, units_before = row_of(explorer, explorer.marks, _WAITING), 0, -1
    while units > units_before:
        units_before = units
        for first in range(0, colours, WORD_BITS):
            looked_at = row_of(explorer, explorer.spare, units)  # So no class waits for the vertex of the last.
            filled, several = look_at_classes(explorer, looked_at, first, colours)
            if waiting[first >> 6] & ~filled:
                return first + lowest_bit(waiting[first >> 6] & ~filled), units
            narrow = waiting[first >> 6] & ~several
            while narrow:
                colour = first + lowest_bit(narrow)
                forced = only_common(explorer, row_of(explorer, explorer.classes, colour), looked_at)
                if forced != _SEVERAL:
                    if not row_of(explorer, explorer.spare, units)[forced >> 6] >> (forced & 63) & 1:
                        return colour, units
                    force(explorer, colour, forced, units)
                    waiting[first >> 6] ^= narrow & -narrow
                    units += 1
                narrow &= narrow - 1
    return _NONE, units


@inlined
def propagate(explorer: Explorer, vertex: int, colours: int) -> bool:
    """Tell whether the vertex is harmless."""
    free, waiting = row_of(explorer, explorer.marks, _FREE), row_of(explorer, explorer.marks, _WAITING)
    any_free = 0
    for word in range((colours + 63) >> 6):
        waiting[word] = free[word]
        any_free |= free[word]
    if not any_free:
        return False
    copy_row(explorer, explorer.spare, row_of(explorer, explorer.matrix, vertex))
    emptied, units = find_conflict(explorer, colours)
    if emptied != _NONE:
        spend_classes(explorer, vertex, emptied, units)
    return emptied != _NONE
