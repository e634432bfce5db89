"""Lists all cliques above the floor, or the maximal ones by Bron and Kerbosch's search with Tomita's pivot.

A clique is maximal if no vertex is adjacent to all of it. That may be one of the root's later neighbours, which the
explorer numbers, or one of its earlier neighbours. Those never enter a clique here, so they need only a row each.
"""

from typing import NamedTuple

from cpu_fallback.core.replica import NOBODY, Job
from cpu_fallback.exact.explorer import (
    Explorer,
    block_of,
    clear_row,
    copy_row,
    open_explorer,
    row_of,
    set_block,
    size_of,
    used_words,
)
from cpu_fallback.exact.neighbourhood import fill_table, gather_row, place_in
from cpu_fallback.exact.pruning import prune_by_colours
from cpu_fallback.exact.sharing import hand_over, is_idle, next_giver
from cpu_fallback.exact.tree import TICKS_PER_NODE, branch, last_vertex, open_next_root
from cpu_fallback.jit.blocks import Words, bit_counts, lane_sum, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset, part_of
from cpu_fallback.jit.words import lowest_bit, widened
from cpu_fallback.layout import LISTED_WORDS, TICKS_PER_STEP


class Extenders(NamedTuple):
    """The vertices that are adjacent to the whole path."""

    later: Words  # by depth: a row of the explorer's own, the candidates among them
    earlier: Words  # numbers of rows in `earlier_rows`. Each depth has the first few, in any order.
    earlier_counts: Words  # by depth
    earlier_rows: Words


@inlined
def open_extenders(job: Job, index: int) -> Extenders:
    later, earlier = part_of(job.later, index), part_of(job.earlier, index)
    return Extenders(later, earlier, part_of(job.earlier_counts, index), part_of(job.earlier_rows, index))


@inlined
def gather_earlier(job: Job, explorer: Explorer, extenders: Extenders, table: Words) -> None:
    """Gather the root's earlier neighbours that could extend a clique above the floor."""
    state, count = explorer.state, 0
    mask = 0 if job.row_words else fill_table(table, explorer.names, state.size)
    for at in range(job.earlier_offsets[state.root], job.earlier_offsets[state.root + 1]):
        vertex, row = job.earlier_listed[at], row_of(explorer, extenders.earlier_rows, count)
        if job.row_words:
            source = offset(job.rows, vertex * job.row_words)
            gather_row(explorer, row, source, job.row_words, explorer.names, state.size)
            state.clock += 1 + (state.size >> 4)
        else:
            clear_row(explorer, row)
            state.clock += 1 + (job.offsets[vertex + 1] - job.offsets[vertex] >> 1)
            for entry in range(job.offsets[vertex], job.offsets[vertex + 1]):
                place = place_in(table, mask, widened(job.listed[entry]))
                if place != NOBODY:
                    row[place >> 6] |= 1 << (place & 63)
        extenders.earlier[count] = count
        count += size_of(explorer, row) >= max(state.floor, min(state.size, 1))
    extenders.earlier_counts[0] = count
    copy_row(explorer, extenders.later, explorer.candidates)


@inlined
def narrow(explorer: Explorer, extenders: Extenders, depth: int) -> None:
    """Narrow the sets of the depth above to the neighbours of the vertex that was chosen there."""
    vertex, count = explorer.path[depth - 1], 0
    above, later = row_of(explorer, extenders.later, depth - 1), row_of(explorer, extenders.later, depth)
    for block in range(explorer.blocks):
        set_block(later, block, block_of(above, block) & block_of(row_of(explorer, explorer.matrix, vertex), block))
    for place in range(extenders.earlier_counts[depth - 1]):
        number = extenders.earlier[place]
        adjacent = row_of(explorer, extenders.earlier_rows, number)[vertex >> 6] >> (vertex & 63) & 1
        extenders.earlier[place], extenders.earlier[count] = extenders.earlier[count], number
        count += adjacent
    extenders.earlier_counts[depth] = count
    explorer.state.clock += extenders.earlier_counts[depth - 1] >> 2


@inlined
def count_outside(explorer: Explorer, candidates: Words, neighbours: Words) -> int:
    counts = zeros()
    for block in range(explorer.blocks):
        counts += bit_counts(block_of(candidates, block) & ~block_of(neighbours, block))
    return lane_sum(counts)


@inlined
def prune_by_pivot(explorer: Explorer, extenders: Extenders, depth: int, count: int) -> int:
    """A maximal clique has a vertex that is not adjacent to the pivot. Those become the branches, if they are fewer."""
    candidates, later = row_of(explorer, explorer.candidates, depth), row_of(explorer, extenders.later, depth)
    fewest, pivot = count, candidates
    for place in range(extenders.earlier_counts[depth]):
        neighbours = row_of(explorer, extenders.earlier_rows, extenders.earlier[place])
        outside = count_outside(explorer, candidates, neighbours)
        fewest, pivot = min(outside, fewest), neighbours if outside < fewest else pivot
    for word in range(used_words(explorer)):
        left = later[word]
        while left and fewest > 1:
            neighbours, left = row_of(explorer, explorer.matrix, 64 * word + lowest_bit(left)), left & (left - 1)
            outside = count_outside(explorer, candidates, neighbours)
            fewest, pivot = min(outside, fewest), neighbours if outside < fewest else pivot
    for block in range(explorer.blocks if fewest < count else 0):
        set_block(
            row_of(explorer, explorer.branches, depth), block, block_of(candidates, block) & ~block_of(pivot, block)
        )
    return fewest


@inlined
def keep_clique(job: Job, explorer: Explorer, index: int, depth: int) -> None:
    """Each vertex goes with its clique's number, so that one sort puts them all in order."""
    state = explorer.state
    if not job.only_counting:
        members, number = offset(part_of(job.members, index), state.members), state.found << 32
        members[0], state.members = number | state.root, state.members + depth + 1
        for place in range(depth):
            members[1 + place] = number | explorer.names[explorer.path[place]]
    state.found += 1


@inlined
def weight_bounds(job: Job, explorer: Explorer, depth: int) -> tuple[int, int]:
    """Return the weight of the node's clique, and the most that one below it can have. Both are 0 with no weights."""
    if not job.has_weights:
        return 0, 0
    weight, candidates, gains = job.vertex_weights[explorer.state.root], row_of(explorer, explorer.candidates, depth), 0
    for place in range(depth):
        weight += job.vertex_weights[explorer.names[explorer.path[place]]]
    for word in range(used_words(explorer)):
        left = candidates[word]
        while left:
            gains += max(job.vertex_weights[explorer.names[64 * word + lowest_bit(left)]], 0)
            left &= left - 1
    return weight, weight + gains


@inlined
def visit(job: Job, explorer: Explorer, extenders: Extenders, index: int) -> None:
    """Look at the node below the current one. Go down to it unless it is a leaf or is pruned."""
    state, depth = explorer.state, explorer.state.depth + 1
    candidates, branches = row_of(explorer, explorer.candidates, depth), row_of(explorer, explorer.branches, depth)
    count, gap = size_of(explorer, candidates), state.floor - depth - 1
    state.clock += TICKS_PER_NODE + count * explorer.blocks
    if count <= gap or (count and depth + 1 == job.max_size):
        return
    if weight_bounds(job, explorer, depth)[1] < job.min_weight:
        return
    is_leaf = count == 0
    copy_row(explorer, branches, candidates)
    if gap > 0:
        prune_by_colours(explorer, candidates, branches, gap, 0)
        count = size_of(explorer, branches)
        if count == 0:
            return
    if depth:
        narrow(explorer, extenders, depth)
    else:
        gather_earlier(job, explorer, extenders, part_of(job.hash_table, index))
    if is_leaf:
        if extenders.earlier_counts[depth] + size_of(explorer, row_of(explorer, extenders.later, depth)) == 0:
            keep_clique(job, explorer, index, depth)
    elif prune_by_pivot(explorer, extenders, depth, count):
        state.depth = depth


@inlined
def visit_any(job: Job, explorer: Explorer, index: int) -> None:
    """This is `visit` for cliques that need not be maximal."""
    state, depth = explorer.state, explorer.state.depth + 1
    candidates, branches = row_of(explorer, explorer.candidates, depth), row_of(explorer, explorer.branches, depth)
    count, gap = size_of(explorer, candidates), state.floor - depth - 1
    state.clock += TICKS_PER_NODE + count * explorer.blocks * (gap > 1)
    weight, most_weight = weight_bounds(job, explorer, depth)
    if gap < 0 and weight >= job.min_weight:
        keep_clique(job, explorer, index, depth)
    if count > max(gap, 0) and depth + 1 < job.max_size and most_weight >= job.min_weight:
        copy_row(explorer, branches, candidates)
        if gap > 1:
            prune_by_colours(explorer, candidates, branches, gap, 0)
        state.depth = depth


@inlined
def step_down(job: Job, explorer: Explorer, index: int, limit: int) -> bool:
    """Find the next node to visit. Return False once the clock or the roots have run out."""
    state = explorer.state
    while state.clock < limit:
        if state.depth >= state.base:
            vertex = last_vertex(explorer, row_of(explorer, explorer.branches, state.depth))
            if vertex != NOBODY:
                branch(explorer, vertex)
                return True
            state.depth -= 1
        elif state.next_root >= job.vertices:
            break
        elif open_next_root(job, explorer, index):
            return True
    return False


def list_cliques(job: Job, index: int, until: int, blocks: int) -> None:
    explorer, extenders, limit = open_explorer(job, index, blocks), open_extenders(job, index), until * TICKS_PER_STEP
    while explorer.state.members < LISTED_WORDS and step_down(job, explorer, index, limit):
        if job.only_maximal:
            visit(job, explorer, extenders, index)
        else:
            visit_any(job, explorer, index)
    explorer.state.clock = max(explorer.state.clock, limit)


@inlined
def hand_over_extenders(taker: Explorer, taken: Extenders, given: Extenders) -> None:
    depth = taker.state.depth
    copy_row(taker, row_of(taker, taken.later, depth), row_of(taker, given.later, depth))
    taken.earlier_counts[depth] = given.earlier_counts[depth]
    for place in range(given.earlier_counts[depth]):
        taken.earlier[place] = place
        copy_row(
            taker, row_of(taker, taken.earlier_rows, place), row_of(taker, given.earlier_rows, given.earlier[place])
        )


def share_listing(job: Job, group: int) -> None:
    giver_index = 0
    for index in range(job.group_size):
        taker = open_explorer(job, index, job.blocks)
        if is_idle(job, taker):
            giver_index = next_giver(job, giver_index)
            if giver_index == NOBODY:
                return
            hand_over(open_explorer(job, giver_index, job.blocks), taker)
            hand_over_extenders(taker, open_extenders(job, index), open_extenders(job, giver_index))
