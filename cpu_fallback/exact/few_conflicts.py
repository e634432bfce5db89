"""Colouring and unit propagation on lists of conflicts, for a wide neighbourhood that is nearly complete.

There a vertex has a few conflicts, and whole rows would be read to find them. The classes are the same as with rows.
"""

from typing import NamedTuple

from cpu_fallback.core.replica import NOBODY, Job
from cpu_fallback.exact.explorer import Explorer, block_of, copy_row, row_of, set_block, used_words
from cpu_fallback.exact.logs import log, log_line
from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset, part_of
from cpu_fallback.jit.words import either, lowest_bit
from cpu_fallback.layout import CONFLICT_LISTS, FEW_CONFLICTS, WORD_BITS
from cpu_fallback.proof_lines import GREEDY, PROPAGATION

_PAIRS_PER_CONFLICT = 160  # With fewer, rows are read sooner than lists.


class ConflictLists(NamedTuple):
    made: Words  # for which root, counted from 1, and whether its conflicts were few
    starts: Words  # by vertex: its first place in `conflicts`
    class_starts: Words  # by colour: its first place in `members`
    members: Words
    colour_of: Words  # by member
    struck_by: Words  # by member: the unit that made it impossible
    units: Words  # the colours that have one possible member, in the order of forcing. The first stands for the vertex.
    is_needed: Words  # by unit
    lone_colours: Words  # those of one member
    conflicts: Words  # in rising order for each vertex


@inlined
def open_lists(job: Job, index: int) -> ConflictLists:
    first, length = part_of(job.conflict_lists, index), job.capacity
    return ConflictLists(
        first,
        offset(first, length),
        offset(first, 2 * length),
        offset(first, 3 * length),
        offset(first, 4 * length),
        offset(first, 5 * length),
        offset(first, 6 * length),
        offset(first, 7 * length),
        offset(first, 8 * length),
        offset(first, CONFLICT_LISTS * length),
    )


@inlined
def holds(row: Words, vertex: int) -> int:
    return row[vertex >> 6] >> (vertex & 63) & 1


@inlined
def flip_in_word(row: Words, vertex: int) -> None:
    row[vertex >> 6] ^= 1 << (vertex & 63)


@inlined
def list_conflicts(explorer: Explorer, lists: ConflictLists) -> bool:
    """Tell whether they are few. Otherwise the lists are left unfinished."""
    size, count = explorer.state.size, 0
    most = min(FEW_CONFLICTS * size, size * size // _PAIRS_PER_CONFLICT)
    for vertex in range(size):
        for word in range(used_words(explorer)):
            others = ~row_of(explorer, explorer.matrix, vertex)[word] & ~(-2 << min(size - 64 * word, WORD_BITS) - 1)
            while others:
                if count == most:
                    return False
                other = lists.conflicts[count] = 64 * word + lowest_bit(others)
                others &= others - 1
                count += other != vertex
        lists.starts[vertex + 1] = count
    return True


@inlined
def suits_lists(job: Job, explorer: Explorer, lists: ConflictLists) -> bool:
    """The lists are made once for a root. That takes nothing from the clock, since a checkpoint does not keep them."""
    if explorer.blocks == 1 or job.weighted or job.by_colour:
        return False
    if lists.made[0] != explorer.state.root + 1:
        lists.made[0], lists.made[1] = explorer.state.root + 1, list_conflicts(explorer, lists)
    return lists.made[1] != 0


@inlined
def fill_listed_class(explorer: Explorer, lists: ConflictLists, colour: int, leader: int, uncoloured: Words) -> None:
    first = lists.class_starts[colour]
    lists.members[first], lists.colour_of[leader], end = leader, colour, first + 1
    flip_in_word(uncoloured, leader)
    for at in range(lists.starts[leader], lists.starts[leader + 1]):
        vertex = lists.conflicts[at]
        fits = holds(uncoloured, vertex)
        for place in range(first + 1, end if fits else first):
            fits &= ~holds(row_of(explorer, explorer.matrix, lists.members[place]), vertex)
        if fits:
            lists.members[end], lists.colour_of[vertex], end = vertex, colour, end + 1
            flip_in_word(uncoloured, vertex)
    lists.class_starts[colour + 1] = end


@inlined
def fill_listed_classes(explorer: Explorer, lists: ConflictLists, uncoloured: Words, colours: int) -> int:
    """Fill up to so many classes, and take their vertices out. Returns the count of lone colours."""
    colour = lone = 0
    for word in range(used_words(explorer)):
        while uncoloured[word] and colour < colours:
            fill_listed_class(explorer, lists, colour, 64 * word + lowest_bit(uncoloured[word]), uncoloured)
            lists.lone_colours[lone] = colour
            lone += lists.class_starts[colour + 1] == lists.class_starts[colour] + 1
            colour += 1
    return lone


@inlined
def keep_those_that_strike(explorer: Explorer, lists: ConflictLists, lone: int) -> int:
    """Keep the lone colours whose member has a conflict in some class, and return their count."""
    kept = 0
    for place in range(lone):
        colour = lists.lone_colours[kept] = lists.lone_colours[place]
        member, strikes = lists.members[lists.class_starts[colour]], 0
        for at in range(lists.starts[member], lists.starts[member + 1]):
            strikes |= holds(explorer.spare, lists.conflicts[at])
        kept += strikes
    return kept


@inlined
def possible_members(lists: ConflictLists, colour: int, possible: Words) -> tuple[int, int]:
    """Return their count, and the last of them."""
    count, last = 0, NOBODY
    for place in range(lists.class_starts[colour], lists.class_starts[colour + 1]):
        member = lists.members[place]
        count, last = count + holds(possible, member), either(holds(possible, member) != 0, member, last)
    return count, last


@inlined
def find_listed_conflict(explorer: Explorer, lists: ConflictLists, vertex: int, lone: int) -> tuple[int, int]:
    """Return the colour that is emptied, or NOBODY, and the count of units that were forced."""
    possible, waiting = row_of(explorer, explorer.spare, 1), 1
    copy_row(explorer, possible, explorer.spare)
    for place in range(lone):
        lists.units[waiting] = lists.lone_colours[place]
        waiting += holds(possible, lists.members[lists.class_starts[lists.lone_colours[place]]])
    unit, forced = 0, vertex
    while True:
        lists.is_needed[unit] = 0
        explorer.state.clock += 2 + 2 * (lists.starts[forced + 1] - lists.starts[forced])
        for at in range(lists.starts[forced], lists.starts[forced + 1]):
            struck = lists.conflicts[at]
            if holds(possible, struck):
                flip_in_word(possible, struck)
                lists.struck_by[struck] = unit
                left = possible_members(lists, lists.colour_of[struck], possible)[0]
                if left == 0:
                    return lists.colour_of[struck], unit + 1
                lists.units[waiting] = lists.colour_of[struck]
                waiting += left == 1
        unit += 1
        if unit == waiting:
            return NOBODY, unit
        forced = possible_members(lists, lists.units[unit], possible)[1]


@inlined
def spend_listed_class(explorer: Explorer, lists: ConflictLists, colour: int) -> None:
    """Its members are no longer free, and the units that struck any of them are needed."""
    possible = row_of(explorer, explorer.spare, 1)
    for place in range(lists.class_starts[colour], lists.class_starts[colour + 1]):
        member = lists.members[place]
        flip_in_word(explorer.spare, member)
        lists.is_needed[either(holds(possible, member) != 0, 0, lists.struck_by[member])] = 1


@inlined
def propagate_on_lists(explorer: Explorer, lists: ConflictLists, vertex: int, lone: int) -> bool:
    """Tell whether the vertex is harmless."""
    emptied, units = find_listed_conflict(explorer, lists, vertex, lone)
    if emptied == NOBODY:
        return False
    lists.units[units], lists.is_needed[units] = emptied, 1
    for unit in range(units, 0, -1):
        if lists.is_needed[unit]:
            spend_listed_class(explorer, lists, lists.units[unit])
    log_line(explorer, PROPAGATION, vertex)
    for unit in range(1, units + 1 if explorer.logs else 0):
        if lists.is_needed[unit]:
            log(explorer, lists.units[unit])
    return True


@inlined
def prune_on_lists(explorer: Explorer, lists: ConflictLists, candidates: Words, branches: Words, gap: int) -> None:
    """Row 0 of `spare` has the members of the classes that are free, and row 1 those that are still possible."""
    lone = fill_listed_classes(explorer, lists, branches, gap)
    log_line(explorer, GREEDY, gap)
    for block in range(explorer.blocks):
        set_block(explorer.spare, block, block_of(candidates, block) ^ block_of(branches, block))
    lone = keep_those_that_strike(explorer, lists, lone)
    for word in range(used_words(explorer)):
        untried = branches[word]
        while untried:
            vertex = 64 * word + lowest_bit(untried)
            untried &= untried - 1
            if propagate_on_lists(explorer, lists, vertex, lone):
                flip_in_word(branches, vertex)
