// Toranzo and Arzola's search. A replica is a population of cliques that gain and lose random vertices.
//
// Members affect each other only through the stop rule. So a work item takes one member through all the
// iterations up to the horizon, where the run would end if nothing improved, and then the horizon moves.
#pragma once
#include "core/moves.cuh"
#include "core/populations.cuh"

// A member is kept with its size, its weight and its miss counts.
INLINED void load_member(const Job& job, Replica& replica, int index, int member) {
    const Long *totals = part_of(job.totals, index) + 2 * member, *counts = part_of(job.miss_counts, index);
    if (totals[0] == 0) return empty_clique(replica);
    replica.state.size = totals[0], replica.state.weight = totals[1];
    load_set(replica, CLIQUE, part_of(job.cliques, index), member);
    Long first = member * job.member_planes;
#pragma unroll
    for (int plane = 0; plane < COUNT_PLANES; ++plane) load_set(replica, MISSES + plane, counts, first + plane);
#pragma unroll 1
    for (int plane = 0; plane < replica.high_planes; ++plane)
        load_set(replica, HIGH_MISSES + plane, counts, first + COUNT_PLANES + plane);
    mend_padding(replica);
}

INLINED void save_member(const Job& job, const Replica& replica, int index, int member) {
    Long *totals = part_of(job.totals, index) + 2 * member, *counts = part_of(job.miss_counts, index);
    __syncwarp();  // Every lane has read the old size, and will see the new.
    if (lane() == 0) totals[0] = replica.state.size, totals[1] = replica.state.weight;
    __syncwarp();
    save_set(replica, CLIQUE, part_of(job.cliques, index), member);
    Long first = member * job.member_planes;
#pragma unroll
    for (int plane = 0; plane < COUNT_PLANES; ++plane) save_set(replica, MISSES + plane, counts, first + plane);
#pragma unroll 1
    for (int plane = 0; plane < replica.high_planes; ++plane)
        save_set(replica, HIGH_MISSES + plane, counts, first + COUNT_PLANES + plane);
}

// Returns false if it has paused.
INLINED bool evolve_member(const Job& job, Replica& replica, PopulationState& population, Crew<1> crew) {
    State& state = replica.state;
    Available available = move(replica, NOBODY, NOBODY);
    for (int iteration = max(population.cycle, population.cursor) + 1; iteration <= population.horizon; ++iteration) {
        bool wants_to_add = below(replica, 1 << FIXED_POINT_BITS) < job.add_chance;
        if (available.can_add && (wants_to_add || state.size == 0)) {
            available = move(replica, draw(replica, ADDABLE), NOBODY);
            ++population.steps_begun;
            if (state.weight > state.best || (state.weight == state.best && iteration < population.improved_at)) {
                population.improved_at = iteration;
                keep_if_best(replica);
            }
        } else {
            int leaving = draw(replica, CLIQUE);
            flip(replica, CLIQUE, leaving);
            available = move(replica, NOBODY, leaving);
        }
        if (iteration % 16 == 0 && crew.overdue()) {
            population.stage = BUILDING, population.cursor = iteration;
            return false;
        }
    }
    population.stage = BETWEEN_ITEMS, population.cursor = 0;
    return true;
}

SEARCH integration_of_variables(Job first_job, Leg leg) {
    const Job& job = job_of_replica(first_job);
    run_work_items(job, leg, [&](Replica& replica, PopulationState& population, int index, Crew<1> crew) {
        if (population.stage == BETWEEN_ITEMS) load_member(job, replica, index, population.member);
        if (!evolve_member(job, replica, population, crew)) return false;
        save_member(job, replica, index, population.member);
        if (++population.member == job.population) {
            population.member = 0, population.cycle = population.horizon;
            if (job.until_stagnant) population.horizon = population.improved_at + job.patience;
            population.finished = population.horizon <= population.cycle;
        }
        return true;
    });
}
