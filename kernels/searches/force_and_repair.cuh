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
INLINED int gainful_swap(Replica& replica, bool active) {
    if (!WEIGHTED || !any_replica(active)) return NOBODY;
    auto [entering, gain] = best_of(replica, LEVEL, GAIN_SAMPLE, true, active);
    return conflict_of(replica, entering) != replica.state.last_added && gain > 0 ? entering : NOBODY;
}

INLINED void force_and_repair(Replica& replica, Long limit, const Job& job, bool active) {
    State& state = replica.state;
    Available available = move(replica, NOBODY, NOBODY);
    while (any_replica(active &= state.steps < limit)) {
        bool adding = active && available.can_add, stuck = active && !adding;
        int entering = any_replica(adding) ? best_of(replica, ADDABLE, REFILL_SAMPLE, false, adding).vertex : NOBODY;
        if (any_replica(stuck)) {
            int displacing = gainful_swap(replica, stuck && available.can_swap);
            bool forcing = stuck && displacing == NOBODY;
            if (forcing) accept_or_undo(replica), leave_an_outsider(replica);
            int forced = draw_outsider(replica, job.draw_table, job.draw_table_size, forcing);
            if (forcing) displacing = state.last_added = forced;
            drop_conflicts(replica, displacing);
            if (stuck) entering = displacing;
        }
        state.steps += active;
        available = move(replica, entering, NOBODY);
        if (active) keep_if_best(replica);
    }
}
