"""Between epochs, an explorer that has no work left gets some of another's."""

from cpu_fallback.core.replica import NOBODY, Job
from cpu_fallback.exact.explorer import Explorer, clear_row, copy_row, open_explorer, row_of, size_of, toggle
from cpu_fallback.exact.tree import last_vertex
from cpu_fallback.jit.inlining import inlined


@inlined
def is_idle(job: Job, explorer: Explorer) -> bool:
    return explorer.state.depth < explorer.state.base and explorer.state.next_root >= job.vertices


@inlined
def top_open_depth(explorer: Explorer) -> int:
    """Return the first depth that has a branch to spare, or NOBODY. An explorer's only branch is not spare."""
    for depth in range(explorer.state.base, explorer.state.depth + 1):
        if size_of(explorer, row_of(explorer, explorer.branches, depth)) > (depth == explorer.state.depth):
            return depth
    return NOBODY


@inlined
def hand_over(giver: Explorer, taker: Explorer) -> None:
    """The taker gets the earlier half of the branches at the top open depth, as if the later ones were done."""
    depth = top_open_depth(giver)
    for vertex in range(giver.state.size):
        copy_row(giver, row_of(taker, taker.matrix, vertex), row_of(giver, giver.matrix, vertex))
    for place in range(giver.state.size):
        taker.names[place], taker.weights[place] = giver.names[place], giver.weights[place]
        taker.path[place], taker.path_weights[place] = giver.path[place], giver.path_weights[place]
        taker.shares[place] = giver.shares[place]
    taker.state.root, taker.state.size = giver.state.root, giver.state.size
    taker.state.base = taker.state.depth = depth
    kept, taken = row_of(giver, giver.branches, depth), row_of(taker, taker.branches, depth)
    candidates = row_of(taker, taker.candidates, depth)
    copy_row(giver, taken, kept)
    copy_row(giver, candidates, row_of(giver, giver.candidates, depth))
    clear_row(giver, kept)
    for _ in range(size_of(taker, taken) >> 1):
        vertex = last_vertex(taker, taken)
        for row in (kept, taken, candidates):
            toggle(taker, row, vertex)


@inlined
def next_giver(job: Job, last: int) -> int:
    """Return the next explorer after `last` that has a branch to spare, or NOBODY."""
    for distance in range(1, job.group_size + 1):
        index = (last + distance) % job.group_size
        if top_open_depth(open_explorer(job, index, job.blocks)) != NOBODY:
            return index
    return NOBODY
