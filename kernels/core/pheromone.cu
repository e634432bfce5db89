// Vertex pheromone in fixed point, and its update across a colony's ants.
//
// A colony's attraction is each vertex's pheromone to the power alpha, and then the greatest of them.
#pragma once
#include "core/replica.cuh"
#include "core/dispatch.cuh"

constexpr Long ONE = 1 << FIXED_POINT_BITS;

INLINED int power_of(const Job& job, int pheromone) {
    int dropped = max(bit_length(pheromone) - MANTISSA_BITS - 1, 0);
    return job.powers[(dropped << MANTISSA_BITS) + (pheromone >> dropped)];
}

// Evaporate, reward the vertices of a replica's EPOCH_BEST, and clamp to the bounds.
// Threads take vertices in turn, and each returns the most pheromone that it left on one.
INLINED int lay_pheromone(const Job& job, int colony, int rewarded, Long reward, int thread, int threads) {
    int *trail = part_of(job.pheromone, colony), *attraction = part_of(job.attraction, colony), greatest = 0;
    for (int vertex = thread; vertex < job.vertices; vertex += threads) {
        Long pheromone = (trail[vertex] * job.persistence + (ONE >> 1)) >> FIXED_POINT_BITS;
        pheromone += reward * (sets_of(job, rewarded)[address_of(EPOCH_BEST, vertex / 32)] >> vertex % 32 & 1);
        pheromone = min(max(pheromone, job.least_pheromone), ONE);
        trail[vertex] = pheromone, attraction[vertex] = power_of(job, pheromone);
        greatest = max(greatest, (int)pheromone);
    }
    return greatest;
}

// Reward the best clique that any of a colony's ants had in this epoch.
REDUCTION update_pheromone(Job first_job, Leg leg) {
    const Job& job = job_of_group(first_job);
    __shared__ Word greatest;
    int colony = blockIdx.x, first = colony * job.group_size, end = first + job.group_size, winner = first;
    if (!epoch_ended(job, colony, leg)) return;
    Long colony_best = 0;
    for (int ant = first; ant < end; ++ant) {
        colony_best = max(colony_best, job.replicas[ant].best);
        if (job.replicas[ant].epoch_best > job.replicas[winner].epoch_best) winner = ant;
    }
    Long reward = job.deposit / (1 + colony_best - job.replicas[winner].epoch_best);
    if (threadIdx.x == 0) greatest = 0;
    __syncthreads();
    atomicMax(&greatest, lay_pheromone(job, colony, winner, reward, threadIdx.x, BLOCK_THREADS));
    __syncthreads();
    if (threadIdx.x == 0) part_of(job.attraction, colony)[job.vertices] = power_of(job, greatest);
    for (int ant = first + threadIdx.x; ant < end; ant += BLOCK_THREADS) job.replicas[ant].epoch_best = 0;
}
