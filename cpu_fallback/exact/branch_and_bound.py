"""Branch and bound. Each vertex is the root of the cliques that it comes first in, by the job's order.

Explorers take turns in the roots, and can pause at any node. They meet only between epochs, to share their
floor and their work, so what they find does not depend on the threads.
"""

from cpu_fallback.core.replica import NOBODY, Job
from cpu_fallback.exact.explorer import (
    Explorer,
    copy_row,
    open_explorer,
    open_logging_explorer,
    row_of,
    size_of,
)
from cpu_fallback.exact.few_conflicts import open_lists, prune_on_lists, suits_lists
from cpu_fallback.exact.images import drop_images
from cpu_fallback.exact.logs import gather_logs, log, log_hand_over, log_line
from cpu_fallback.exact.pruning import prune_by_colours, prune_by_weights
from cpu_fallback.exact.sharing import hand_over, is_idle, next_giver
from cpu_fallback.exact.tree import TICKS_PER_NODE, branch, last_vertex, open_next_root
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset, part_of, record_at
from cpu_fallback.layout import LOGGED_NUMBERS, MOST_FOUND, SYMMETRIC_DEPTHS, TICKS_PER_STEP, WHOLE_TREE
from cpu_fallback.proof_lines import BRANCH, CLOSE


@inlined
def keep_clique(job: Job, explorer: Explorer, index: int, depth: int, weight: int) -> None:
    """Only a clique above the floor is sought. With a margin, ties and near ties stay above it."""
    state = explorer.state
    state.floor = max(state.floor, weight - job.margin)
    if state.heaviest <= state.floor:
        state.found = 0
    clique = offset(part_of(job.found, index), state.found * job.capacity)
    state.heaviest, state.found = max(state.heaviest, weight), state.found + 1
    clique[0], clique[1] = depth + 1, state.root
    for place in range(depth):
        clique[2 + place] = explorer.names[explorer.path[place]]


@inlined
def visit(job: Job, explorer: Explorer, index: int, weight: int, share: int) -> None:
    """Look at the node below the current one. Go down to it unless it is a leaf or is pruned."""
    state, depth = explorer.state, explorer.state.depth + 1
    candidates, branches = row_of(explorer, explorer.candidates, depth), row_of(explorer, explorer.branches, depth)
    count, gap = size_of(explorer, candidates), state.floor - weight
    lists = open_lists(job, index)
    on_lists = gap > 0 and suits_lists(job, explorer, lists)
    state.steps += 1
    state.clock += TICKS_PER_NODE + count * (1 if on_lists else explorer.blocks)
    if count == 0 and gap < 0:
        keep_clique(job, explorer, index, depth, weight)
    if count and (job.weighted or count > gap):
        copy_row(explorer, branches, candidates)
        if job.weighted:
            prune_by_weights(explorer, branches, gap)
        elif on_lists:
            prune_on_lists(explorer, lists, candidates, branches, gap)
        else:
            prune_by_colours(explorer, candidates, branches, gap, job.by_colour)
        count = size_of(explorer, branches)
        if count:
            state.depth = depth
            explorer.path_weights[depth], explorer.shares[depth] = weight, share // count
            return
    state.settled += share
    log(explorer, CLOSE)


@inlined
def has_room(explorer: Explorer) -> bool:
    state = explorer.state
    return state.found < MOST_FOUND and not (explorer.logs and state.logged >= LOGGED_NUMBERS)


@inlined
def explore(job: Job, explorer: Explorer, index: int, until: int) -> None:
    state, limit, root_share = explorer.state, until * TICKS_PER_STEP, WHOLE_TREE // job.vertices
    while state.clock < limit and has_room(explorer):
        depth = state.depth
        if depth >= state.base:
            vertex = last_vertex(explorer, row_of(explorer, explorer.branches, depth))
            if vertex == NOBODY:
                state.depth -= 1
                log(explorer, CLOSE)
                continue
            branch(explorer, vertex)
            log_line(explorer, BRANCH, vertex)
            if depth < SYMMETRIC_DEPTHS and job.symmetry_count:
                drop_images(job, explorer, vertex)
            weight = explorer.path_weights[depth] + explorer.weights[vertex]
            share = explorer.shares[depth]
        elif state.next_root >= job.vertices:
            break
        elif open_next_root(job, explorer, index):
            weight, share = job.weights[state.root], root_share
        else:
            continue
        visit(job, explorer, index, weight, share)
    state.clock = max(state.clock, limit)


@inlined
def share_floor_and_work(job: Job, logs: bool) -> None:
    floor = giver_index = 0
    for index in range(job.group_size):
        floor = max(floor, record_at(job.explorers, index).floor)
    for index in range(job.group_size):
        record_at(job.explorers, index).floor = floor
    for index in range(job.group_size):
        taker = open_explorer(job, index, job.blocks)
        if is_idle(job, taker):
            giver_index = next_giver(job, giver_index)
            if giver_index == NOBODY:
                return
            giver = open_explorer(job, giver_index, job.blocks)
            hand_over(giver, taker)
            if logs:
                log_hand_over(job, giver, giver_index, index)


def branch_and_bound(job: Job, index: int, until: int, blocks: int) -> None:
    explore(job, open_explorer(job, index, blocks), index, until)


def share_work(job: Job, group: int) -> None:
    share_floor_and_work(job, False)


def branch_and_log(job: Job, index: int, until: int, blocks: int) -> None:
    explore(job, open_logging_explorer(job, index, blocks, True), index, until)


def gather_and_share_work(job: Job, group: int) -> None:
    gather_logs(job)
    share_floor_and_work(job, True)
