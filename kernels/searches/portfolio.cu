// The portfolio: each replica runs one of three searches, and a team gives more replicas to what works.
#pragma once
#include "searches/dls.cuh"
#include "searches/force_and_repair.cuh"
#include "searches/tabu_walk.cuh"

INLINED void start_afresh(Replica& replica) {
    State& state = replica.state;
    state.saved_weight = state.last_added = state.penalty_planes = state.rounds_since_decay = state.stagnant_rounds = 0;
    state.penalty_delay = 2;
    empty_clique(replica);
    clear(replica, BARRED);
#pragma unroll 1
    for (int plane = 0; plane < PENALTY_PLANES; ++plane)
        FOR_EACH_WORD(replica, word) store(replica, PENALTY + plane, word, 0);
}

SEARCH portfolio(Job first_job, Leg leg) {
    const Job& job = job_of_replica<TEAM_SIZE>(first_job);
    // Those in the same place of their teams mostly run the same search, so they share a warp.
    with_replica<false, TEAM_SIZE>(job, leg, [&](Replica& replica, int index, Long limit, bool active) {
        if (active && replica.state.size == 0) start_afresh(replica);
        int own = active ? replica.state.search : SEARCH_COUNT;
        if (any_replica(own == PENALTY_DLS))
            search<false>(replica, limit, nullptr, job.penalised_goal, own == PENALTY_DLS);
        if (any_replica(own == TABU_WALK)) tabu_walk(replica, limit, job, GAIN_SAMPLE, WALK_JUMPS, own == TABU_WALK);
        if (any_replica(own == FORCE_AND_REPAIR)) force_and_repair(replica, limit, job, own == FORCE_AND_REPAIR);
    });
}

// From each search's best so far. Every search keeps a replica, because any may pay off late.
INLINED int search_at(int place, Long walk, Long penalties, Long repair, int dls_quarters) {
    int repair_share = repair > walk ? 13 : repair == walk ? 3 : 1;
    // DLS trails until it strikes a hidden clique, so being one short is no sign against it.
    bool hopeful = penalties >= max(walk, repair) - 1;
    int penalty_share = hopeful ? max(((TEAM_SIZE - repair_share) * dls_quarters + 2) / 4, 1) : 1;
    if (place >= TEAM_SIZE - repair_share) return FORCE_AND_REPAIR;
    return place >= TEAM_SIZE - repair_share - penalty_share ? PENALTY_DLS : TABU_WALK;
}

// A thread takes a search, and then a replica.
REDUCTION shift_effort(Job first_job, Leg leg) {
    const Job& job = job_of_group(first_job);
    if (!epoch_ended(job, blockIdx.x, leg)) return;
    ReplicaRecord* team = job.replicas + blockIdx.x * job.group_size;
    Long* scores = part_of(job.scores, blockIdx.x);
    int own = threadIdx.x;
    for (int place = 0; own < SEARCH_COUNT && place < TEAM_SIZE; ++place)
        if (team[place].search == own) scores[own] = max(scores[own], team[place].epoch_best);
    __syncthreads();
    if (own >= TEAM_SIZE) return;
    ReplicaRecord& state = team[own];
    int dls_quarters = state.steps < job.dls_wait ? 0 : state.steps < 2 * job.dls_wait ? 2 : 3;
    int search = search_at(own, scores[TABU_WALK], scores[PENALTY_DLS], scores[FORCE_AND_REPAIR], dls_quarters);
    if (search != state.search) state.search = search, state.size = state.epoch_best = 0;
}
