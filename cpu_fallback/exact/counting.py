"""Counts cliques without listing them, as in Jain and Seshadhri's "The Power of Pivoting for Exact Clique Counting".

Each vertex of a path is *held*, or is a *pivot*. A node stands for the cliques that have all its held vertices and any
of its pivots. The host turns the counts of such nodes into counts of cliques.
"""

from cpu_fallback.core.replica import Job
from cpu_fallback.exact.explorer import Explorer, block_of, open_explorer, row_of, set_block, size_of, used_words
from cpu_fallback.exact.listing import count_outside, step_down
from cpu_fallback.exact.tree import TICKS_PER_NODE
from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import part_of
from cpu_fallback.jit.words import lowest_bit
from cpu_fallback.layout import COUNTED_KINDS, TICKS_PER_STEP


@inlined
def add_nodes(explorer: Explorer, table: Words, held: int, pivots: int, count: int) -> None:
    """The table is hashed. Each slot has a key and a count."""
    key, slot = held << 32 | pivots, (held * 97 + pivots) & (COUNTED_KINDS - 1)
    while table[2 * slot] != key and table[2 * slot] != 0:
        slot = (slot + 1) & (COUNTED_KINDS - 1)
    explorer.state.members += table[2 * slot] == 0
    table[2 * slot] = key
    table[2 * slot + 1] += count


@inlined
def survey(explorer: Explorer, candidates: Words) -> tuple[int, int]:
    """Return the candidate with the most neighbours among them, and the sum of their non-neighbours."""
    pivot, fewest, total = 0, explorer.state.size + 1, 0
    for word in range(used_words(explorer)):
        left = candidates[word]
        while left:
            vertex = 64 * word + lowest_bit(left)
            left &= left - 1
            outside = count_outside(explorer, candidates, row_of(explorer, explorer.matrix, vertex))
            pivot = vertex if outside < fewest else pivot
            fewest = min(outside, fewest)
            total += outside
    return pivot, total


@inlined
def visit(job: Job, explorer: Explorer, table: Words) -> None:
    """By depth, `path_weights` counts the held vertices and `shares` has the pivot."""
    state, depth = explorer.state, explorer.state.depth + 1
    held = explorer.path_weights[depth - 1] + (explorer.path[depth - 1] != explorer.shares[depth - 1]) if depth else 1
    pivots, candidates = depth + 1 - held, row_of(explorer, explorer.candidates, depth)
    count = size_of(explorer, candidates)
    state.clock += TICKS_PER_NODE + count * explorer.blocks
    if depth + count < state.floor:
        return
    pivot, outside = survey(explorer, candidates)
    if outside == count:  # The candidates are a clique.
        add_nodes(explorer, table, held, pivots + count, 1)
    elif held + 2 >= job.max_size:
        add_nodes(explorer, table, held, pivots, 1)
        add_nodes(explorer, table, held + 1, pivots, count)
        add_nodes(explorer, table, held + 2, pivots, (count * count - outside) >> 1)
    else:
        branches, neighbours = row_of(explorer, explorer.branches, depth), row_of(explorer, explorer.matrix, pivot)
        for block in range(explorer.blocks):
            set_block(branches, block, block_of(candidates, block) & ~block_of(neighbours, block))
        explorer.path_weights[depth], explorer.shares[depth] = held, pivot
        state.depth = depth


def count_cliques(job: Job, index: int, until: int, blocks: int) -> None:
    explorer, limit = open_explorer(job, index, blocks), until * TICKS_PER_STEP
    while 2 * explorer.state.members < COUNTED_KINDS and step_down(job, explorer, index, limit):
        visit(job, explorer, part_of(job.members, index))
    explorer.state.clock = max(explorer.state.clock, limit)
