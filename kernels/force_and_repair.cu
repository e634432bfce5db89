// Force and repair: force in a vertex, refill the clique, and nearly always undo it all if that was worse.
#pragma once
#include "gains.cuh"
#include "moves.cuh"

// With its miss counts. That costs about one move, however many moves it undoes.
INLINED void copy_clique(Replica& replica, int target, int source, int high_target, int high_source) {
    FOR_EACH_WORD(replica, word) {
#pragma unroll
        for (int slot = 0; slot <= CLIQUE; ++slot) put(replica, target + slot, word, get(replica, source + slot, word));
#pragma unroll 1
        for (int plane = 0; plane < replica.high_planes; ++plane)
            store(replica, high_target + plane, word, load(replica, high_source + plane, word));
    }
}

INLINED void accept_or_undo(Replica& replica) {
    State& state = replica.state;
    if (state.weight >= state.saved_weight || below(replica, ACCEPT_WORSE_ONE_IN) == 0) {
        state.saved_size = state.size, state.saved_weight = state.weight;
        copy_clique(replica, SAVED, MISSES, SAVED_HIGH, HIGH_MISSES);
    } else {
        state.size = state.saved_size, state.weight = state.saved_weight;
        copy_clique(replica, MISSES, SAVED, HIGH_MISSES, SAVED_HIGH);
    }
}

// A level vertex that outweighs its conflict, unless that is the forced vertex; or NOBODY.
INLINED int gainful_swap(Replica& replica, Options options) {
    if (WEIGHTED && options.can_swap) {
        auto [entering, gain] = best_of(replica, LEVEL, GAIN_SAMPLE);
        if (gain > 0 && conflict_of(replica, entering) != replica.state.last_added) return entering;
    }
    return NOBODY;
}

INLINED void force_and_repair(Replica& replica, Long limit, const Job& job, Options options) {
    State& state = replica.state;
    while (state.steps < limit) {
        int entering;
        if (options.can_add) {
            entering = best_of(replica, ADDABLE, REFILL_SAMPLE).vertex;
        } else {
            entering = gainful_swap(replica, options);
            if (entering == NOBODY) {
                accept_or_undo(replica);
                leave_an_outsider(replica);
                entering = state.last_added = draw_outsider(replica, job.lottery, job.lottery_size);
            }
            drop_conflicts(replica, entering);
        }
        ++state.steps;
        options = move(replica, entering, NOBODY);
        keep_if_best(replica);
    }
}
