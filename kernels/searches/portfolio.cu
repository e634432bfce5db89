// The portfolio: each replica runs one of five searches, and a team gives more replicas to what works.
#pragma once
#include "searches/dls.cuh"
#include "searches/force_and_repair.cuh"
#include "searches/tabu_walk.cuh"

INLINED void start_afresh(Replica& replica) {
    replica.state.stagnant_rounds = replica.state.comparisons = 0;
    empty_clique(replica);
    clear(replica, BARRED);
#pragma unroll 1
    for (int plane = 0; plane < PENALTY_PLANES; ++plane)
        FOR_EACH_WORD(replica, word) store(replica, PENALTY + plane, word, 0);
}

// These are the fields that a walk does not use. It has no registers to spare, so it reads them only at its end.
INLINED void read_other_fields(Replica& replica, bool is_fresh) {
    State& state = replica.state;
    const ReplicaRecord* record = replica.record;
    bool goes_on = record && !is_fresh;
    state.overlap = record ? record->overlap : 0;
    state.saved_size = record ? record->saved_size : 0;
    state.saved_weight = goes_on ? record->saved_weight : 0;
    state.last_added = goes_on ? record->last_added : 0;
    state.penalty_planes = goes_on ? record->penalty_planes : 0;
    state.rounds_since_decay = goes_on ? record->rounds_since_decay : 0;
    state.penalty_delay = goes_on ? record->penalty_delay : 2;
}

INLINED bool is_a_walk(int search) { return search == TABU_WALK || search >= GUIDED_WALK; }

// The vertices are in order of weight, so the middle one has a typical weight.
INLINED void walk(Replica& replica, Long limit, const Job& job, bool active) {
    const Manner& manner = job.manners[WEIGHTED * SEARCH_COUNT + (active ? search_of(replica) : TABU_WALK)];
    Long typical_weight = min((Long)weight_of(replica, replica.vertices >> 1), (Long)MOST_TYPICAL_WEIGHT);
    Weight promise_weight = max(typical_weight * manner.promise_percent / 100, min(manner.promise_percent, 1ll));
    Gait gait = {GAIN_SAMPLE, (int)manner.jumps, (int)manner.tenure};
    tabu_walk<true>(replica, limit, job, gait, WEIGHTED ? promise_weight : manner.promise_percent > 0, active);
}

// Those in the same place of their teams mostly run the same search, so they share a warp.
INLINED int own_replica_if(const Job& job, bool walks) {
    int own = own_replica<TEAM_SIZE>(), none = job.replica_count;
    return from_lane(own < none && is_a_walk(job.replicas[own].search) == walks ? own : none, 0);
}

// The walks open their replicas apart from the other searches, so that neither holds registers for the other.
SEARCH portfolio(Job first_job, Leg leg) {
    const Job& job = job_of_replica<TEAM_SIZE>(first_job);
    with_replica(job, leg, [&](Replica& replica, int, Long limit, bool active) {
        bool is_fresh = active && replica.state.size == 0;
        if (is_fresh) start_afresh(replica);
        walk(replica, limit, job, active);
        read_other_fields(replica, is_fresh);
    }, own_replica_if(job, true));
    __syncwarp();
    with_replica(job, leg, [&](Replica& replica, int, Long limit, bool active) {
        bool is_fresh = active && replica.state.size == 0;
        if (is_fresh) start_afresh(replica);
        read_other_fields(replica, is_fresh);
        replica.state.comparisons = 0;
        bool is_dls = search_of(replica) == PENALTY_DLS;
        if (any_replica(is_dls)) search<false>(replica, limit, nullptr, job.penalised_goal, is_dls);
        bool forces = search_of(replica) == FORCE_AND_REPAIR;
        if (any_replica(forces)) force_and_repair(replica, limit, job, forces);
    }, own_replica_if(job, false));
}

// What a team knows of each search.
struct Form { Long *scores, *wins, *trials, *shares; };

INLINED Form form_of(const Job& job, int team) {
    Long* tallies = part_of(job.tallies, team);
    return {part_of(job.scores, team), tallies, tallies + SEARCH_COUNT, tallies + 2 * SEARCH_COUNT};
}

// Old epochs fade, so that a search that was behind is tried again.
INLINED void judge_epoch(const Job& job, const ReplicaRecord* team, Form form, int search) {
    Long top = 0, score = form.scores[search], wins = form.wins[search], trials = form.trials[search];
    wins -= wins / job.memory, trials -= trials / job.memory;
    for (int place = 0; place < TEAM_SIZE; ++place)
        if (team[place].search != PENALTY_DLS) top = max(top, team[place].epoch_best);
    for (int place = 0; place < TEAM_SIZE; ++place)
        if (team[place].search == search) {
            score = max(score, team[place].epoch_best);
            wins += WHOLE_TRIAL * (team[place].epoch_best == top);
            trials += WHOLE_TRIAL;
        }
    form.scores[search] = score, form.wins[search] = wins, form.trials[search] = trials;
}

// DLS trails until it strikes a hidden clique, so being one short is no sign against it.
INLINED int dls_share(const Job& job, Form form, Long steps) {
    for (int search = 0; search < SEARCH_COUNT; ++search)
        if (form.scores[search] > form.scores[PENALTY_DLS] + 1) return 1;
    if (steps < job.dls_wait) return 1;
    return steps < 2 * job.dls_wait ? job.early_dls_share : job.late_dls_share;
}

INLINED int least_repair_share(const Job& job, Form form) {
    bool leads = true;
    for (int search = 0; search < SEARCH_COUNT; ++search) leads &= form.scores[search] <= form.scores[FORCE_AND_REPAIR];
    return leads ? job.leading_repair_share : 1;
}

// Each search is granted some wins, which count for most with one that has had few trials. Each lane has a search,
// and gets its share.
INLINED int share_by_hope(const Job& job, Form form, int search, int replicas) {
    bool competes = search < SEARCH_COUNT && search != PENALTY_DLS;
    Word wins = competes ? form.wins[search] + job.manners[search].granted_wins * WHOLE_TRIAL : 0;
    Word trials = competes ? form.trials[search] : 0;
    int of_repair = least_repair_share(job, form), share = search == FORCE_AND_REPAIR ? of_repair : 0;
    for (int dealt = of_repair; dealt < replicas; ++dealt) {
        int hope = competes ? int(wins * WHOLE_TRIAL / (trials + (share + 1) * WHOLE_TRIAL)) : -1;
        int key = -(hope * WARP + WARP - 1 - search);  // Among equals the first search wins.
        share += least_lane(key) == key;
    }
    return share;
}

// DLS and force and repair gain by going on for long, so each has its own end of the team.
INLINED int search_at(int place, Form form) {
    Long end = form.shares[PENALTY_DLS];
    if (place < end) return PENALTY_DLS;
    if (place < (end += form.shares[TABU_WALK])) return TABU_WALK;
    if (place < (end += form.shares[GUIDED_WALK])) return GUIDED_WALK;
    return place < end + form.shares[ROAMING_WALK] ? ROAMING_WALK : FORCE_AND_REPAIR;
}

// A thread takes a search, and then a replica.
REDUCTION shift_effort(Job first_job, Leg leg) {
    const Job& job = job_of_group(first_job);
    if (!epoch_ended(job, blockIdx.x, leg)) return;
    ReplicaRecord* team = job.replicas + blockIdx.x * job.group_size;
    Form form = form_of(job, blockIdx.x);
    int own = threadIdx.x;
    if (own < SEARCH_COUNT) judge_epoch(job, team, form, own);
    __syncthreads();
    int of_dls = dls_share(job, form, team->steps), share = share_by_hope(job, form, lane(), TEAM_SIZE - of_dls);
    if (own < SEARCH_COUNT) form.shares[own] = own == PENALTY_DLS ? of_dls : share;
    __syncthreads();
    if (own >= TEAM_SIZE) return;
    ReplicaRecord& state = team[own];
    int search = search_at(own, form);
    if (search != state.search && !(is_a_walk(search) && is_a_walk(state.search))) state.size = 0;
    state.search = search, state.epoch_best = 0;
}
