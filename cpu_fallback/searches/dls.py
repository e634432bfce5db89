"""Dynamic Local Search (Pullan and Hoos), alone or as one of Castillo and Flores's ants."""

from typing import Any

from cpu_fallback.core.moves import (
    Available,
    change_membership,
    count_listed,
    drop_conflicts,
    empty_clique,
    keep_if_best,
    list_vertex,
    move,
    swap,
)
from cpu_fallback.core.penalties import decay_penalties, draw_least_penalised, find_unpenalised, penalise_clique
from cpu_fallback.core.randomness import below
from cpu_fallback.core.replica import (
    Job,
    Replica,
    clear,
    conflict_of,
    copy,
    flip,
    has,
    keep_neighbours,
    open_unweighted,
    step_limit,
    take_out,
)
from cpu_fallback.core.selection import draw_by_weight
from cpu_fallback.jit.blocks import zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.layout import ADDABLE, BARRED, BLOCK_WORDS, CLIQUE, LEVEL, PLATEAU, STAGNANT_ROUNDS

EXPANDING = -1  # the overlap while no plateau has begun


@inlined
def count_step(replica: Replica, entering: int) -> None:
    flip(replica, BARRED, entering)  # A vertex enters only once in a round.
    replica.state.last_added = entering
    replica.state.steps += 1


@inlined
def draw_addable(replica: Replica, attraction: Any) -> int:
    if attraction is None:
        return draw_least_penalised(replica, ADDABLE)
    return draw_by_weight(replica, ADDABLE, attraction, attraction[replica.vertices])


@inlined
def expand(replica: Replica, attraction: Any, limit: int) -> Available:
    """Add vertices while any can be added. Each draw needs only ADDABLE, so their misses are counted in bulk."""
    replica.state.overlap, listed = EXPANDING, 0
    while True:
        entering = draw_addable(replica, attraction)
        if not keep_neighbours(replica, ADDABLE, entering) or replica.state.steps + 1 >= limit:
            break
        count_step(replica, entering)
        change_membership(replica, entering, 1)
        list_vertex(replica, listed, entering)
        listed += 1
        if listed == BLOCK_WORDS:
            count_listed(replica, listed, zeros())
            listed = 0
    if listed:
        count_listed(replica, listed, zeros())
    available = move(replica, entering, None)
    count_step(replica, entering)
    return available


@inlined
def begin_plateau(replica: Replica) -> None:
    keep_if_best(replica)
    copy(replica, PLATEAU, CLIQUE)
    replica.state.overlap = replica.state.size


@inlined
def plateau(replica: Replica) -> Available:
    entering = draw_least_penalised(replica, LEVEL)
    leaving = conflict_of(replica, entering)
    available = swap(replica, entering, leaving)
    count_step(replica, entering)
    replica.state.overlap -= take_out(replica, PLATEAU, leaving)
    return available


@inlined
def update_penalties(replica: Replica, penalised_goal: int) -> None:
    state = replica.state
    penalise_clique(replica)
    state.rounds_since_decay += 1
    if state.rounds_since_decay >= state.penalty_delay:
        state.rounds_since_decay = 0
        decay_penalties(replica)
        if penalised_goal:  # In the long run, about `size * delay` vertices carry a penalty.
            state.penalty_delay = max(penalised_goal // state.size, 2)
    find_unpenalised(replica)


@inlined
def perturb(replica: Replica) -> Available:
    state = replica.state
    if state.penalty_delay == 1 and 0 < state.size < replica.vertices:
        state.last_added = below(replica, replica.vertices)
        while has(replica, CLIQUE, state.last_added):
            state.last_added = below(replica, replica.vertices)
        drop_conflicts(replica, state.last_added)
    else:
        state.stagnant_rounds += 1
        # Restarts from the last vertex alone would never leave a connected component.
        if state.size == 0 or state.stagnant_rounds >= STAGNANT_ROUNDS:
            state.last_added, state.stagnant_rounds = below(replica, replica.vertices), 0
        empty_clique(replica)
    clear(replica, BARRED)
    state.overlap = EXPANDING
    return move(replica, state.last_added, None)


@inlined
def search(replica: Replica, limit: int, attraction: Any, penalised_goal: int) -> None:
    """Go on until the replica has made `limit` steps and is about to make another."""
    state = replica.state
    available = move(replica, None, None) if state.size else Available(False, False)
    keep_if_best(replica)
    find_unpenalised(replica)
    while True:
        if available.can_add:
            if state.steps >= limit:
                break
            available = expand(replica, attraction, limit)
            continue
        if state.overlap == EXPANDING:
            begin_plateau(replica)
        if available.can_swap and state.overlap:
            if state.steps >= limit:
                break
            available = plateau(replica)
            if replica.weighted:  # Only then can a swap gain.
                keep_if_best(replica)
            continue
        if state.penalty_delay > 1 and state.size:  # At a delay of 1 the decay undoes the rise.
            update_penalties(replica, penalised_goal)
        available = perturb(replica)
    keep_if_best(replica)


def dls(job: Job, index: int, until: int, blocks: int) -> None:
    search(open_unweighted(job, index, blocks), step_limit(job, index, until), None, 0)
