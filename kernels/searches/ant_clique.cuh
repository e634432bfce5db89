// Solnon and Fenet's Vertex-AC and Edge-AC. A replica is a colony. Functions that return false have paused.
#pragma once
#include "core/moves.cuh"
#include "core/trails.cuh"

// A lane reads and writes the factors of its own vertices only. Each of a colony's builders has its own.
INLINED int draw_by_trails(const Job& job, Replica& replica, const PopulationState& population, int colony, int builder,
                           int newest) {
    Long *factors = part_of(job.factors, colony) + builder * job.trail_stride, *weights = factors;
    add_trails(job, replica, part_of(job.trails, colony), population.trail_base, newest, factors);
    if (!job.linear) {
        weights = part_of(job.factor_powers, colony) + builder * job.trail_stride;
        int excess_bits = bit_length((Long)replica.state.size * population.trail_top >> FIXED_POINT_BITS);
        for_own_members(replica, ADDABLE, [&](int candidate) {
            weights[candidate] = power_of(job, factors[candidate] >> excess_bits);
        });
    }
    return draw_by_weight(replica, ADDABLE, weights, 0);
}

// One ant builds a maximal clique. It only ever adds, so it needs no miss counts.
INLINED bool construct(const Job& job, Replica& replica, PopulationState& population, int colony, int builder,
                       Crew<1> crew) {
    int entering = population.cursor;
    if (population.stage == BUILDING) {
        FOR_EACH_WORD(replica, word) put(replica, ADDABLE, word, load(replica, ADDABLE, word));
    } else {
        replica.state.size = replica.state.weight = 0;
        clear(replica, CLIQUE);
        FOR_EACH_WORD(replica, word) put(replica, ADDABLE, word, ~padding(replica, word));
        entering = below(replica, replica.vertices);
    }
    const int* attraction = part_of(job.attraction, colony);
    while (true) {
        change_membership(replica, entering, 1);
        if (!keep_neighbours(replica, ADDABLE, entering)) break;
        entering = job.on_edges ? draw_by_trails(job, replica, population, colony, builder, entering)
                                : draw_by_weight(replica, ADDABLE, attraction, attraction[replica.vertices]);
        if (replica.state.size % ROWS_AT_A_TIME == 0 && crew.overdue()) {
            FOR_EACH_WORD(replica, word) store(replica, ADDABLE, word, get(replica, ADDABLE, word));
            population.stage = BUILDING, population.cursor = entering;
            return false;
        }
    }
    population.steps_begun += replica.state.size, population.stage = BETWEEN_ITEMS, population.cursor = 0;
    return true;
}

// The host works out the diversity from these.
INLINED void record_clique(const Job& job, const Replica& replica, int colony, Long cycle, int ant) {
    if (job.built.stride) save_set(replica, CLIQUE, part_of(job.built, colony), cycle * job.population + ant);
}

// A level vertex that is adjacent to another with the same conflict, or NOBODY.
INLINED int find_exchange(Replica& replica) {
    Tally tally = tally_of(replica, LEVEL);
#pragma unroll 1
    for (int rank = 0; rank < tally.total; ++rank) {
        int entering = nth_vertex(replica, LEVEL, tally, rank);
        Row rivals = non_neighbours_of(replica, conflict_of(replica, entering));
        FOR_EACH_WORD(replica, word) put(replica, TIES, word, get(replica, LEVEL, word) & rivals[word]);
        if (keep_neighbours(replica, TIES, entering)) return entering;
    }
    return NOBODY;
}

// Improve the cycle's best clique until no (2,1)-exchange is left.
INLINED bool exchange_two_for_one(Replica& replica, PopulationState& population, Crew<1> crew) {
    Available available = population.cursor ? move(replica, NOBODY, NOBODY) : take_clique(replica, EPOCH_BEST);
    for (population.cursor = 1;;) {
        int entering = available.can_add ? draw(replica, ADDABLE) : find_exchange(replica);
        if (entering == NOBODY) break;
        available = move(replica, entering, conflict_of(replica, entering));
        ++population.steps_begun;
        if (crew.overdue()) return false;
    }
    keep_if_best(replica);
    population.stage = EVAPORATING, population.cursor = 0;
    return true;
}

// After that many more ants.
INLINED void count_ants(const Job& job, PopulationState& population, int ants) {
    if ((population.member += ants) == job.population) population.stage = job.local_search ? EXCHANGING : EVAPORATING;
}

// It only reads the replica's sets, so every warp of a crew may have it open.
template <int WARPS>
INLINED bool end_cycle(const Job& job, Replica& replica, PopulationState& population, int colony, Crew<WARPS> crew) {
    Long reward = job.deposit / (1 + replica.state.best - replica.state.epoch_best);
    if (job.on_edges) {
        if (!lay_trails(job, replica, population, part_of(job.trails, colony), reward, crew)) return false;
    } else {
        crew.meet();  // Lanes read each other's part of the clique, and then of the attraction.
        int greatest = crew.greatest(lay_pheromone(job, colony, colony, reward, crew.thread(), crew.THREADS));
        if (crew.thread() == 0) part_of(job.attraction, colony)[replica.vertices] = power_of(job, greatest);
        crew.meet();
    }
    population.member = replica.state.epoch_best = 0;
    population.stage = BETWEEN_ITEMS, population.finished = ++population.cycle == job.cycles;
    return true;
}
