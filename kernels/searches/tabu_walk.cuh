// A tabu walk: add, else swap, and now and then force in a vertex that displaces several members.
//
// A displaced member is barred. At each displacement a chance lifts all earlier bars, which gives short random tenures
// with no clock for each vertex. Without weights, the portfolio's walks also check configurations: a vertex that is
// added or forced in lifts the bars of its neighbours.
#pragma once
#include "core/lookahead.cuh"
#include "core/moves.cuh"

struct Gait { int sample, jumps, tenure; };

INLINED void bar_conflicts(Replica& replica, const Row& row, int tenure) {
    Word still_barred = below(replica, tenure) ? ~0u : 0;
    FOR_EACH_WORD(replica, word) {
        Word displaced = get(replica, CLIQUE, word) & row[word];
        put(replica, BARRED, word, (get(replica, BARRED, word) & still_barred) | displaced);
    }
}

INLINED void unbar_neighbours(Replica& replica, const Row& row) {
    FOR_EACH_WORD(replica, word) put(replica, BARRED, word, get(replica, BARRED, word) & row[word]);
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
INLINED int drop_instead(Replica& replica, Weight swaps_gain, Choice drop, bool active) {
    auto [lightest, loss] = drop;
    if (!active || loss <= swaps_gain) return NOBODY;
    FOR_EACH_WORD(replica, word) put(replica, BARRED, word, get(replica, BARRED, word) | only(replica, lightest, word));
    flip(replica, CLIQUE, lightest);
    return lightest;
}

// Choose a vertex to force in, and drop its conflicts.
INLINED int make_room(Replica& replica, const Job& job, bool kick, int tenure, bool active) {
    bool jumps = find_two_conflicts(replica) && active && !kick, kicks = active && !jumps;
    int entering = any_replica(jumps) ? draw(replica, TIES, jumps) : NOBODY;
    if (kicks) leave_an_outsider(replica);
    entering = max(entering, draw_outsider(replica, job.draw_table, job.draw_table_size, kicks));
    if (active) bar_conflicts(replica, non_neighbours_of(replica, entering), tenure);
    drop_conflicts(replica, entering);
    return entering;
}

// They take time, so they count as steps too. Any beyond the limit wait for the next call.
INLINED void count_comparisons(Replica& replica, Long limit) {
    int steps = min((Long)(replica.state.comparisons >> COMPARISON_SHIFT), max(limit - replica.state.steps, 0ll));
    replica.state.steps += steps;
    replica.state.comparisons -= steps << COMPARISON_SHIFT;
}

// With a promise weight above 0 it is guided, and the heaviest vertices must come first.
template <bool IN_PORTFOLIO>
INLINED void tabu_walk(Replica& replica, Long limit, const Job& job, Gait gait, Weight promise_weight, bool active) {
    Available available = move(replica, NOBODY, NOBODY);
    while (true) {
        if (IN_PORTFOLIO && active) count_comparisons(replica, limit);
        if (!any_replica(active &= replica.state.steps < limit)) return;
        bool adding = active && available.can_add;
        int roll = below(replica, WALK_ROLLS, active && !adding), leaving = NOBODY;
        bool swapping = active && !adding && available.can_swap && roll > gait.jumps;
        bool forcing = active && !adding && !swapping;
        Choice choice = {NOBODY, 0};
        bool looking = swapping && promise_weight;
        if (IN_PORTFOLIO && any_replica(looking)) choice = most_promising_swap(replica, promise_weight, looking);
        if (bool sampling = (adding || swapping) && choice.vertex == NOBODY; any_replica(sampling)) {
            find_candidates(replica, adding);
            Choice sampled = best_of(replica, TIES, gait.sample, swapping, sampling);
            if (sampling) choice = sampled;
        }
        bool loses = WEIGHTED && swapping && choice.gain < 0 && replica.state.size > 1;
        if (WEIGHTED && any_replica(loses)) {
            Choice drop = IN_PORTFOLIO ? last_member(replica) : Choice{NOBODY, 0};
            if (bool sampling = loses && !promise_weight; any_replica(sampling)) {
                Choice sampled = best_of(replica, CLIQUE, gait.sample, false, sampling);
                if (sampling) drop = sampled;
            }
            if ((leaving = drop_instead(replica, choice.gain, drop, loses)) != NOBODY)
                choice.vertex = NOBODY, swapping = false;
        }
        if (any_replica(forcing))
            choice.vertex = max(choice.vertex, make_room(replica, job, roll == 0, gait.tenure, forcing));
        Row row = non_neighbours_of(replica, choice.vertex);
        if (any_replica(swapping)) leaving = max(leaving, conflict_in(replica, row));
        if (swapping) bar_conflicts(replica, row, gait.tenure);
        if (IN_PORTFOLIO && !WEIGHTED && (adding || forcing)) unbar_neighbours(replica, row);
        replica.state.steps += choice.vertex != NOBODY;
        available = move(replica, choice.vertex, row, leaving);
        if (active) keep_if_best(replica);
    }
}
