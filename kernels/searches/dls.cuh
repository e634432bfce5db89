// Dynamic Local Search (Pullan and Hoos), alone or as one of Castillo and Flores's ants.
#pragma once
#include "core/moves.cuh"
#include "core/penalties.cu"

constexpr int EXPANDING = -1;  // the overlap while no plateau has begun

INLINED Available take_step(Replica& replica, int entering, int leaving) {
    flip(replica, BARRED, entering);  // A vertex enters only once in a round.
    replica.state.last_added = entering;
    ++replica.state.steps;
    return move(replica, entering, leaving);
}

template <bool ANT>
INLINED Available expand(Replica& replica, const int* attraction) {
    int entering = ANT ? draw_by_weight(replica, ADDABLE, attraction, __ldg(attraction + replica.vertices))
                       : draw_least_penalised(replica, ADDABLE);
    replica.state.overlap = EXPANDING;
    return take_step(replica, entering, NOBODY);
}

INLINED void begin_plateau(Replica& replica) {
    keep_if_best(replica);
    copy(replica, PLATEAU, CLIQUE);
    replica.state.overlap = replica.state.size;
}

INLINED Available plateau(Replica& replica) {
    int entering = draw_least_penalised(replica, LEVEL);
    int leaving = conflict_of(replica, entering);
    replica.state.overlap -= take_out(replica, PLATEAU, leaving);
    return take_step(replica, entering, leaving);
}

INLINED void update_penalties(Replica& replica, int penalised_goal) {
    State& state = replica.state;
    penalise_clique(replica);
    if (++state.rounds_since_decay >= state.penalty_delay) {
        state.rounds_since_decay = 0;
        decay_penalties(replica);
        // In the long run, about `size * delay` vertices carry a penalty.
        if (penalised_goal) state.penalty_delay = max(penalised_goal / state.size, 2);
    }
    find_unpenalised(replica);
}

INLINED Available perturb(Replica& replica) {
    State& state = replica.state;
    if (state.penalty_delay == 1 && 0 < state.size && state.size < replica.vertices) {
        do state.last_added = below(replica, replica.vertices);
        while (has(replica, CLIQUE, state.last_added));
        drop_conflicts(replica, state.last_added);
    } else {
        // Restarts from the last vertex alone would never leave a connected component.
        if (++state.stagnant_rounds >= STAGNANT_ROUNDS || state.size == 0)
            state.last_added = below(replica, replica.vertices), state.stagnant_rounds = 0;
        empty_clique(replica);
    }
    clear(replica, BARRED);
    state.overlap = EXPANDING;
    return move(replica, state.last_added, NOBODY);
}

// Go on until the replica has made `limit` steps and is about to make another.
template <bool ANT>
INLINED void search(Replica& replica, Long limit, const int* attraction, int penalised_goal) {
    State& state = replica.state;
    Available available = state.size ? move(replica, NOBODY, NOBODY) : Available{false, false};
    keep_if_best(replica);
    find_unpenalised(replica);
    while (true) {
        if (available.can_add) {
            if (state.steps >= limit) break;
            available = expand<ANT>(replica, attraction);
            continue;
        }
        if (state.overlap == EXPANDING) begin_plateau(replica);
        if (available.can_swap && state.overlap) {
            if (state.steps >= limit) break;
            available = plateau(replica);
            if (WEIGHTED) keep_if_best(replica);  // A swap can gain weight.
            continue;
        }
        // At a delay of 1 the decay undoes the rise.
        if (state.penalty_delay > 1 && state.size) update_penalties(replica, penalised_goal);
        available = perturb(replica);
    }
    keep_if_best(replica);
}
