"""Toranzo and Arzola's search. A replica is a population of cliques that gain and lose random vertices.

Members affect each other only through the stop rule. So a work item takes one member through all the
iterations up to the horizon, where the run would end if nothing improved, and then the horizon moves.
"""

from cpu_fallback.core.moves import empty_clique, keep_if_best, move
from cpu_fallback.core.populations import begin_work_item
from cpu_fallback.core.randomness import below
from cpu_fallback.core.replica import Job, Replica, load_set, open_replica, save_set, step_limit
from cpu_fallback.core.selection import draw
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset, part_of
from cpu_fallback.layout import ADDABLE, CLIQUE, COUNT_PLANES, FIXED_POINT_BITS, HIGH_MISSES, MISSES


@inlined
def load_member(job: Job, replica: Replica, index: int) -> None:
    """A member is kept with its size, its weight and its miss counts."""
    member = replica.state.member
    totals, counts = offset(part_of(job.totals, index), 2 * member), part_of(job.miss_counts, index)
    if totals[0] == 0:
        empty_clique(replica)
        return
    replica.state.size, replica.state.weight = totals[0], totals[1]
    load_set(replica, CLIQUE, part_of(job.cliques, index), member)
    for plane in range(COUNT_PLANES):
        load_set(replica, MISSES + plane, counts, member * job.member_planes + plane)
    for plane in range(replica.high_planes):
        load_set(replica, HIGH_MISSES + plane, counts, member * job.member_planes + COUNT_PLANES + plane)


@inlined
def save_member(job: Job, replica: Replica, index: int) -> None:
    member = replica.state.member
    totals, counts = offset(part_of(job.totals, index), 2 * member), part_of(job.miss_counts, index)
    totals[0], totals[1] = replica.state.size, replica.state.weight
    save_set(replica, CLIQUE, part_of(job.cliques, index), member)
    for plane in range(COUNT_PLANES):
        save_set(replica, MISSES + plane, counts, member * job.member_planes + plane)
    for plane in range(replica.high_planes):
        save_set(replica, HIGH_MISSES + plane, counts, member * job.member_planes + COUNT_PLANES + plane)


@inlined
def evolve_member(job: Job, replica: Replica) -> None:
    state, available = replica.state, move(replica, None, None)
    for iteration in range(state.cycle + 1, state.horizon + 1):
        wants_to_add = below(replica, 1 << FIXED_POINT_BITS) < job.add_chance
        if available.can_add and (wants_to_add or state.size == 0):
            available = move(replica, draw(replica, ADDABLE), None)
            state.steps_begun += 1
            if state.weight > state.best or (state.weight == state.best and iteration < state.improved_at):
                state.improved_at = iteration
                keep_if_best(replica)
        else:
            available = move(replica, None, draw(replica, CLIQUE))


def integration_of_variables(job: Job, index: int, until: int, blocks: int) -> None:
    replica, limit = open_replica(job, index, blocks), step_limit(job, index, until)
    state = replica.state
    while begin_work_item(replica, limit):
        load_member(job, replica, index)
        evolve_member(job, replica)
        save_member(job, replica, index)
        state.member += 1
        if state.member == job.population:
            state.member, state.cycle = 0, state.horizon
            if job.until_stagnant:
                state.horizon = state.improved_at + job.patience
            state.finished = state.horizon <= state.cycle
