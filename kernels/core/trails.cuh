// Pheromone on edges.
//
// Nothing evaporates. Instead the stored ceiling, `trail_top`, grows by 1/rho in each cycle, and
// the matrix is rescaled only when that would overflow. An entry below `trail_base` counts as that much:
// it is the level of an edge that was never rewarded, which sinks to tau_min.
#pragma once
#include "core/pheromone.cu"
#include "core/selection.cuh"
#include "core/populations.cuh"

INLINED Long trail_stride(const Replica& replica) { return (replica.vertices + 63) & -64; }

INLINED int* trails_of(const Job& job, const Replica& replica, int colony) {
    return job.trails + colony * (replica.vertices * trail_stride(replica));
}

// A candidate's factor is the sum of its trails to the members. Add those to a new one.
INLINED void add_trails(const Replica& replica, const Progress& progress, const int* trails, int member, Long* factors) {
    const int* row = trails + member * trail_stride(replica);
    for_own_members(replica, ADDABLE, [&](int candidate) {
        factors[candidate] = (replica.state.size > 1 ? factors[candidate] : 0) + max(row[candidate], progress.trail_base);
    });
}

INLINED void evaporate(const Job& job, const Replica& replica, Progress& progress, int* trails) {
    if (progress.trail_top <= job.persistence) {
        progress.trail_top = ((Long)progress.trail_top << FIXED_POINT_BITS) / job.persistence;
        return;
    }
    Long ratio = job.persistence * FIRST_TRAIL_TOP / progress.trail_top;
    __syncwarp();  // Here alone a lane writes entries of the others.
    for (Long at = lane(); at < replica.vertices * trail_stride(replica); at += LANES)
        trails[at] = trails[at] * ratio >> FIXED_POINT_BITS;
    __syncwarp();
    progress.trail_top = FIRST_TRAIL_TOP, progress.trail_base = progress.trail_base * ratio >> FIXED_POINT_BITS;
}

// Evaporate, reward the edges within EPOCH_BEST, and clamp to the bounds.
INLINED void lay_trails(const Job& job, Replica& replica, Progress& progress, int* trails, Long reward) {
    evaporate(job, replica, progress, trails);
    Long top = progress.trail_top, amount = min(reward, ONE) * top >> FIXED_POINT_BITS;
    copy(replica, TIES, EPOCH_BEST);
    Tally tally = tally_of(replica, TIES);
#pragma unroll 1
    for (int rank = 0; rank < tally.total; ++rank) {
        int* row = trails + nth_vertex(replica, TIES, tally, rank) * trail_stride(replica);
        for_own_members(replica, TIES, [&](int other) {
            row[other] = min(max(row[other], progress.trail_base) + amount, top);
        });
    }
    progress.trail_base = max(max(progress.trail_base, (int)(job.least_pheromone * top >> FIXED_POINT_BITS)), 1);
}
