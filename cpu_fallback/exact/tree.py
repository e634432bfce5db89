"""An explorer's way through its search tree: from root to root, and down a branch."""

from cpu_fallback.core.replica import NOBODY, Job
from cpu_fallback.exact.explorer import Explorer, block_of, row_of, set_block, toggle
from cpu_fallback.exact.neighbourhood import build_neighbourhood, could_outweigh, list_later_neighbours, log_root
from cpu_fallback.jit.blocks import Words, occupied_lanes
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import part_of
from cpu_fallback.jit.words import bit_length
from cpu_fallback.layout import BLOCK_WORDS, WHOLE_TREE

TICKS_PER_NODE = 8


@inlined
def last_vertex(explorer: Explorer, row: Words) -> int:
    for block in range(explorer.blocks - 1, -1, -1):
        columns = occupied_lanes(block_of(row, block))
        if columns:
            word = block * BLOCK_WORDS + bit_length(columns) - 1
            return 64 * word + bit_length(row[word]) - 1
    return NOBODY


@inlined
def open_next_root(job: Job, explorer: Explorer, index: int) -> bool:
    """Tell whether there is a new neighbourhood to visit."""
    state, members = explorer.state, explorer.listed
    count, state.root = list_later_neighbours(job, state.next_root, members), job.order[state.next_root]
    gap = state.floor - job.weights[state.root]
    promising = not job.finished_before[state.next_root] and could_outweigh(job, members, count, gap)
    if promising and not state.paid:  # The clock pays first, so that a small share never builds a large matrix.
        state.clock, state.paid = state.clock + count * (count >> (2 if explorer.blocks == 1 else 0)), 1
        return False
    state.clock += 1 + (job.vertices - state.next_root >> 3 if job.row_words else count >> 3)
    state.next_root, state.paid, state.base, state.depth = state.next_root + job.group_size, 0, 0, -1
    if promising:
        build_neighbourhood(job, explorer, part_of(job.hash_table, index), count, gap)
        if explorer.logs:
            log_root(job, explorer, count)
    else:
        state.settled += WHOLE_TREE // job.vertices
    return promising


@inlined
def branch(explorer: Explorer, vertex: int) -> None:
    depth, neighbours = explorer.state.depth, row_of(explorer, explorer.matrix, vertex)
    candidates, narrowed = (
        row_of(explorer, explorer.candidates, depth),
        row_of(explorer, explorer.candidates, depth + 1),
    )
    for block in range(explorer.blocks):
        set_block(narrowed, block, block_of(candidates, block) & block_of(neighbours, block))
    toggle(explorer, candidates, vertex)
    toggle(explorer, row_of(explorer, explorer.branches, depth), vertex)
    explorer.path[depth] = vertex
