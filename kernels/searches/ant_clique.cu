// Solnon and Fenet's Vertex-AC and Edge-AC. A replica is a colony, and a unit is one ant's clique.
#pragma once
#include "core/moves.cuh"
#include "core/trails.cuh"

// A lane reads and writes the factors of its own vertices only.
INLINED int draw_by_trails(const Job& job, Replica& replica, const Progress& progress, int colony, int newest) {
    Long *factors = scratch_of(job, colony), *weights = factors;
    add_trails(replica, progress, trails_of(job, replica, colony), newest, factors);
    if (!job.linear) {
        weights += replica.blocks * BLOCK_BITS;
        int excess_bits = bit_length((Long)replica.state.size * progress.trail_top >> FIXED_POINT_BITS);
        for_own_members(replica, ADDABLE, [&](int candidate) {
            weights[candidate] = power_of(job, factors[candidate] >> excess_bits);
        });
    }
    return draw_by_weight(replica, ADDABLE, weights, 0);
}

// One ant builds a maximal clique. It only ever adds, so it needs no miss counts.
INLINED void construct(const Job& job, Replica& replica, Progress& progress, int colony) {
    replica.state.size = replica.state.weight = 0;
    clear(replica, CLIQUE);
    FOR_EACH_WORD(replica, word) put(replica, ADDABLE, word, exists(replica, word) ? ~padding(replica, word) : 0);
    const int* attraction = colony_attraction(job, colony);
    int entering = below(replica, replica.vertices);
    while (true) {
        change_membership(replica, entering, 1);
        if (!keep_neighbours(replica, ADDABLE, entering)) break;
        entering = job.on_edges ? draw_by_trails(job, replica, progress, colony, entering)
                                : draw_by_weight(replica, ADDABLE, attraction, attraction[replica.vertices]);
    }
    progress.steps_begun += replica.state.size;
}

// A level vertex that is adjacent to another with the same conflict, or NOBODY.
INLINED int find_exchange(Replica& replica) {
    Tally tally = tally_of(replica, LEVEL);
#pragma unroll 1
    for (int rank = 0; rank < tally.total; ++rank) {
        int entering = nth_vertex(replica, LEVEL, tally, rank), leaving = conflict_of(replica, entering);
        FOR_EACH_WORD(replica, word)
            put(replica, TIES, word, get(replica, LEVEL, word) & strangers_of(replica, leaving, word));
        if (keep_neighbours(replica, TIES, entering)) return entering;
    }
    return NOBODY;
}

// Improve the cycle's best clique until no (2,1)-exchange is left.
INLINED void exchange_two_for_one(Replica& replica, Progress& progress) {
    for (Options options = take_clique(replica, EPOCH_BEST);; ++progress.steps_begun) {
        int entering = options.can_add ? draw(replica, ADDABLE) : find_exchange(replica);
        if (entering == NOBODY) break;
        options = move(replica, entering, conflict_of(replica, entering));
    }
    keep_if_best(replica);
}

INLINED void end_cycle(const Job& job, Replica& replica, Progress& progress, int colony) {
    if (job.local_search) exchange_two_for_one(replica, progress);
    Long reward = job.deposit / (1 + replica.state.best - replica.state.epoch_best);
    if (job.on_edges) {
        lay_trails(job, replica, progress, trails_of(job, replica, colony), reward);
    } else {
        __syncwarp();  // Lanes read each other's part of the clique, and then of the attraction.
        int greatest = -least_lane(-lay_pheromone(job, colony, colony, reward, lane(), LANES));
        if (lane() == 0) colony_attraction(job, colony)[replica.vertices] = power_of(job, greatest);
        __syncwarp();
    }
    progress.member = replica.state.epoch_best = 0;
    progress.finished = ++progress.cycle == job.cycles;
}

SEARCH ant_clique(Job job, Long until) {
    run_units(job, until, [&](Replica& replica, Progress& progress, int colony) {
        construct(job, replica, progress, colony);
        keep_if_best(replica);
        if (job.memory_length)  // The host works out the diversity from these.
            save_set(replica, CLIQUE, memory_of(job, colony), progress.cycle * job.population + progress.member);
        if (++progress.member == job.population) end_cycle(job, replica, progress, colony);
    });
}
