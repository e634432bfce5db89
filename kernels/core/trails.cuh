// Pheromone on edges.
//
// Nothing evaporates. Instead the stored ceiling, `trail_top`, grows by 1/rho in each cycle, and
// the matrix is rescaled only when that would overflow. An entry below `trail_base` counts as that much:
// it is the level of an edge that was never rewarded, which sinks to tau_min.
#pragma once
#include "core/pheromone.cu"
#include "core/selection.cuh"
#include "core/populations.cuh"

constexpr int ROWS_AT_A_TIME = 16;  // between two looks at the clock

// A candidate's factor is the sum of its trails to the members. Add those to a new one.
INLINED void add_trails(const Job& job, const Replica& replica, const int* trails, int base, int member,
                        Long* factors) {
    const int* row = trails + member * job.trail_stride;
    for_own_members(replica, ADDABLE, [&](int candidate) {
        factors[candidate] = (replica.state.size > 1 ? factors[candidate] : 0) + max(row[candidate], base);
    });
}

// Returns false if it has paused.
template <int WARPS>
INLINED bool evaporate(const Job& job, PopulationState& population, int* trails, Crew<WARPS> crew) {
    if (population.trail_top <= job.persistence) {
        population.trail_top = ((Long)population.trail_top << FIXED_POINT_BITS) / job.persistence;
        return true;
    }
    Long ratio = job.persistence * FIRST_TRAIL_TOP / population.trail_top;
    crew.meet();  // Here alone a lane writes entries of the others.
    while (population.cursor < job.vertices) {
        Long end = min(population.cursor + ROWS_AT_A_TIME, (int)job.vertices) * job.trail_stride;
        for (Long at = population.cursor * job.trail_stride + crew.thread(); at < end; at += crew.THREADS)
            trails[at] = trails[at] * ratio >> FIXED_POINT_BITS;
        population.cursor += ROWS_AT_A_TIME;
        if (crew.overdue()) return false;
    }
    crew.meet();
    population.trail_top = FIRST_TRAIL_TOP, population.trail_base = population.trail_base * ratio >> FIXED_POINT_BITS;
    population.cursor = 0;
    return true;
}

// Evaporate, reward the edges within EPOCH_BEST, and clamp to the bounds. Returns false if it has paused.
template <int WARPS>
INLINED bool lay_trails(const Job& job, const Replica& replica, PopulationState& population, int* trails, Long reward,
                        Crew<WARPS> crew) {
    if (population.stage == EVAPORATING && !evaporate(job, population, trails, crew)) return false;
    population.stage = REWARDING;
    Long top = population.trail_top, amount = min(reward, ONE) * top >> FIXED_POINT_BITS;
    Tally tally = tally_of(replica, EPOCH_BEST);
    while (population.cursor < tally.total) {
        int end = min(population.cursor + ROWS_AT_A_TIME, tally.total);
#pragma unroll 1
        for (int rank = population.cursor + crew.warp(); rank < end; rank += WARPS) {
            int* row = trails + nth_vertex(replica, EPOCH_BEST, tally, rank) * job.trail_stride;
            for_own_members(replica, EPOCH_BEST, [&](int other) {
                row[other] = min(max(row[other], population.trail_base) + amount, top);
            });
        }
        population.cursor = end;
        if (crew.overdue()) return false;
    }
    int least = job.least_pheromone * top >> FIXED_POINT_BITS;
    population.trail_base = max(max(population.trail_base, least), 1), population.cursor = 0;
    return true;
}
