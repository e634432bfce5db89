"""Which candidates the exact search must branch on: those that colouring cannot show to be harmless.

A clique takes at most one vertex from each colour. So candidates that fit in as many colours as the gap to
the best clique allows cannot beat it on their own.
"""

from cpu_fallback.exact.explorer import (
    Explorer,
    block_of,
    copy_row,
    row_of,
    set_block,
    size_of,
    toggle,
    used_words,
)
from cpu_fallback.exact.logs import log, log_line, log_word
from cpu_fallback.jit.blocks import Words, lane, occupied_lanes, splat, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import lowest_bit
from cpu_fallback.layout import BLOCK_WORDS
from cpu_fallback.proof_lines import DROP, GREEDY, PROPAGATION

_NONE, _SEVERAL = -1, -2
_FREE, _ALONE, _STRUCK, _UNTRIED = range(4)  # the rows of `marks`


@inlined
def fill_class(explorer: Explorer, colour: int, uncoloured: Words) -> int:
    """A maximal independent set of the uncoloured vertices, taken in order. Returns its size."""
    members, size = row_of(explorer, explorer.classes, colour), 0
    copy_row(explorer, members, uncoloured)
    for block in range(explorer.blocks):
        fitting = block_of(uncoloured if block == 0 else members, block)
        for word in range(block * BLOCK_WORDS, min(used_words(explorer), (block + 1) * BLOCK_WORDS)):
            left = lane(fitting, word & 7) if word else uncoloured[0]
            while left:
                vertex = 64 * word + lowest_bit(left)
                neighbours, explorer.colour_of[vertex] = row_of(explorer, explorer.matrix, vertex), colour
                size += 1
                left &= (left - 1) & ~neighbours[word]
                fitting &= ~block_of(neighbours, block)
                for later in range(block + 1, explorer.blocks):
                    set_block(members, later, block_of(members, later) & ~block_of(neighbours, later))
        set_block(members, block, fitting)
    return size


@inlined
def only_common(explorer: Explorer, one: Words, other: Words) -> int:
    """The one vertex in both sets, or _NONE, or _SEVERAL."""
    vertex = _NONE
    for block in range(explorer.blocks):
        common = block_of(one, block) & block_of(other, block)
        columns = occupied_lanes(common)
        if occupied_lanes(common & (common - splat(1))) | columns & (columns - 1):
            return _SEVERAL
        if columns:
            if vertex != _NONE:
                return _SEVERAL
            word = block * BLOCK_WORDS + lowest_bit(columns)
            vertex = 64 * word + lowest_bit(one[word] & other[word])
    return vertex


@inlined
def first_vertex(explorer: Explorer, row: Words) -> int:
    for block in range(explorer.blocks):
        columns = occupied_lanes(block_of(row, block))
        if columns:
            word = block * BLOCK_WORDS + lowest_bit(columns)
            return 64 * word + lowest_bit(row[word])
    return _NONE


@inlined
def spend_colours(explorer: Explorer, emptied: Words, units: int) -> None:
    """Give up the emptied class, and those whose last vertices emptied it."""
    needed, free = row_of(explorer, explorer.spare, units + 1), row_of(explorer, explorer.marks, _FREE)
    copy_row(explorer, needed, emptied)
    spent, spent_count = explorer.residues, 0  # That list is free where there are no weights.
    for unit in range(units - 1, -1, -1):
        before, struck = row_of(explorer, explorer.spare, unit), zeros()
        neighbours = row_of(explorer, explorer.matrix, explorer.listed[unit])
        for block in range(explorer.blocks):
            struck |= block_of(needed, block) & block_of(before, block) & ~block_of(neighbours, block)
        if occupied_lanes(struck):
            colour = explorer.colour_of[explorer.listed[unit]]
            members = row_of(explorer, explorer.classes, colour)
            if explorer.logs:
                spent[spent_count], spent_count = colour, spent_count + 1
            for block in range(explorer.blocks):
                set_block(needed, block, block_of(needed, block) | block_of(members, block))
    for block in range(explorer.blocks):
        set_block(free, block, block_of(free, block) & ~block_of(needed, block))
    for place in range(spent_count - 1, -1, -1):
        log(explorer, spent[place])


@inlined
def propagate(explorer: Explorer, vertex: int) -> bool:
    """Li and Quan's unit propagation. Is the vertex harmless?

    Suppose that a clique has the vertex and one of every free class. A class with one possible vertex left
    forces that one. If a class is emptied, the vertex and the classes involved count for one less.
    Only a class that has just lost a vertex, or never had a second, needs a look.
    """
    free, alone = row_of(explorer, explorer.marks, _FREE), row_of(explorer, explorer.marks, _ALONE)
    struck, untried = row_of(explorer, explorer.marks, _STRUCK), row_of(explorer, explorer.marks, _UNTRIED)
    possible, neighbours, units = explorer.spare, row_of(explorer, explorer.matrix, vertex), 0
    for block in range(explorer.blocks):
        set_block(possible, block, block_of(free, block) & block_of(neighbours, block))
        set_block(struck, block, block_of(free, block) & ~block_of(neighbours, block))
        set_block(untried, block, block_of(free, block) & block_of(alone, block))
    while True:
        member = first_vertex(explorer, struck)
        if member == _NONE:
            member = first_vertex(explorer, untried)
            if member == _NONE:
                return False
        explorer.state.clock += 2 * explorer.blocks
        members = row_of(explorer, explorer.classes, explorer.colour_of[member])
        forced = only_common(explorer, members, possible)
        if forced == _NONE:
            log_line(explorer, PROPAGATION, vertex)
            spend_colours(explorer, members, units)
            log(explorer, explorer.colour_of[member])
            return True
        if forced != _SEVERAL:
            explorer.listed[units], units = forced, units + 1
            narrowed, neighbours = row_of(explorer, explorer.spare, units), row_of(explorer, explorer.matrix, forced)
            for block in range(explorer.blocks):
                set_block(narrowed, block, block_of(possible, block) & block_of(neighbours, block))
                set_block(
                    struck, block, block_of(struck, block) | block_of(possible, block) & ~block_of(neighbours, block)
                )
                set_block(untried, block, block_of(untried, block) & ~block_of(members, block))
            possible = narrowed
        for block in range(explorer.blocks):
            set_block(struck, block, block_of(struck, block) & ~block_of(members, block))


@inlined
def keep_supported(explorer: Explorer, candidates: Words, members: Words) -> int:
    """Strike the candidates that are neither in a class nor adjacent to any of it. Not zero if there was one."""
    struck = zeros()
    for block in range(explorer.blocks):
        set_block(members, block, block_of(members, block) & block_of(candidates, block))
    for block in range(explorer.blocks):
        supported = block_of(members, block)
        for word in range(used_words(explorer)):
            left = members[word]
            while left:
                supported |= block_of(row_of(explorer, explorer.matrix, 64 * word + lowest_bit(left)), block)
                left &= left - 1
        unsupported = block_of(candidates, block) & ~supported
        struck |= unsupported
        columns = occupied_lanes(unsupported) if explorer.logs else 0
        while columns:
            log_word(explorer, block * BLOCK_WORDS + lowest_bit(columns), lane(unsupported, lowest_bit(columns)))
            columns &= columns - 1
        set_block(candidates, block, block_of(candidates, block) & supported)
    return occupied_lanes(struck)


@inlined
def filter_classes(explorer: Explorer, candidates: Words, branches: Words, gap: int) -> None:
    """CliSAT's filter, for candidates in just `gap + 1` classes: a better clique needs one of every class.

    The smallest class becomes the branches.
    """
    colour = unchanged = smallest = 0
    while unchanged <= gap:
        unchanged = (
            1 if keep_supported(explorer, candidates, row_of(explorer, explorer.classes, colour)) else unchanged + 1
        )
        explorer.state.clock += 2 * explorer.blocks
        colour = colour + 1 if colour < gap else 0
    for colour in range(gap + 1):
        if size_of(explorer, row_of(explorer, explorer.classes, colour)) <= size_of(
            explorer, row_of(explorer, explorer.classes, smallest)
        ):
            smallest = colour
    copy_row(explorer, branches, row_of(explorer, explorer.classes, smallest))


@inlined
def prune_by_colours(explorer: Explorer, candidates: Words, branches: Words, gap: int, filtering: int) -> None:
    free, alone = row_of(explorer, explorer.marks, _FREE), row_of(explorer, explorer.marks, _ALONE)
    for block in range(explorer.blocks):
        set_block(alone, block, zeros())
    for colour in range(gap):
        members, left = row_of(explorer, explorer.classes, colour), zeros()
        is_alone = splat(0 - (fill_class(explorer, colour, branches) == 1))
        for block in range(explorer.blocks):
            set_block(alone, block, block_of(alone, block) | block_of(members, block) & is_alone)
            set_block(branches, block, block_of(branches, block) ^ block_of(members, block))
            left |= block_of(branches, block)
        if not occupied_lanes(left):
            log_line(explorer, GREEDY, gap)
            return
    if filtering and gap > 0 and fill_class(explorer, gap, branches) == size_of(explorer, branches):
        log_line(explorer, GREEDY, gap + 1)
        log(explorer, DROP)
        filter_classes(explorer, candidates, branches, gap)
        return
    if gap > 0:
        log_line(explorer, GREEDY, gap)
    for block in range(explorer.blocks):
        set_block(free, block, block_of(candidates, block) & ~block_of(branches, block))
    for word in range(used_words(explorer)):
        untried = branches[word]
        while untried and first_vertex(explorer, free) != _NONE:
            vertex = 64 * word + lowest_bit(untried)
            untried &= untried - 1
            if propagate(explorer, vertex):
                toggle(explorer, branches, vertex)


@inlined
def prune_by_weights(explorer: Explorer, branches: Words, gap: int) -> None:
    """Each colour weighs what its lightest vertex does, and the rest of a heavier one is coloured again."""
    residues, members, uncovered = explorer.residues, explorer.classes, explorer.spare
    copy_row(explorer, uncovered, branches)
    for word in range(used_words(explorer)):
        left = uncovered[word]
        while left:
            vertex = 64 * word + lowest_bit(left)
            left &= left - 1
            residues[vertex] = explorer.weights[vertex]
            if residues[vertex] > gap:
                toggle(explorer, uncovered, vertex)
    listed = explorer.listed
    if gap > 0:
        log_line(explorer, GREEDY, gap)
    while gap > 0:
        fill_class(explorer, 0, uncovered)
        count, lightest = 0, gap + 1
        for word in range(used_words(explorer)):
            left = members[word]
            while left:
                vertex = listed[count] = 64 * word + lowest_bit(left)
                left &= left - 1
                count, lightest = count + 1, min(lightest, residues[vertex])
        if count == 0:
            return
        explorer.state.clock += 4 + 2 * count
        lightest = lightest if lightest <= gap else 0
        gap -= lightest
        for place in range(count):
            vertex = listed[place]
            residues[vertex] -= lightest
            if residues[vertex] == 0:
                toggle(explorer, branches, vertex)
            if residues[vertex] == 0 or residues[vertex] > gap:
                toggle(explorer, uncovered, vertex)
