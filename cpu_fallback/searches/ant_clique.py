"""Solnon and Fenet's Vertex-AC and Edge-AC. A replica is a colony, and a unit is one ant's clique."""

from typing import Any

from cpu_fallback.core.moves import change_membership, keep_if_best, move, take_clique
from cpu_fallback.core.pheromone import colony_attraction, lay_pheromone, power_of
from cpu_fallback.core.populations import begin_unit, memory_of, scratch_of
from cpu_fallback.core.randomness import below
from cpu_fallback.core.replica import (
    NOBODY,
    Job,
    Replica,
    clear,
    conflict_of,
    get,
    keep_neighbours,
    list_members,
    open_replica,
    padding,
    put,
    save_set,
    step_limit,
    strangers_of,
)
from cpu_fallback.core.selection import draw, draw_by_weight, nth_vertex, tally_of
from cpu_fallback.core.trails import add_trails, lay_trails, trails_of
from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.jit.words import bit_length
from cpu_fallback.layout import ADDABLE, BLOCK_BITS, CLIQUE, EPOCH_BEST, FIXED_POINT_BITS, LEVEL, TIES


@inlined
def draw_by_trails(job: Job, replica: Replica, trails: Any, newest: int, factors: Words) -> int:
    add_trails(replica, trails, newest, factors)
    weights = factors
    if not job.linear:
        weights = offset(factors, replica.blocks * BLOCK_BITS)
        candidates = offset(weights, replica.blocks * BLOCK_BITS)
        excess_bits = max(bit_length(replica.state.size * replica.state.trail_top) - FIXED_POINT_BITS, 0)
        for place in range(list_members(replica, ADDABLE, candidates)):
            weights[candidates[place]] = power_of(job, factors[candidates[place]] >> excess_bits)
    return draw_by_weight(replica, ADDABLE, weights, 0)


@inlined
def construct(job: Job, replica: Replica, colony: int) -> None:
    """One ant builds a maximal clique. It only ever adds, so it needs no miss counts."""
    replica.state.size = replica.state.weight = 0
    clear(replica, CLIQUE)
    for block in range(replica.blocks):
        put(replica, ADDABLE, block, ~padding(replica, block))
    attraction, entering = colony_attraction(job, colony), below(replica, replica.vertices)
    while True:
        change_membership(replica, entering, 1)
        if not keep_neighbours(replica, ADDABLE, entering):
            break
        if job.on_edges:
            entering = draw_by_trails(job, replica, trails_of(job, replica, colony), entering, scratch_of(job, colony))
        else:
            entering = draw_by_weight(replica, ADDABLE, attraction, attraction[replica.vertices])
    replica.state.steps_begun += replica.state.size


@inlined
def find_exchange(replica: Replica) -> int:
    """A level vertex that is adjacent to another with the same conflict, or NOBODY."""
    tally = tally_of(replica, LEVEL)
    for rank in range(tally.total):
        entering = nth_vertex(replica, LEVEL, tally, rank)
        leaving = conflict_of(replica, entering)
        for block in range(replica.blocks):
            put(replica, TIES, block, get(replica, LEVEL, block) & strangers_of(replica, leaving, block))
        if keep_neighbours(replica, TIES, entering):
            return entering
    return NOBODY


@inlined
def exchange_two_for_one(replica: Replica) -> None:
    """Improve the cycle's best clique until no (2,1)-exchange is left."""
    options = take_clique(replica, EPOCH_BEST)
    while True:
        if options.can_add:
            options = move(replica, draw(replica, ADDABLE), None)
        else:
            entering = find_exchange(replica)
            if entering == NOBODY:
                break
            options = move(replica, entering, conflict_of(replica, entering))
        replica.state.steps_begun += 1
    keep_if_best(replica)


@inlined
def end_cycle(job: Job, replica: Replica, colony: int) -> None:
    state = replica.state
    if job.local_search:
        exchange_two_for_one(replica)
    reward = job.deposit // (1 + state.best - state.epoch_best)
    if job.on_edges:
        lay_trails(job, replica, trails_of(job, replica, colony), reward, scratch_of(job, colony))
    else:
        lay_pheromone(job, colony, replica, reward)
    state.member = state.epoch_best = 0
    state.cycle += 1
    state.finished = state.cycle == job.cycles


def ant_clique(job: Job, colony: int, until: int, blocks: int) -> None:
    replica, limit = open_replica(job, colony, blocks), step_limit(job, colony, until)
    state = replica.state
    while begin_unit(replica, limit):
        construct(job, replica, colony)
        keep_if_best(replica)
        if job.memory_length:  # The host works out the diversity from these.
            save_set(replica, CLIQUE, memory_of(job, colony), state.cycle * job.population + state.member)
        state.member += 1
        if state.member == job.population:
            end_cycle(job, replica, colony)
