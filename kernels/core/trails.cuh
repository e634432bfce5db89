// Pheromone on edges.
//
// Nothing evaporates. Instead the stored ceiling, `trail_top`, grows by 1/rho in each cycle, and
// the matrix is rescaled only when that would overflow. An entry below `trail_base` counts as that much:
// it is the level of an edge that was never rewarded, which sinks to tau_min.
#pragma once
#include "core/pheromone.cu"
#include "core/selection.cuh"
#include "core/populations.cuh"

// A candidate's factor is the sum of its trails to the members. Add those to a new one.
INLINED void add_trails(const Job& job, const Replica& replica, const PopulationState& population, const int* trails,
                        int member, Long* factors) {
    const int* row = trails + member * job.trail_stride;
    for_own_members(replica, ADDABLE, [&](int candidate) {
        factors[candidate] = (replica.state.size > 1 ? factors[candidate] : 0) + max(row[candidate], population.trail_base);
    });
}

INLINED void evaporate(const Job& job, const Replica& replica, PopulationState& population, int* trails) {
    if (population.trail_top <= job.persistence) {
        population.trail_top = ((Long)population.trail_top << FIXED_POINT_BITS) / job.persistence;
        return;
    }
    Long ratio = job.persistence * FIRST_TRAIL_TOP / population.trail_top;
    __syncwarp();  // Here alone a lane writes entries of the others.
    for (Long at = lane(); at < replica.vertices * job.trail_stride; at += LANES)
        trails[at] = trails[at] * ratio >> FIXED_POINT_BITS;
    __syncwarp();
    population.trail_top = FIRST_TRAIL_TOP, population.trail_base = population.trail_base * ratio >> FIXED_POINT_BITS;
}

// Evaporate, reward the edges within EPOCH_BEST, and clamp to the bounds.
INLINED void lay_trails(const Job& job, Replica& replica, PopulationState& population, int* trails, Long reward) {
    evaporate(job, replica, population, trails);
    Long top = population.trail_top, amount = min(reward, ONE) * top >> FIXED_POINT_BITS;
    copy(replica, TIES, EPOCH_BEST);
    Tally tally = tally_of(replica, TIES);
#pragma unroll 1
    for (int rank = 0; rank < tally.total; ++rank) {
        int* row = trails + nth_vertex(replica, TIES, tally, rank) * job.trail_stride;
        for_own_members(replica, TIES, [&](int other) {
            row[other] = min(max(row[other], population.trail_base) + amount, top);
        });
    }
    population.trail_base = max(max(population.trail_base, (int)(job.least_pheromone * top >> FIXED_POINT_BITS)), 1);
}
