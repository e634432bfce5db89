"""Add, drop and swap, on bit-sliced counts of the members that each vertex misses."""

from typing import NamedTuple

from cpu_fallback.core.replica import (
    Replica,
    copy,
    flip,
    flip_in_block,
    get,
    non_neighbours_of,
    padding,
    put,
    vertex_at,
    weight_of,
    word_of,
)
from cpu_fallback.core.selection import nth_vertex, tally_of
from cpu_fallback.jit.blocks import Block, occupied_lanes, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import lowest_bit, rarely
from cpu_fallback.layout import (
    ADDABLE,
    BARRED,
    BEST,
    BLOCK_WORDS,
    CLIQUE,
    EPOCH_BEST,
    FAR,
    HIGH_MISSES,
    LEVEL,
    LOW_PLANES,
    MISSES,
    SAVED,
    SAVED_HIGH,
    TIES,
)


class Available(NamedTuple):
    """Whether ADDABLE and LEVEL hold any vertex."""

    can_add: bool
    can_swap: bool


@inlined
def _carry_into_high_planes(replica: Replica, block: int, carry: Block, down: Block) -> None:
    if rarely(occupied_lanes(carry)):
        far = padding(replica, block)
        for plane in range(replica.high_planes):
            old = get(replica, HIGH_MISSES + plane, block)
            put(replica, HIGH_MISSES + plane, block, old ^ carry)
            far |= old ^ carry
            carry &= old ^ down
        put(replica, FAR, block, far)


@inlined
def _count_misses(replica: Replica, block: int, up: Block, down: Block) -> tuple[Block, Block]:
    """Count one more for `up` and one fewer for `down`. Returns who has an odd count, and who 2 or more."""
    carry, odd, several = up ^ down, zeros(), get(replica, FAR, block)
    for plane in range(LOW_PLANES):
        old = get(replica, MISSES + plane, block)
        put(replica, MISSES + plane, block, old ^ carry)
        if plane == 0:
            odd = old ^ carry
        elif plane == 1:
            several |= old ^ carry | carry & (old ^ down)
        else:  # A count of 4 or more cannot fall to 1, so the next draw need not wait for the carries.
            several |= old
        carry &= old ^ down
    _carry_into_high_planes(replica, block, carry, down)
    return odd, several


@inlined
def change_membership(replica: Replica, vertex: int, sign: int) -> None:
    flip(replica, CLIQUE, vertex)
    replica.state.size += sign
    replica.state.weight += sign * weight_of(replica, vertex)


@inlined
def _recount(replica: Replica, entering: int | None, leaving: int | None) -> Available:
    """CLIQUE must hold the vertex that enters, and may still hold one that this displaces."""
    any_addable = any_level = zeros()
    for block in range(replica.blocks):
        up, down = non_neighbours_of(replica, entering, block), non_neighbours_of(replica, leaving, block)
        odd, several = _count_misses(replica, block, up, down)
        members = get(replica, CLIQUE, block) if leaving is None else get(replica, CLIQUE, block) & ~up
        free = ~(several | members | get(replica, BARRED, block))
        put(replica, ADDABLE, block, free & ~odd)
        put(replica, LEVEL, block, free & odd)
        any_addable |= free & ~odd
        any_level |= free & odd
    return Available(occupied_lanes(any_addable) != 0, occupied_lanes(any_level) != 0)


@inlined
def move(replica: Replica, entering: int | None, leaving: int | None) -> Available:
    """Let a vertex enter the clique or one leave, or neither, and find the new ADDABLE and LEVEL."""
    if entering is not None:
        flip_in_block(replica, CLIQUE, entering)
        replica.state.size += 1
        replica.state.weight += weight_of(replica, entering)
    if leaving is not None:
        change_membership(replica, leaving, -1)
    return _recount(replica, entering, leaving)


@inlined
def swap(replica: Replica, entering: int, leaving: int) -> Available:
    """Let a level vertex displace its conflict."""
    flip_in_block(replica, CLIQUE, entering)
    available = _recount(replica, entering, leaving)
    flip(replica, CLIQUE, leaving)  # Any earlier, it would stall the wide loads of that set.
    replica.state.weight += weight_of(replica, entering) - weight_of(replica, leaving)
    return available


@inlined
def list_vertex(replica: Replica, place: int, vertex: int) -> None:
    """List a vertex for `count_listed`. LEVEL is free until the next move."""
    replica.sets[LEVEL * BLOCK_WORDS + place] = vertex


@inlined
def count_listed(replica: Replica, count: int, down: Block) -> None:
    """Add the misses of up to eight listed vertices, or take them off. The planes stay in registers meanwhile."""
    for block in range(replica.blocks):
        ones, twos, fours = (
            get(replica, MISSES, block) ^ down,
            get(replica, MISSES + 1, block) ^ down,
            get(replica, MISSES + 2, block) ^ down,
        )
        eights = zeros()  # With so few vertices, nobody carries twice into the higher planes.
        for place in range(count):
            carry = non_neighbours_of(replica, word_of(replica, LEVEL, 0, place), block)
            ones, carry = ones ^ carry, ones & carry
            twos, carry = twos ^ carry, twos & carry
            fours, eights = fours ^ carry, eights | fours & carry
        put(replica, MISSES, block, ones ^ down)
        put(replica, MISSES + 1, block, twos ^ down)
        put(replica, MISSES + 2, block, fours ^ down)
        for plane in range(3, LOW_PLANES):
            old = get(replica, MISSES + plane, block)
            put(replica, MISSES + plane, block, old ^ eights)
            eights &= old ^ down
        _carry_into_high_planes(replica, block, eights, down)


@inlined
def drop_conflicts(replica: Replica, vertex: int) -> None:
    """Drop every member that is not adjacent to `vertex`. A move must follow."""
    listed = 0
    for first in range(0, replica.blocks, 8):
        # One word flags the words that hold a conflict, so that the loop below branches rarely.
        flags = 0
        for block in range(first, min(first + 8, replica.blocks)):
            conflicts = get(replica, CLIQUE, block) & non_neighbours_of(replica, vertex, block)
            put(replica, TIES, block, conflicts)
            put(replica, CLIQUE, block, get(replica, CLIQUE, block) ^ conflicts)
            flags |= occupied_lanes(conflicts) << (8 * (block - first))
        while flags:
            home, column = first + (lowest_bit(flags) >> 3), lowest_bit(flags) & 7
            flags &= flags - 1
            word = word_of(replica, TIES, home, column)
            while word:
                leaving = vertex_at(home, column, lowest_bit(word))
                word &= word - 1
                replica.state.size -= 1
                replica.state.weight -= weight_of(replica, leaving)
                list_vertex(replica, listed, leaving)
                listed += 1
                if listed == BLOCK_WORDS:
                    count_listed(replica, listed, ~zeros())
                    listed = 0
    if listed:
        count_listed(replica, listed, ~zeros())


@inlined
def empty_clique(replica: Replica) -> None:
    """Drop every member. A move must follow."""
    replica.state.size = replica.state.weight = 0
    for block in range(replica.blocks):
        put(replica, CLIQUE, block, zeros())
        put(replica, FAR, block, padding(replica, block))
        for plane in range(LOW_PLANES):
            put(replica, MISSES + plane, block, zeros())
        for plane in range(replica.high_planes):
            put(replica, HIGH_MISSES + plane, block, zeros())


@inlined
def take_clique(replica: Replica, set_id: int) -> Available:
    """Make a set the clique, and count its misses anew."""
    empty_clique(replica)
    tally = tally_of(replica, set_id)
    for rank in range(tally.total):
        member = nth_vertex(replica, set_id, tally, rank)
        change_membership(replica, member, 1)
        for block in range(replica.blocks):
            _count_misses(replica, block, non_neighbours_of(replica, member, block), zeros())
    return move(replica, None, None)


@inlined
def copy_clique(replica: Replica, target: int, source: int, high_target: int, high_source: int) -> None:
    """Copy a clique with its miss counts. That costs about one move, however many moves it undoes."""
    for block in range(replica.blocks):
        for set_id in range(CLIQUE + 1):
            put(replica, target + set_id, block, get(replica, source + set_id, block))
        for plane in range(replica.high_planes):
            put(replica, high_target + plane, block, get(replica, high_source + plane, block))


@inlined
def save_clique(replica: Replica) -> None:
    replica.state.saved_size, replica.state.saved_weight = replica.state.size, replica.state.weight
    copy_clique(replica, SAVED, MISSES, SAVED_HIGH, HIGH_MISSES)


@inlined
def restore_clique(replica: Replica) -> None:
    """Go back to the saved clique. A move must follow."""
    replica.state.size, replica.state.weight = replica.state.saved_size, replica.state.saved_weight
    copy_clique(replica, MISSES, SAVED, HIGH_MISSES, SAVED_HIGH)


@inlined
def leave_an_outsider(replica: Replica) -> None:
    """Only in a complete graph can the clique hold every vertex. It then starts over."""
    if replica.state.size == replica.vertices:
        empty_clique(replica)


@inlined
def keep_if_best(replica: Replica) -> None:
    state = replica.state
    if state.weight > state.epoch_best:
        state.epoch_best = state.weight
        copy(replica, EPOCH_BEST, CLIQUE)
        if state.weight > state.best:
            state.best, state.best_step, state.stagnant_rounds = state.weight, state.steps, 0
            copy(replica, BEST, CLIQUE)
