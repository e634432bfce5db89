// Solnon and Fenet's Vertex-AC and Edge-AC. A replica is a colony, and a work item is one ant's clique.
#pragma once
#include "core/moves.cuh"
#include "core/trails.cuh"

// A lane reads and writes the factors of its own vertices only.
INLINED int draw_by_trails(const Job& job, Replica& replica, const PopulationState& population, int colony, int newest) {
    Long *factors = part_of(job.factors, colony), *weights = factors;
    add_trails(job, replica, population, part_of(job.trails, colony), newest, factors);
    if (!job.linear) {
        weights = part_of(job.factor_powers, colony);
        int excess_bits = bit_length((Long)replica.state.size * population.trail_top >> FIXED_POINT_BITS);
        for_own_members(replica, ADDABLE, [&](int candidate) {
            weights[candidate] = power_of(job, factors[candidate] >> excess_bits);
        });
    }
    return draw_by_weight(replica, ADDABLE, weights, 0);
}

// One ant builds a maximal clique. It only ever adds, so it needs no miss counts.
INLINED void construct(const Job& job, Replica& replica, PopulationState& population, int colony) {
    replica.state.size = replica.state.weight = 0;
    clear(replica, CLIQUE);
    FOR_EACH_WORD(replica, word) put(replica, ADDABLE, word, exists(replica, word) ? ~padding(replica, word) : 0);
    const int* attraction = part_of(job.attraction, colony);
    int entering = below(replica, replica.vertices);
    while (true) {
        change_membership(replica, entering, 1);
        if (!keep_neighbours(replica, ADDABLE, entering)) break;
        entering = job.on_edges ? draw_by_trails(job, replica, population, colony, entering)
                                : draw_by_weight(replica, ADDABLE, attraction, attraction[replica.vertices]);
    }
    population.steps_begun += replica.state.size;
}

// A level vertex that is adjacent to another with the same conflict, or NOBODY.
INLINED int find_exchange(Replica& replica) {
    Tally tally = tally_of(replica, LEVEL);
#pragma unroll 1
    for (int rank = 0; rank < tally.total; ++rank) {
        int entering = nth_vertex(replica, LEVEL, tally, rank), leaving = conflict_of(replica, entering);
        FOR_EACH_WORD(replica, word)
            put(replica, TIES, word, get(replica, LEVEL, word) & non_neighbours_of(replica, leaving, word));
        if (keep_neighbours(replica, TIES, entering)) return entering;
    }
    return NOBODY;
}

// Improve the cycle's best clique until no (2,1)-exchange is left.
INLINED void exchange_two_for_one(Replica& replica, PopulationState& population) {
    for (Available available = take_clique(replica, EPOCH_BEST);; ++population.steps_begun) {
        int entering = available.can_add ? draw(replica, ADDABLE) : find_exchange(replica);
        if (entering == NOBODY) break;
        available = move(replica, entering, conflict_of(replica, entering));
    }
    keep_if_best(replica);
}

INLINED void end_cycle(const Job& job, Replica& replica, PopulationState& population, int colony) {
    if (job.local_search) exchange_two_for_one(replica, population);
    Long reward = job.deposit / (1 + replica.state.best - replica.state.epoch_best);
    if (job.on_edges) {
        lay_trails(job, replica, population, part_of(job.trails, colony), reward);
    } else {
        __syncwarp();  // Lanes read each other's part of the clique, and then of the attraction.
        int greatest = -least_lane(-lay_pheromone(job, colony, colony, reward, lane(), LANES));
        if (lane() == 0) part_of(job.attraction, colony)[replica.vertices] = power_of(job, greatest);
        __syncwarp();
    }
    population.member = replica.state.epoch_best = 0;
    population.finished = ++population.cycle == job.cycles;
}

SEARCH ant_clique(Job job, Leg leg) {
    run_work_items(job, leg, [&](Replica& replica, PopulationState& population, int colony) {
        construct(job, replica, population, colony);
        keep_if_best(replica);
        if (job.built.stride)  // The host works out the diversity from these.
            save_set(replica, CLIQUE, part_of(job.built, colony), population.cycle * job.population + population.member);
        if (++population.member == job.population) end_cycle(job, replica, population, colony);
    });
}
