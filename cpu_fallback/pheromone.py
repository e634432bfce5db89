"""Vertex pheromone in fixed point, and its update across a colony's ants."""

from typing import Any

from cpu_fallback.inlining import inlined
from cpu_fallback.layout import EPOCH_BEST, FIXED_POINT_BITS, MANTISSA_BITS
from cpu_fallback.pointers import offset
from cpu_fallback.replica import Job, has, open_replica, state_of
from cpu_fallback.words import bit_length

_ONE = 1 << FIXED_POINT_BITS


@inlined
def colony_attraction(job: Job, colony: int) -> Any:
    """Each vertex's pheromone to the power alpha, and then the greatest of them."""
    return offset(job.attraction, colony * (job.vertices + 1))


@inlined
def power_of(job: Job, pheromone: int) -> int:
    dropped = max(bit_length(pheromone) - MANTISSA_BITS - 1, 0)
    return job.powers[(dropped << MANTISSA_BITS) + (pheromone >> dropped)]


def update_pheromone(job: Job, colony: int) -> None:
    """Evaporate, reward the epoch's best clique, and clamp to the bounds."""
    first = colony * job.group_size
    winner, colony_best = first, 0
    for ant in range(first, first + job.group_size):
        colony_best = max(colony_best, state_of(job, ant).best)
        if state_of(job, ant).epoch_best > state_of(job, winner).epoch_best:
            winner = ant
    reward = job.deposit // (1 + colony_best - state_of(job, winner).epoch_best)
    rewarded, attraction = open_replica(job, winner, job.blocks), colony_attraction(job, colony)
    greatest = 0
    for vertex in range(job.vertices):
        at = colony * job.vertices + vertex
        pheromone = (job.pheromone[at] * job.persistence + (_ONE >> 1)) >> FIXED_POINT_BITS
        pheromone += reward * has(rewarded, EPOCH_BEST, vertex)
        pheromone = min(max(pheromone, job.least_pheromone), _ONE)
        job.pheromone[at] = pheromone
        attraction[vertex] = power_of(job, pheromone)
        greatest = max(greatest, attraction[vertex])
    attraction[job.vertices] = greatest
    for ant in range(first, first + job.group_size):
        state_of(job, ant).epoch_best = 0
