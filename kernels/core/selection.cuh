// Drawing one vertex from a set: uniformly, among the least by some count, or by weight.
// Candidates are ranked by lane, which is the CPU's order of columns.
#pragma once
#include "core/randomness.cuh"

// How many vertices a set has before this lane, up to its end, and in all.
struct Tally { int before, through, total; };

INLINED Tally tally_of(const Replica& replica, int set_id) {
    int count = 0;
    FOR_EACH_WORD(replica, word) count += __popc(get(replica, set_id, word));
    if (!any_lane(count > 1)) {  // Most sets are this thin, and a ballot then does for five shuffles.
        Word holders = lanes_where(count);
        int before = __popc(holders & ((1u << lane()) - 1));
        return {before, before + count, __popc(holders)};
    }
    int through = running_sum(count);
    return {through - count, through, from_lane(through, LANES - 1)};
}

INLINED int nth_vertex(const Replica& replica, int set_id, Tally tally, int rank) {
    int owner = lowest_bit(lanes_where(tally.through > rank)), first = 0, home_rank = 0;
    Word home = 0;
    rank -= tally.before;
    FOR_EACH_WORD(replica, word) {
        Word candidates = get(replica, set_id, word);
        if (rank >= 0) home = candidates, home_rank = rank, first = vertex_at(replica, word, 0);
        rank -= __popc(candidates);
    }
    if (lane() == owner)
        for (; home_rank > 0; --home_rank) home &= home - 1;
    return from_lane(first + lowest_bit(home), owner);
}

// A uniformly random vertex of a set that is not empty.
INLINED int draw(Replica& replica, int set_id) {
    Tally tally = tally_of(replica, set_id);
    return nth_vertex(replica, set_id, tally, below(replica, tally.total));
}

// A vertex of the draw table that is not in the clique. There must be one.
INLINED int draw_outsider(Replica& replica, const int* draw_table, int entries) {
    while (true) {
        int vertex = __ldg(draw_table + below(replica, entries));
        if (!has(replica, CLIQUE, vertex)) return vertex;
    }
}

INLINED int next_rank(Tally tally, int rank) { return rank + 1 == tally.total ? 0 : rank + 1; }

// TIES becomes the vertices of a set whose bit-sliced value is least.
INLINED void keep_least(Replica& replica, int set_id, int first_plane, int planes) {
    Word least = ~0u;
    FOR_EACH_WORD(replica, word) {
        // Each word finds its own least value first, which needs no test across lanes.
        Word ties = get(replica, set_id, word), key = ties ? 0 : ~0u;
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
INLINED int draw_by_weight(Replica& replica, int set_id, const Number* weights, int heaviest) {
    Tally tally = tally_of(replica, set_id);
    if (tally.total == 1) return nth_vertex(replica, set_id, tally, 0);
    // Rejection usually spares a large set the sum over all its weights, and is just as exact.
    for (int trials = heaviest ? min(tally.total >> 1, MOST_TRIALS) : 0; trials > 0; --trials) {
        int vertex = nth_vertex(replica, set_id, tally, below(replica, tally.total));
        if (below(replica, heaviest) < weights[vertex]) return vertex;
    }
    constexpr Long plenty = 1ll << 62;
    Long left = plenty;
    spend_weights(replica, set_id, weights, left);
    Long own = plenty - left, through = running_sum(own);
    Long amount = below_large(replica, from_lane(through, LANES - 1)) - (through - own);
    int vertex = spend_weights(replica, set_id, weights, amount);
    return from_lane(vertex, lowest_bit(lanes_where(vertex != NOBODY)));
}
