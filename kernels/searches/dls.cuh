// Dynamic Local Search (Pullan and Hoos), alone or as one of Castillo and Flores's ants.
//
// An add, a swap and a perturbation all end in the same move, so that replicas can share it in one warp.
#pragma once
#include "core/moves.cuh"
#include "core/penalties.cu"

constexpr int EXPANDING = -1;  // the overlap while no plateau has begun

// The vertex that enters, to expand the clique or else along the plateau.
template <bool ANT>
INLINED int choose_step(Replica& replica, const int* attraction, bool adding, bool stepping) {
    if (!ANT) return draw_least_penalised(replica, adding, stepping);
    int added = NOBODY, swapped = NOBODY;
    if (any_replica(stepping && adding))
        added = draw_by_weight(replica, ADDABLE, attraction, __ldg(attraction + replica.vertices), stepping && adding);
    if (any_replica(stepping && !adding)) swapped = draw_least_penalised(replica, false, stepping && !adding);
    return adding ? added : swapped;
}

INLINED void begin_plateau(Replica& replica) {
    keep_if_best(replica);
    copy(replica, PLATEAU, CLIQUE);
    replica.state.overlap = replica.state.size;
}

// Returns the member that the vertex with this row displaces.
INLINED int plateau(Replica& replica, const Row& row, bool swapping) {
    Word displaced = 0;
    FOR_EACH_WORD(replica, word) {
        Word leaving = swapping ? get(replica, PLATEAU, word) & row[word] : 0;
        put(replica, PLATEAU, word, get(replica, PLATEAU, word) ^ leaving);
        displaced |= leaving;
    }
    replica.state.overlap -= any_lane(displaced);
    return conflict_in(replica, row);
}

INLINED void update_penalties(Replica& replica, int penalised_goal, bool active) {
    State& state = replica.state;
    penalise_clique(replica, active);
    bool decays = active && ++state.rounds_since_decay >= state.penalty_delay;
    if (any_replica(decays)) decay_penalties(replica, decays);
    if (decays) state.rounds_since_decay = 0;
    // In the long run, about `size * delay` vertices carry a penalty.
    if (decays && penalised_goal) state.penalty_delay = max(penalised_goal / state.size, 2);
    if (active) find_unpenalised(replica);
}

// Makes room for `last_added`, which begins the next round.
INLINED void perturb(Replica& replica, bool active) {
    State& state = replica.state;
    bool jumps = active && state.penalty_delay == 1 && 0 < state.size && state.size < replica.vertices;
    if (any_replica(jumps)) {
        int outsider = draw_outsider(replica, nullptr, replica.vertices, jumps);
        if (jumps) state.last_added = outsider;
        drop_conflicts(replica, outsider);
    }
    if (active && !jumps) {
        // Restarts from the last vertex alone would never leave a connected component.
        if (++state.stagnant_rounds >= STAGNANT_ROUNDS || state.size == 0)
            state.last_added = below(replica, replica.vertices), state.stagnant_rounds = 0;
        empty_clique(replica);
    }
    if (active) clear(replica, BARRED), state.overlap = EXPANDING;
}

// Go on until the replica has made `limit` steps and is about to make another.
template <bool ANT>
INLINED void search(Replica& replica, Long limit, const int* attraction, int penalised_goal, bool active) {
    State& state = replica.state;
    Available available = move(replica, NOBODY, NOBODY);
    if (state.size == 0) available = {};
    if (active) keep_if_best(replica);
    find_unpenalised(replica);
    Long last = max(limit, state.steps);
    int left = last - state.steps;  // It takes one register, and the steps two.
    for (bool going = active;;) {
        bool adding = available.can_add;
        if (going && !adding && state.overlap == EXPANDING) state.steps = last - left, begin_plateau(replica);
        bool stepping = adding || (available.can_swap && state.overlap);
        going &= !stepping || left;
        if (!any_replica(going)) break;
        going |= LANES == WARP;  // It is so already, and the compiler now knows it.
        bool stuck = going && !stepping;
        stepping &= going;
        int entering = NOBODY, leaving = NOBODY;
        if (any_replica(stepping)) entering = choose_step<ANT>(replica, attraction, adding, stepping);
        // A vertex enters only once in a round.
        FOR_EACH_WORD(replica, word)
            put(replica, BARRED, word, get(replica, BARRED, word) | only(replica, entering, word));
        if (stepping) state.last_added = entering, state.overlap = adding ? EXPANDING : state.overlap, --left;
        if (any_replica(stuck)) {
            // At a delay of 1 the decay undoes the rise.
            bool penalises = stuck && state.penalty_delay > 1 && state.size;
            if (any_replica(penalises)) update_penalties(replica, penalised_goal, penalises);
            perturb(replica, stuck);
            if (stuck) entering = state.last_added;
        }
        Row row = non_neighbours_of(replica, entering);
        bool swapping = stepping && !adding;
        if (any_replica(swapping)) leaving = plateau(replica, row, swapping);
        available = move(replica, entering, row, leaving);
        if (WEIGHTED && swapping) state.steps = last - left, keep_if_best(replica);  // A swap can gain weight.
    }
    state.steps = last - left;
    if (active) keep_if_best(replica);
}
