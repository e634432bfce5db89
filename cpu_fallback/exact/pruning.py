"""Which candidates the exact search must branch on: those that colouring cannot show to be harmless.

A clique takes at most one vertex from each colour. So candidates that fit in as many colours as the gap to
the best clique allows cannot beat it on their own.
"""

from cpu_fallback.exact.colouring import fill_class, fill_classes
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
from cpu_fallback.exact.propagation import free_the_classes, propagate
from cpu_fallback.jit.blocks import Words, lane, occupied_lanes, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import lowest_bit
from cpu_fallback.layout import BLOCK_WORDS
from cpu_fallback.proof_lines import DROP, GREEDY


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
    if gap > 0 and not fill_classes(explorer, branches, gap):
        log_line(explorer, GREEDY, gap)
        return
    if filtering and gap > 0 and fill_class(explorer, gap, branches) == size_of(explorer, branches):
        log_line(explorer, GREEDY, gap + 1)
        log(explorer, DROP)
        filter_classes(explorer, candidates, branches, gap)
        return
    if gap <= 0:
        return
    log_line(explorer, GREEDY, gap)
    free_the_classes(explorer, gap)
    for word in range(used_words(explorer)):
        untried = branches[word]
        while untried:
            vertex = 64 * word + lowest_bit(untried)
            untried &= untried - 1
            if propagate(explorer, vertex, gap):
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
