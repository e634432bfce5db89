// A tabu walk: add, else swap, and now and then force in a vertex that displaces several members.
//
// A displaced member is barred. At each displacement all earlier bars are lifted with probability 1/4,
// which gives short random tenures with no clock for each vertex.
#pragma once
#include "core/gains.cuh"
#include "core/moves.cuh"

INLINED void bar_conflicts(Replica& replica, int entering) {
    Word still_barred = below(replica, 4) ? ~0u : 0;
    FOR_EACH_WORD(replica, word) {
        Word displaced = get(replica, CLIQUE, word) & non_neighbours_of(replica, entering, word);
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

INLINED Available swap_or_drop(Replica& replica) {
    auto [entering, gain] = best_of(replica, LEVEL, GAIN_SAMPLE);
    if (gain < 0 && replica.state.size > 1) {
        auto [lightest, loss] = best_of(replica, CLIQUE, GAIN_SAMPLE);
        if (loss > gain) {
            if (!has(replica, BARRED, lightest)) flip(replica, BARRED, lightest);
            return move(replica, NOBODY, lightest);
        }
    }
    int leaving = conflict_of(replica, entering);
    bar_conflicts(replica, entering);
    ++replica.state.steps;
    return move(replica, entering, leaving);
}

// Choose a vertex to force in, and drop its conflicts.
INLINED int make_room(Replica& replica, const Job& job, bool kick) {
    int entering;
    if (!kick && find_two_conflicts(replica)) {
        entering = draw(replica, TIES);
    } else {
        leave_an_outsider(replica);
        entering = draw_outsider(replica, job.draw_table, job.draw_table_size);
    }
    bar_conflicts(replica, entering);
    drop_conflicts(replica, entering);
    return entering;
}

INLINED void tabu_walk(Replica& replica, Long limit, const Job& job, Available available) {
    while (replica.state.steps < limit) {
        int roll = available.can_add ? 0 : below(replica, WALK_ROLLS);
        if (available.can_swap && roll > WALK_JUMPS) {
            available = swap_or_drop(replica);
        } else {
            int entering = available.can_add ? best_of(replica, ADDABLE, GAIN_SAMPLE).vertex
                                           : make_room(replica, job, roll == 0);
            ++replica.state.steps;
            available = move(replica, entering, NOBODY);
        }
        keep_if_best(replica);
    }
}
