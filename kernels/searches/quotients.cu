// The weighted searches on the quotient by some group, from a first clique.
#pragma once
#include "core/dispatch.cuh"
#include "searches/force_and_repair.cuh"
#include "searches/tabu_walk.cuh"

// Replicas that share a warp were started together, so they all begin in the same leg.
INLINED void take_first_clique(Replica& replica, const Job& job, bool active) {
    empty_clique(replica);
    load_set(replica, BARRED, job.left_out, 0);
    Available available = move(replica, NOBODY, NOBODY);
    for (bool adding; any_replica(adding = active && available.can_add);)
        available = move(replica, draw(replica, ADDABLE, adding), NOBODY);
    clear(replica, BARRED);
    if (active) keep_if_best(replica);
}

INLINED void walk(Replica& replica, Long limit, const Job& job, bool active) {
    tabu_walk<false>(replica, limit, job, {QUOTIENT_SAMPLE, QUOTIENT_JUMPS, WALK_TENURE}, 0, active);
}

SEARCH search_quotients(Job first_job, Leg leg) {
    const Job& job = job_of_replica(first_job);
    with_replica<true>(job, leg, [&](Replica& replica, int, Long limit, bool active) {
        if (any_replica(active && replica.state.steps == 0)) take_first_clique(replica, job, active);
        walk(replica, limit, job, active);
    });
}

// Each replica's record names its search. A walk soon loses a large first clique, which force and repair keeps.
SEARCH walk_or_repair(Job first_job, Leg leg) {
    const Job& job = job_of_replica(first_job);
    with_replica(job, leg, [&](Replica& replica, int, Long limit, bool active) {
        if (any_replica(active && replica.state.steps == 0)) take_first_clique(replica, job, active);
        replica.state.comparisons = 0;  // It is so already, and now needs no register.
        bool walks = search_of(replica) == TABU_WALK;
        if (any_replica(walks)) walk(replica, limit, job, walks);
        bool forces = search_of(replica) == FORCE_AND_REPAIR;
        if (any_replica(forces)) force_and_repair(replica, limit, job, forces);
    });
}
