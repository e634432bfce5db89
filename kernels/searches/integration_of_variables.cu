// Toranzo and Arzola's search. A replica is a population of cliques that gain and lose random vertices.
//
// Members affect each other only through the stop rule. So a unit takes one member through all the
// iterations up to the horizon, where the run would end if nothing improved, and then the horizon moves.
#pragma once
#include "core/moves.cuh"
#include "core/populations.cuh"

// A member is kept with its miss counts: a row for its size and weight, and then its sets.
INLINED void load_member(Replica& replica, const Long* rows) {
    if (rows[0] == 0) return empty_clique(replica);
    replica.state.size = rows[0], replica.state.weight = rows[1];
#pragma unroll
    for (int slot = 0; slot <= CLIQUE; ++slot) load_set(replica, slot, rows, 1 + slot);
#pragma unroll 1
    for (int plane = 0; plane < replica.high_planes; ++plane)
        load_set(replica, HIGH_MISSES + plane, rows, MEMBER_ROWS + plane);
}

INLINED void save_member(const Replica& replica, Long* rows) {
    __syncwarp();  // Every lane has read the old size, and will see the new.
    if (lane() == 0) rows[0] = replica.state.size, rows[1] = replica.state.weight;
    __syncwarp();
#pragma unroll
    for (int slot = 0; slot <= CLIQUE; ++slot) save_set(replica, slot, rows, 1 + slot);
#pragma unroll 1
    for (int plane = 0; plane < replica.high_planes; ++plane)
        save_set(replica, HIGH_MISSES + plane, rows, MEMBER_ROWS + plane);
}

INLINED void evolve_member(const Job& job, Replica& replica, Progress& progress) {
    State& state = replica.state;
    Options options = move(replica, NOBODY, NOBODY);
    for (int iteration = progress.cycle + 1; iteration <= progress.horizon; ++iteration) {
        bool wants_to_add = below(replica, 1 << FIXED_POINT_BITS) < job.add_chance;
        if (options.can_add && (wants_to_add || state.size == 0)) {
            options = move(replica, draw(replica, ADDABLE), NOBODY);
            ++progress.steps_begun;
            if (state.weight > state.best || (state.weight == state.best && iteration < progress.improved_at)) {
                progress.improved_at = iteration;
                keep_if_best(replica);
            }
        } else {
            options = move(replica, NOBODY, draw(replica, CLIQUE));
        }
    }
}

SEARCH integration_of_variables(Job job, Long until) {
    run_units(job, until, [&](Replica& replica, Progress& progress, int index) {
        Long* rows = memory_of(job, index) + progress.member * (MEMBER_ROWS + job.high_planes) * job.blocks * BLOCK_WORDS;
        load_member(replica, rows);
        evolve_member(job, replica, progress);
        save_member(replica, rows);
        if (++progress.member == job.population) {
            progress.member = 0, progress.cycle = progress.horizon;
            if (job.until_stagnant) progress.horizon = progress.improved_at + job.patience;
            progress.finished = progress.horizon <= progress.cycle;
        }
    });
}
