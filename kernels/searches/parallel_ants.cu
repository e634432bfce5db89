// A colony whose ants have random streams of their own, and build side by side. It has a block.
//
// A work item is a wave of ants. Each ant has a warp, its *builder*, which works in a scratch replica.
// The wave's best is then a reduction over the builders, and all of them lay the pheromone.
#pragma once
#include "searches/ant_clique.cuh"

static_assert(WAVE_ANTS == BLOCK_REPLICAS);

INLINED Long stream_of_ant(Long colonys_stream, int ant) {
    unsigned long long mixed = colonys_stream + (ant + 1) * 7046029254386353131ull;
    mixed = (mixed ^ mixed >> 32) * 2685821657736338717ull;
    return mixed ^ mixed >> 32;
}

INLINED Word* sets_of_builder(const Job& job, int colony, int builder) {
    return (Word*)part_of(job.builder_sets, colony) + builder * job.blocks * SETS * BLOCK_WORDS_32;
}

// Returns false if it has paused. A builder's `member` tells whether it is done.
INLINED bool build_one_ant(const Job& job, const PopulationState& colonys, int colony, int ants, Crew<1> crew) {
    int ant = replica_in_block();
    if (ant >= ants) return true;
    ReplicaRecord& record = part_of(job.builders, colony)[ant];
    Replica replica = open_replica(job, &record, sets_of_builder(job, colony, ant));
    PopulationState own = open_population(record);
    if (colonys.stage == BETWEEN_ITEMS) {
        own = colonys, own.member = own.steps_begun = 0;
        replica.state.random = stream_of_ant(job.replicas[colony].random, ant);
    }
    if (!own.member && construct(job, replica, own, colony, ant, crew)) {
        record_clique(job, replica, colony, colonys.cycle, colonys.member + ant);
        own.member = 1;
    }
    close_replica<true>(replica, &record);
    if (lane() == 0) close_population(own, record);
    return own.member;
}

// The largest clique, and among those the first ant's, becomes the colony's. Each lane looks at one ant.
INLINED void take_best_of_wave(const Job& job, Replica& replica, PopulationState& population, int colony, int ants) {
    int size = lane() < ants ? part_of(job.builders, colony)[lane()].size : 0, largest = -least_lane(-size);
    int winner = lowest_bit(lanes_where(size == largest));
    replica.state.steps = population.steps_begun + 1;
    population.steps_begun += from_lane(running_sum(size), WARP - 1);
    const Word* sets = sets_of_builder(job, colony, winner);
    FOR_EACH_WORD(replica, word)
        put(replica, CLIQUE, word, exists(replica, word) ? sets[address_of(CLIQUE, place_of(replica, word))] : 0);
    replica.state.size = replica.state.weight = largest;
    random_bits(replica);
    keep_if_best(replica);
    population.stage = BETWEEN_ITEMS;
    count_ants(job, population, ants);
}

// Each turn of the loop is one stage. The colony's record carries it over to the next, and to all warps.
SEARCH parallel_ants(Job first_job, Leg leg) {
    const Job& job = job_of_group(first_job);
    int colony = blockIdx.x;
    const RunRecord& run = job.runs[colony / (int)job.run_size];
    if (!moves_on(run)) return;
    Long limit = step_limit(job, colony, next_stop(job, run, leg));
    ReplicaRecord& record = job.replicas[colony];
    Crew<WAVE_ANTS> crew = {clock64() + leg.patience};
    for (bool going = true;; going = !crew.overdue()) {
        PopulationState population = open_population(record);
        if (!has_work(population, limit)) break;
        if (!going) return crew.thread() == 0 ? ask_for_another_launch(leg) : void();
        int stage = population.stage, ants = min((int)job.population - population.member, WAVE_ANTS);
        bool built = stage <= BUILDING &&
                     !__syncthreads_or(!build_one_ant(job, population, colony, ants, {crew.deadline}));
        Replica replica = open_replica(job, &record, sets_of(job, colony));
        if (stage > EXCHANGING) end_cycle(job, replica, population, colony, crew);
        __syncthreads();
        if (crew.warp() > 0) continue;
        if (built) take_best_of_wave(job, replica, population, colony, ants);
        else if (stage <= BUILDING) population.stage = BUILDING;
        else if (stage == EXCHANGING) exchange_two_for_one(replica, population, {crew.deadline});
        close_replica<true>(replica, &record);
        if (lane() == 0) close_population(population, record);
    }
    if (crew.thread() == 0) record.steps = min(record.steps_begun, limit);
}
