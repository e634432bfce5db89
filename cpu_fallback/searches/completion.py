"""Carraghan and Pardalos's exact search for the largest clique among ADDABLE, in resumable pieces."""

from typing import NamedTuple

from cpu_fallback.core.replica import Replica, flip, keep_neighbours, load_set, save_set
from cpu_fallback.core.selection import nth_vertex, tally_of
from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.layout import ADDABLE, TIES

_NODES_AT_A_TIME = 256


class Completion(NamedTuple):
    branch: Words  # the vertices on the way to the current node, `state.depth` of them
    best: Words  # the largest branch so far, of `state.extension` vertices
    candidates: Words  # a set for each depth


@inlined
def begin_completion(replica: Replica, completion: Completion) -> None:
    replica.state.depth = replica.state.extension = 0
    save_set(replica, ADDABLE, completion.candidates, 0)


@inlined
def continue_completion(replica: Replica, completion: Completion) -> bool:
    """Is the search complete?"""
    state = replica.state
    for _ in range(_NODES_AT_A_TIME):
        load_set(replica, TIES, completion.candidates, state.depth)
        tally = tally_of(replica, TIES)
        if state.depth + tally.total <= state.extension:
            if state.depth == 0:
                return True
            state.depth -= 1
            continue
        vertex = completion.branch[state.depth] = nth_vertex(replica, TIES, tally, 0)
        flip(replica, TIES, vertex)
        save_set(replica, TIES, completion.candidates, state.depth)
        flip(replica, TIES, vertex)
        keep_neighbours(replica, TIES, vertex)
        state.depth += 1
        state.steps_begun += 1
        save_set(replica, TIES, completion.candidates, state.depth)
        if state.depth > state.extension:
            state.extension = state.depth
            for depth in range(state.depth):
                completion.best[depth] = completion.branch[depth]
    return False
