"""A colony whose ants have random streams of their own, so that a GPU can run them side by side.

A work item is a wave of ants.
"""

from cpu_fallback.core.moves import keep_if_best
from cpu_fallback.core.populations import begin_work_item
from cpu_fallback.core.randomness import random_bits
from cpu_fallback.core.replica import Job, Replica, copy, open_replica, step_limit
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import upper_half
from cpu_fallback.layout import CLIQUE, KEYS, WAVE_ANTS
from cpu_fallback.searches.ant_clique import construct, end_cycle, record_clique


@inlined
def stream_of_ant(colonys_stream: int, ant: int) -> int:
    mixed = colonys_stream + (ant + 1) * 7046029254386353131
    mixed = (mixed ^ upper_half(mixed)) * 2685821657736338717
    return mixed ^ upper_half(mixed)


@inlined
def take_best_of_wave(job: Job, replica: Replica, colony: int, ants: int) -> None:
    """The largest clique, and among those the first ant's, becomes the colony's."""
    state = replica.state
    colonys_stream, largest = state.random, 0
    for ant in range(ants):
        state.random = stream_of_ant(colonys_stream, ant)
        construct(job, replica, colony)
        record_clique(job, replica, colony, state.member + ant)
        if state.size > largest:
            largest = state.size
            copy(replica, KEYS, CLIQUE)
    copy(replica, CLIQUE, KEYS)
    state.size, state.weight, state.random = largest, largest, colonys_stream
    random_bits(replica)
    keep_if_best(replica)
    state.member += ants


def parallel_ants(job: Job, colony: int, until: int, blocks: int) -> None:
    replica, limit = open_replica(job, colony, blocks), step_limit(job, colony, until)
    while begin_work_item(replica, limit):
        take_best_of_wave(job, replica, colony, min(job.population - replica.state.member, WAVE_ANTS))
        if replica.state.member == job.population:
            end_cycle(job, replica, colony)
