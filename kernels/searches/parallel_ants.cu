// A colony whose ants have random streams of their own, and build side by side. It has a block.
//
// A work item is a wave of ants. Each warp is a builder that takes its share of them, in a scratch replica.
// The wave's best is then a reduction over the builders, and all of them lay the pheromone.
#pragma once
#include "searches/ant_clique.cuh"

static_assert(BUILDERS == BLOCK_REPLICAS);

INLINED Long stream_of_ant(Long colonys_stream, int ant) {
    unsigned long long mixed = colonys_stream + (ant + 1) * 7046029254386353131ull;
    mixed = (mixed ^ mixed >> 32) * 2685821657736338717ull;
    return mixed ^ mixed >> 32;
}

INLINED Word* sets_of_builder(const Job& job, int colony, int builder) {
    return (Word*)part_of(job.builder_sets, colony) + builder * job.blocks * SETS * BLOCK_WORDS_32;
}

// The builder keeps its largest clique as its best, dated by the ant's number.
INLINED bool build_share(const Job& job, const PopulationState& colonys, int colony, int ants, Crew<1> crew) {
    int builder = replica_in_block();
    ReplicaRecord& record = part_of(job.builders, colony)[builder];
    Replica replica = open_replica(job, &record, sets_of_builder(job, colony, builder));
    PopulationState own = open_population(record);
    if (colonys.stage == BETWEEN_ITEMS) own = colonys, own.member = builder, own.steps_begun = 0;
    if (colonys.stage == BETWEEN_ITEMS) replica.state.best = replica.state.epoch_best = 0;
    bool going = true;
    while (going && own.member < ants) {
        if (own.stage == BETWEEN_ITEMS) replica.state.random = stream_of_ant(job.replicas[colony].random, own.member);
        if (!construct(job, replica, own, colony, builder, crew)) break;
        replica.state.steps = own.member;
        keep_if_best(replica);
        record_clique(job, replica, colony, colonys.cycle, colonys.member + own.member);
        own.member += BUILDERS, going = !crew.overdue();
    }
    close_replica<true>(replica, &record);
    if (lane() == 0) close_population(own, record);
    return own.member >= ants;
}

// The largest clique, and among those the first ant's, becomes the colony's.
INLINED void take_best_of_wave(const Job& job, Replica& replica, PopulationState& population, int colony, int ants) {
    const ReplicaRecord* builders = part_of(job.builders, colony);
    int winner = 0;
    replica.state.steps = population.steps_begun + 1;
    for (int builder = 0; builder < BUILDERS; ++builder) {
        const ReplicaRecord &own = builders[builder], &best = builders[winner];
        if (own.best > best.best || (own.best == best.best && own.best_step < best.best_step)) winner = builder;
        population.steps_begun += own.steps_begun;
    }
    const Word* sets = sets_of_builder(job, colony, winner);
    FOR_EACH_WORD(replica, word)
        put(replica, CLIQUE, word, exists(replica, word) ? sets[address_of(BEST, place_of(replica, word))] : 0);
    replica.state.size = replica.state.weight = builders[winner].best;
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
    Crew<BUILDERS> crew = {clock64() + leg.patience};
    for (bool going = true;; going = !crew.overdue()) {
        PopulationState population = open_population(record);
        if (!has_work(population, limit)) break;
        if (!going) return crew.thread() == 0 ? ask_for_another_launch(leg) : void();
        int stage = population.stage, ants = min((int)job.population - population.member, WAVE_ANTS);
        bool built = stage <= BUILDING &&
                     !__syncthreads_or(!build_share(job, population, colony, ants, {crew.deadline}));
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
