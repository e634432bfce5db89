"""Toranzo and Arzola's search. A replica is a population of cliques that gain and lose random vertices.

Members affect each other only through the stop rule. So a unit takes one member through all the
iterations up to the horizon, where the run would end if nothing improved, and then the horizon moves.
"""

from cpu_fallback.core.moves import empty_clique, keep_if_best, move
from cpu_fallback.core.populations import begin_unit, memory_of
from cpu_fallback.core.randomness import below
from cpu_fallback.core.replica import Job, Replica, load_set, open_replica, save_set, step_limit
from cpu_fallback.core.selection import draw
from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.layout import ADDABLE, BLOCK_WORDS, CLIQUE, FIXED_POINT_BITS, HIGH_MISSES, MEMBER_ROWS


@inlined
def load_member(replica: Replica, rows: Words) -> None:
    """A member is kept with its miss counts: a row for its size and weight, and then its sets."""
    if rows[0] == 0:
        empty_clique(replica)
        return
    replica.state.size, replica.state.weight = rows[0], rows[1]
    for slot in range(CLIQUE + 1):
        load_set(replica, slot, rows, 1 + slot)
    for plane in range(replica.high_planes):
        load_set(replica, HIGH_MISSES + plane, rows, MEMBER_ROWS + plane)


@inlined
def save_member(replica: Replica, rows: Words) -> None:
    rows[0], rows[1] = replica.state.size, replica.state.weight
    for slot in range(CLIQUE + 1):
        save_set(replica, slot, rows, 1 + slot)
    for plane in range(replica.high_planes):
        save_set(replica, HIGH_MISSES + plane, rows, MEMBER_ROWS + plane)


@inlined
def evolve_member(job: Job, replica: Replica) -> None:
    state, options = replica.state, move(replica, None, None)
    for iteration in range(state.cycle + 1, state.horizon + 1):
        wants_to_add = below(replica, 1 << FIXED_POINT_BITS) < job.add_chance
        if options.can_add and (wants_to_add or state.size == 0):
            options = move(replica, draw(replica, ADDABLE), None)
            state.steps_begun += 1
            if state.weight > state.best or (state.weight == state.best and iteration < state.improved_at):
                state.improved_at = iteration
                keep_if_best(replica)
        else:
            options = move(replica, None, draw(replica, CLIQUE))


def integration_of_variables(job: Job, index: int, until: int, blocks: int) -> None:
    replica, limit = open_replica(job, index, blocks), step_limit(job, index, until)
    state, members = replica.state, memory_of(job, index)
    while begin_unit(replica, limit):
        rows = offset(members, state.member * (MEMBER_ROWS + replica.high_planes) * blocks * BLOCK_WORDS)
        load_member(replica, rows)
        evolve_member(job, replica)
        save_member(replica, rows)
        state.member += 1
        if state.member == job.population:
            state.member, state.cycle = 0, state.horizon
            if job.until_stagnant:
                state.horizon = state.improved_at + job.patience
            state.finished = state.horizon <= state.cycle
