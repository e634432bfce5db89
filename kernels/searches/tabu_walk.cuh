// A tabu walk: add, else swap, and now and then force in a vertex that displaces several members.
//
// A displaced member is barred. At each displacement all earlier bars are lifted with probability 1/4,
// which gives short random tenures with no clock for each vertex.
#pragma once
#include "core/gains.cuh"
#include "core/moves.cuh"

INLINED void bar_conflicts(Replica& replica, const Row& row) {
    Word still_barred = below(replica, 4) ? ~0u : 0;
    FOR_EACH_WORD(replica, word) {
        Word displaced = get(replica, CLIQUE, word) & row[word];
        put(replica, BARRED, word, (get(replica, BARRED, word) & still_barred) | displaced);
    }
}

// TIES becomes the free vertices that miss exactly two members. Is there one?
INLINED bool find_two_conflicts(Replica& replica) {
    Word found = 0;
    FOR_EACH_WORD(replica, word) {
        Word others = get(replica, BARRED, word) | get(replica, FAR, word) | get(replica, MISSES, word);
#pragma unroll
        for (int plane = 2; plane < LOW_PLANES; ++plane) others |= get(replica, MISSES + plane, word);
        Word two = get(replica, MISSES + 1, word) & ~others;
        put(replica, TIES, word, two);
        found |= two;
    }
    return any_lane(found);
}

// Takes a member out of the set and returns it, if that loses less than the swap would. A move must follow.
INLINED int drop_instead(Replica& replica, Weight swaps_gain, int sample, bool active) {
    auto [lightest, loss] = best_of(replica, CLIQUE, sample, false, active);
    if (!active || loss <= swaps_gain) return NOBODY;
    FOR_EACH_WORD(replica, word) put(replica, BARRED, word, get(replica, BARRED, word) | only(replica, lightest, word));
    flip(replica, CLIQUE, lightest);
    return lightest;
}

// Choose a vertex to force in, and drop its conflicts.
INLINED int make_room(Replica& replica, const Job& job, bool kick, bool active) {
    bool jumps = find_two_conflicts(replica) && active && !kick, kicks = active && !jumps;
    int entering = any_replica(jumps) ? draw(replica, TIES, jumps) : NOBODY;
    if (kicks) leave_an_outsider(replica);
    entering = max(entering, draw_outsider(replica, job.draw_table, job.draw_table_size, kicks));
    if (active) bar_conflicts(replica, non_neighbours_of(replica, entering));
    drop_conflicts(replica, entering);
    return entering;
}

// With weights, it compares `sample` candidates for each move. `jumps` is as WALK_JUMPS.
INLINED void tabu_walk(Replica& replica, Long limit, const Job& job, int sample, int jumps, bool active) {
    Available available = move(replica, NOBODY, NOBODY);
    while (any_replica(active &= replica.state.steps < limit)) {
        bool adding = active && available.can_add;
        int roll = below(replica, WALK_ROLLS, active && !adding), leaving = NOBODY;
        bool swapping = active && !adding && available.can_swap && roll > jumps;
        bool forcing = active && !adding && !swapping;
        Choice choice = {NOBODY, 0};
        if (any_replica(adding || swapping)) {
            find_candidates(replica, adding);
            choice = best_of(replica, TIES, sample, swapping, adding || swapping);
        }
        bool loses = WEIGHTED && swapping && choice.gain < 0 && replica.state.size > 1;
        if (WEIGHTED && any_replica(loses))
            if ((leaving = drop_instead(replica, choice.gain, sample, loses)) != NOBODY)
                choice.vertex = NOBODY, swapping = false;
        if (any_replica(forcing)) choice.vertex = max(choice.vertex, make_room(replica, job, roll == 0, forcing));
        Row row = non_neighbours_of(replica, choice.vertex);
        if (any_replica(swapping)) leaving = max(leaving, conflict_in(replica, row));
        if (swapping) bar_conflicts(replica, row);
        replica.state.steps += choice.vertex != NOBODY;
        available = move(replica, choice.vertex, row, leaving);
        if (active) keep_if_best(replica);
    }
}
