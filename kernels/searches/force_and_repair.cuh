// Force and repair: force in a vertex, refill the clique, and nearly always undo it all if that was worse.
#pragma once
#include "core/gains.cuh"
#include "core/moves.cuh"

INLINED void accept_or_undo(Replica& replica) {
    if (replica.state.weight >= replica.state.saved_weight || below(replica, ACCEPT_WORSE_ONE_IN) == 0)
        save_clique(replica);
    else
        restore_clique(replica);
}

// A level vertex that outweighs its conflict, unless that is the forced vertex; or NOBODY.
INLINED int gainful_swap(Replica& replica, Available available) {
    if (WEIGHTED && available.can_swap) {
        auto [entering, gain] = best_of(replica, LEVEL, GAIN_SAMPLE);
        if (gain > 0 && conflict_of(replica, entering) != replica.state.last_added) return entering;
    }
    return NOBODY;
}

INLINED void force_and_repair(Replica& replica, Long limit, const Job& job, Available available) {
    State& state = replica.state;
    while (state.steps < limit) {
        int entering;
        if (available.can_add) {
            entering = best_of(replica, ADDABLE, REFILL_SAMPLE).vertex;
        } else {
            entering = gainful_swap(replica, available);
            if (entering == NOBODY) {
                accept_or_undo(replica);
                leave_an_outsider(replica);
                entering = state.last_added = draw_outsider(replica, job.draw_table, job.draw_table_size);
            }
            drop_conflicts(replica, entering);
        }
        ++state.steps;
        available = move(replica, entering, NOBODY);
        keep_if_best(replica);
    }
}
