"""Vertex pheromone in fixed point, and its update across a colony's ants.

A colony's attraction is each vertex's pheromone to the power alpha, and then the greatest of them.
"""

from cpu_fallback.core.replica import Job, Replica, has, open_replica, state_of
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import part_of
from cpu_fallback.jit.words import bit_length
from cpu_fallback.layout import EPOCH_BEST, FIXED_POINT_BITS, MANTISSA_BITS

ONE = 1 << FIXED_POINT_BITS


@inlined
def power_of(job: Job, pheromone: int) -> int:
    dropped = max(bit_length(pheromone) - MANTISSA_BITS - 1, 0)
    return job.powers[(dropped << MANTISSA_BITS) + (pheromone >> dropped)]


@inlined
def lay_pheromone(job: Job, colony: int, rewarded: Replica, reward: int) -> None:
    """Evaporate, reward the vertices of a replica's EPOCH_BEST, and clamp to the bounds."""
    vertices, persistence, least = job.vertices, job.persistence, job.least_pheromone
    trail, attraction, greatest = part_of(job.pheromone, colony), part_of(job.attraction, colony), 0
    for vertex in range(vertices):
        pheromone = (trail[vertex] * persistence + (ONE >> 1)) >> FIXED_POINT_BITS
        pheromone = min(max(pheromone + reward * has(rewarded, EPOCH_BEST, vertex), least), ONE)
        trail[vertex], attraction[vertex] = pheromone, power_of(job, pheromone)
        greatest = max(greatest, pheromone)
    attraction[vertices] = power_of(job, greatest)


def update_pheromone(job: Job, colony: int) -> None:
    """Reward the best clique that any of a colony's ants had in this epoch."""
    first = colony * job.group_size
    winner, colony_best = first, 0
    for ant in range(first, first + job.group_size):
        colony_best = max(colony_best, state_of(job, ant).best)
        if state_of(job, ant).epoch_best > state_of(job, winner).epoch_best:
            winner = ant
    reward = job.deposit // (1 + colony_best - state_of(job, winner).epoch_best)
    lay_pheromone(job, colony, open_replica(job, winner, job.blocks), reward)
    for ant in range(first, first + job.group_size):
        state_of(job, ant).epoch_best = 0
