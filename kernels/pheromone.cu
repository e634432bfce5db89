// Vertex pheromone in fixed point, and its update across a colony's ants.
#pragma once
#include "replica.cuh"
#include "scheduler.cuh"

constexpr Long ONE = 1 << FIXED_POINT_BITS;

// Each vertex's pheromone to the power alpha, and then the greatest of them.
INLINED int* colony_attraction(const Job& job, int colony) { return job.attraction + colony * (job.vertices + 1); }

INLINED int power_of(const Job& job, int pheromone) {
    int dropped = max(bit_length(pheromone) - MANTISSA_BITS - 1, 0);
    return job.powers[(dropped << MANTISSA_BITS) + (pheromone >> dropped)];
}

// Evaporate, reward the epoch's best clique, and clamp to the bounds. Threads take vertices in turn.
REDUCTION update_pheromone(Job job, Long epoch_end) {
    __shared__ Word greatest;
    int colony = blockIdx.x, first = colony * job.group_size, end = first + job.group_size, winner = first;
    if (!epoch_ended(job, colony, epoch_end)) return;
    Long colony_best = 0;
    for (int ant = first; ant < end; ++ant) {
        colony_best = max(colony_best, job.replicas[ant].best);
        if (job.replicas[ant].epoch_best > job.replicas[winner].epoch_best) winner = ant;
    }
    Long reward = job.deposit / (1 + colony_best - job.replicas[winner].epoch_best);
    int* attraction = colony_attraction(job, colony);
    Word own_greatest = 0;
    if (threadIdx.x == 0) greatest = 0;
    __syncthreads();
    for (int vertex = threadIdx.x; vertex < job.vertices; vertex += BLOCK_THREADS) {
        Long at = colony * job.vertices + vertex;
        Long pheromone = (job.pheromone[at] * job.persistence + (ONE >> 1)) >> FIXED_POINT_BITS;
        pheromone += reward * (sets_of(job, winner)[address_of(EPOCH_BEST, vertex / 32)] >> vertex % 32 & 1);
        pheromone = min(max(pheromone, job.least_pheromone), ONE);
        job.pheromone[at] = pheromone;
        attraction[vertex] = power_of(job, pheromone);
        own_greatest = max(own_greatest, (Word)attraction[vertex]);
    }
    atomicMax(&greatest, own_greatest);
    __syncthreads();
    if (threadIdx.x == 0) attraction[job.vertices] = greatest;
    for (int ant = first + threadIdx.x; ant < end; ant += BLOCK_THREADS) job.replicas[ant].epoch_best = 0;
}
