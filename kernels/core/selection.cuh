// Drawing one vertex from a set: uniformly, among the least by some count, or by weight.
// Candidates are ranked by lane, which is the CPU's order of columns.
#pragma once
#include "core/randomness.cuh"

// How many vertices a set has before this lane, up to its end, and in all.
struct Tally { int before, through, total; };

INLINED Tally tally_of(const Replica& replica, int set_id) {
    int count = 0;
    FOR_EACH_WORD(replica, word) count += __popc(get(replica, set_id, word));
    int through = running_sum(count);
    return {through - count, through, from_lane(through, LANES - 1)};
}

// NOBODY, if the set has no such rank.
INLINED int nth_vertex(const Replica& replica, int set_id, Tally tally, int rank) {
    int first = 0, home_rank = 0;
    Word home = 0;
    rank = rank < tally.through ? rank - tally.before : -1;
    FOR_EACH_WORD(replica, word) {
        Word candidates = get(replica, set_id, word);
        if (rank >= 0) home = candidates, home_rank = rank, first = vertex_at(replica, word, 0);
        rank -= __popc(candidates);
    }
#pragma unroll 1
    for (; home_rank > 0; --home_rank) home &= home - 1;
    return named_by_a_lane(first + highest_bit(home & -home));
}

// A uniformly random vertex of a set that is not empty. It is NOBODY for a replica that is not active.
INLINED int draw(Replica& replica, int set_id, Tally tally, bool active = true) {
    int rank = below(replica, tally.total, active);
    return nth_vertex(replica, set_id, tally, active ? rank : -1);
}

INLINED int draw(Replica& replica, int set_id, bool active = true) {
    return draw(replica, set_id, tally_of(replica, set_id), active);
}

// A vertex of the draw table, or of the graph if there is none, that is not in the clique. There must be one.
INLINED int draw_outsider(Replica& replica, const int* draw_table, int entries, bool active) {
    int vertex = NOBODY;
    while (any_replica(active)) {
        int entry = below(replica, entries, active);
        if (active) vertex = draw_table ? __ldg(draw_table + entry) : entry;
        active &= has(replica, CLIQUE, vertex);
    }
    return vertex;
}

INLINED int next_rank(Tally tally, int rank) { return rank + 1 == tally.total ? 0 : rank + 1; }

// TIES keeps the vertices whose bit-sliced value is least. With no planes, that is all.
INLINED void keep_least(Replica& replica, int first_plane, int planes) {
    Word least = ~0u;
    FOR_EACH_WORD(replica, word) {
        // Each word finds its own least value first, which needs no test across lanes.
        Word ties = get(replica, TIES, word), key = ties ? 0 : ~0u;
#pragma unroll 1
        for (int plane = ties ? planes - 1 : -1; plane >= 0; --plane) {
            Word lower = ties & ~load(replica, first_plane + plane, word);
            ties = lower ? lower : ties;
            key = 2 * key + !lower;
        }
        put(replica, TIES, word, ties);
        put(replica, KEYS, word, key);
        least = min(least, key);
    }
    least = least_lane(least);
    FOR_EACH_WORD(replica, word)
        if (get(replica, KEYS, word) != least) put(replica, TIES, word, 0);
}

// Take the weight of each of this lane's vertices off `amount`, and return who overdraws it.
template <class Number>
INLINED int spend_weights(const Replica& replica, int set_id, const Number* weights, Long& amount) {
    int overdrawer = NOBODY;
    FOR_EACH_WORD(replica, word)
        for (Word left = get(replica, set_id, word); left && amount >= 0; left &= left - 1) {
            int vertex = vertex_at(replica, word, lowest_bit(left));
            if ((amount -= weights[vertex]) < 0) overdrawer = vertex;
        }
    return overdrawer;
}

// A vertex of a set that is not empty, with probability in proportion to its positive weight.
// `heaviest` is no less than any weight, or 0 if no such number is known.
template <class Number>
INLINED int draw_by_weight(Replica& replica, int set_id, const Number* weights, int heaviest, bool active = true) {
    Tally tally = tally_of(replica, set_id);
    int chosen = NOBODY;
    // Rejection usually spares a large set the sum over all its weights, and is just as exact.
    bool lone = tally.total == 1;
    int trials = lone ? 1 : heaviest ? min(tally.total >> 1, MOST_TRIALS) : 0;
    for (; any_replica(active && trials > 0); --trials) {
        bool trying = active && trials > 0;
        int vertex = nth_vertex(replica, set_id, tally, below(replica, tally.total, trying && !lone));
        if (trying && (lone || below(replica, heaviest) < weights[vertex])) chosen = vertex, active = false;
    }
    if (!any_replica(active)) return chosen;
    constexpr Long plenty = 1ll << 62;
    Long left = active ? plenty : -1;
    spend_weights(replica, set_id, weights, left);
    Long own = active ? plenty - left : 0, through = running_sum(own);
    Long amount = below_large(replica, from_lane(through, LANES - 1), active) - (through - own);
    int vertex = named_by_a_lane(spend_weights(replica, set_id, weights, amount = active ? amount : -1));
    return active ? vertex : chosen;
}
