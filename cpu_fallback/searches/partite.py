"""Rosin's ULSA: hold one vertex of every colour class, and mend a conflict by a swap within a class.

The graph is numbered so that a class is a field of bits within one word, and has no non-edge inside. CLIQUE has the
held vertices, and their miss counts wrap. A conflict is two classes whose held vertices are not adjacent.
"""

from typing import NamedTuple

from cpu_fallback.core.randomness import below
from cpu_fallback.core.replica import (
    Job,
    Replica,
    are_non_adjacent,
    copy,
    flip,
    get,
    non_neighbours_of,
    open_unweighted,
    put,
    step_limit,
    word_of,
)
from cpu_fallback.jit.blocks import Words, occupied_lanes
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import part_of
from cpu_fallback.jit.words import bit_count, either, lowest_bit, nth_bit, rarely
from cpu_fallback.layout import BEST, CLIQUE, LISTED_CONFLICTS, LOW_PLANES, MISSES, RELISTING_CONFLICTS, TIES


class Classes(NamedTuple):
    held: Words  # by class
    changed_at: Words
    conflicts: Words  # each is `first << 16 | second`, and the record's `overlap` counts them
    members: Words  # by class: their bits within its word
    total: int
    shift: int  # from a vertex to its class


class Swaps(NamedTuple):
    change: int  # in the count of conflicts
    ties: int  # the members that make it, as bits of the class's word


@inlined
def best_swaps(replica: Replica, classes: Classes, colour: int) -> Swaps:
    held = classes.held[colour]
    ties, change = classes.members[colour] ^ 1 << (held & 63), 0
    for plane in range(LOW_PLANES - 1, -1, -1):
        word = word_of(replica, MISSES + plane, held >> 9, held >> 6 & 7)
        lower = ties & ~word
        ties, change = either(lower != 0, lower, ties), 2 * change + (lower == 0) - (word >> (held & 63) & 1)
    return Swaps(either(ties != 0, change, 1 << LOW_PLANES), ties)


@inlined
def exchange(replica: Replica, entering: int, leaving: int | None) -> None:
    """TIES becomes the held vertices that conflict with the one that enters."""
    for block in range(replica.blocks):
        up, down = non_neighbours_of(replica, entering, block), non_neighbours_of(replica, leaving, block)
        put(replica, TIES, block, up & get(replica, CLIQUE, block))
        carry = up ^ down
        for plane in range(LOW_PLANES):
            old = get(replica, MISSES + plane, block)
            put(replica, MISSES + plane, block, old ^ carry)
            carry &= old ^ down
    if leaving is not None:  # Neither conflicts with `entering`, and any earlier they would stall the wide loads.
        flip(replica, CLIQUE, leaving)
    flip(replica, CLIQUE, entering)


@inlined
def add_conflict(replica: Replica, classes: Classes, count: int, conflict: int) -> int:
    """The record's `stagnant_rounds` tells whether any was left out."""
    if rarely(count == LISTED_CONFLICTS):
        replica.state.stagnant_rounds = 1
        return count
    classes.conflicts[count] = conflict
    return count + 1


@inlined
def list_conflicts(replica: Replica, classes: Classes) -> int:
    count = replica.state.stagnant_rounds = 0
    for first in range(classes.total):
        for second in range(0 if replica.state.stagnant_rounds else first):
            if are_non_adjacent(replica, classes.held[first], classes.held[second]):
                count = add_conflict(replica, classes, count, first << 16 | second)
    return count


@inlined
def forget_conflicts(classes: Classes, count: int, colour: int) -> int:
    kept = 0
    for place in range(count):
        conflict = classes.conflicts[kept] = classes.conflicts[place]
        kept += (conflict >> 16 != colour) & (conflict & 0xFFFF != colour)
    return kept


@inlined
def add_new_conflicts(replica: Replica, classes: Classes, count: int, colour: int) -> int:
    for first in range(0, replica.blocks, 8):
        flags = 0
        for block in range(first, min(first + 8, replica.blocks)):
            flags |= occupied_lanes(get(replica, TIES, block)) << (8 * (block - first))
        while flags:
            place, flags = 8 * first + lowest_bit(flags), flags & (flags - 1)
            word = word_of(replica, TIES, place >> 3, place & 7)
            while word:
                other, word = (64 * place + lowest_bit(word)) >> classes.shift, word & (word - 1)
                count = add_conflict(replica, classes, count, colour << 16 | other)
    return count


@inlined
def keep_if_best(replica: Replica, size: int) -> None:
    """`size` held vertices are known to be a clique. The host picks them out of BEST."""
    state = replica.state
    if rarely(size > state.best) and not state.stagnant_rounds:
        state.best, state.best_step = size, state.steps
        copy(replica, BEST, CLIQUE)


@inlined
def choose_swap(replica: Replica, classes: Classes, conflict: int) -> tuple[int, int]:
    """Return a class and its tied members. The end that changed last is looked at only if the other would do harm."""
    first, second = conflict >> 16, conflict & 0xFFFF
    older = either(classes.changed_at[second] < classes.changed_at[first], second, first)
    newer, (change, ties) = first ^ second ^ older, best_swaps(replica, classes, older)
    if change > 0 and (classes.changed_at[newer] < replica.state.steps or not ties):
        other_change, other_ties = best_swaps(replica, classes, newer)
        lucky = below(replica, bit_count(ties) + bit_count(other_ties)) >= bit_count(ties)
        turns = other_change < change + lucky
        return either(turns, newer, older), either(turns, other_ties, ties)
    return older, ties


@inlined
def hold_any(replica: Replica, classes: Classes) -> None:
    for colour in range(classes.total):
        members = classes.members[colour]
        held = classes.held[colour] = colour << classes.shift & ~63 | nth_bit(
            members, below(replica, bit_count(members))
        )
        exchange(replica, held, None)
    replica.state.size, replica.state.stagnant_rounds = classes.total, 1


def partite_search(job: Job, index: int, until: int, blocks: int) -> None:
    replica, limit = open_unweighted(job, index, blocks), step_limit(job, index, until)
    state, own = (
        replica.state,
        (part_of(job.held, index), part_of(job.changed_at, index), part_of(job.conflicts, index)),
    )
    classes = Classes(own[0], own[1], own[2], job.members, job.classes, job.class_shift)
    if state.size == 0:
        hold_any(replica, classes)
    count = state.overlap
    while state.steps < limit:
        if rarely(state.stagnant_rounds) and count < RELISTING_CONFLICTS:
            count = list_conflicts(replica, classes)
            keep_if_best(replica, classes.total - count)
        if count == 0:
            break
        colour, ties = choose_swap(replica, classes, classes.conflicts[below(replica, count)])
        state.steps += 1
        if ties:
            leaving = classes.held[colour]
            entering = classes.held[colour] = leaving & ~63 | nth_bit(ties, below(replica, bit_count(ties)))
            classes.changed_at[colour] = state.steps
            exchange(replica, entering, leaving)
            kept = forget_conflicts(classes, count, colour)
            count = add_new_conflicts(replica, classes, kept, colour)
            keep_if_best(replica, classes.total - kept - (count > kept))
    for place in range(count, LISTED_CONFLICTS):
        classes.conflicts[place] = 0
    state.overlap, state.steps = count, max(state.steps, limit)
