"""Solnon and Fenet's Vertex-AC and Edge-AC. A replica is a colony, and a work item is one ant's clique."""

from cpu_fallback.core.moves import change_membership, keep_if_best, move, swap, take_clique
from cpu_fallback.core.pheromone import lay_pheromone, power_of
from cpu_fallback.core.populations import begin_work_item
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
    non_neighbours_of,
    open_replica,
    padding,
    put,
    save_set,
    step_limit,
)
from cpu_fallback.core.selection import draw, draw_by_weight, nth_vertex, tally_of
from cpu_fallback.core.trails import add_trails, lay_trails
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import part_of
from cpu_fallback.jit.words import bit_length
from cpu_fallback.layout import ADDABLE, CLIQUE, EPOCH_BEST, FIXED_POINT_BITS, LEVEL, TIES


@inlined
def draw_by_trails(job: Job, replica: Replica, colony: int, newest: int) -> int:
    factors = weights = part_of(job.factors, colony)
    add_trails(job, replica, part_of(job.trails, colony), newest, factors)
    if not job.linear:
        weights, candidates = part_of(job.factor_powers, colony), part_of(job.listed, colony)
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
    attraction, entering = part_of(job.attraction, colony), below(replica, replica.vertices)
    while True:
        change_membership(replica, entering, 1)
        if not keep_neighbours(replica, ADDABLE, entering):
            break
        if job.on_edges:
            entering = draw_by_trails(job, replica, colony, entering)
        else:
            entering = draw_by_weight(replica, ADDABLE, attraction, attraction[replica.vertices])
    replica.state.steps_begun += replica.state.size


@inlined
def record_clique(job: Job, replica: Replica, colony: int, ant: int) -> None:
    """The host works out the diversity from these."""
    if job.built.stride:
        save_set(replica, CLIQUE, part_of(job.built, colony), replica.state.cycle * job.population + ant)


@inlined
def find_exchange(replica: Replica) -> int:
    """Return a level vertex that is adjacent to another with the same conflict, or NOBODY."""
    tally = tally_of(replica, LEVEL)
    for rank in range(tally.total):
        entering = nth_vertex(replica, LEVEL, tally, rank)
        leaving = conflict_of(replica, entering)
        for block in range(replica.blocks):
            put(replica, TIES, block, get(replica, LEVEL, block) & non_neighbours_of(replica, leaving, block))
        if keep_neighbours(replica, TIES, entering):
            return entering
    return NOBODY


@inlined
def exchange_two_for_one(replica: Replica) -> None:
    """Improve the cycle's best clique until no (2,1)-exchange is left."""
    available = take_clique(replica, EPOCH_BEST)
    while True:
        if available.can_add:
            available = move(replica, draw(replica, ADDABLE), None)
        else:
            entering = find_exchange(replica)
            if entering == NOBODY:
                break
            available = swap(replica, entering, conflict_of(replica, entering))
        replica.state.steps_begun += 1
    keep_if_best(replica)


@inlined
def end_cycle(job: Job, replica: Replica, colony: int) -> None:
    state = replica.state
    if job.local_search:
        exchange_two_for_one(replica)
    reward = job.deposit // (1 + state.best - state.epoch_best)
    if job.on_edges:
        lay_trails(job, replica, part_of(job.trails, colony), reward, part_of(job.listed, colony))
    else:
        lay_pheromone(job, colony, replica, reward)
    state.member = state.epoch_best = 0
    state.cycle += 1
    state.finished = state.cycle == job.cycles


def ant_clique(job: Job, colony: int, until: int, blocks: int) -> None:
    replica, limit = open_replica(job, colony, blocks), step_limit(job, colony, until)
    state = replica.state
    while begin_work_item(replica, limit):
        construct(job, replica, colony)
        keep_if_best(replica)
        record_clique(job, replica, colony, state.member)
        state.member += 1
        if state.member == job.population:
            end_cycle(job, replica, colony)
