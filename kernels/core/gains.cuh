// Choosing a move by the weight that it gains, among a few candidates in a row from a random one.
#pragma once
#include "core/selection.cuh"

struct Choice { int vertex; Weight gain; };

// It is the best drop, if the heaviest vertices come first.
INLINED Choice last_member(const Replica& replica) {
    int last = NOBODY;
    FOR_EACH_WORD(replica, word)
        if (Word members = get(replica, CLIQUE, word)) last = vertex_at(replica, word, highest_bit(members));
    last = -least_lane(-last);
    return {last, -weight_of(replica, last)};
}

// The best drop from CLIQUE, or the best add or swap from another set. With no weights all are as good.
INLINED Choice best_of(Replica& replica, int set_id, int sample, bool swapping, bool active) {
    Tally tally = tally_of(replica, set_id);
    if (!WEIGHTED) return {draw(replica, set_id, tally, active), 0};
    Choice best = {NOBODY, 0};
    int rank = below(replica, tally.total, active), left = active ? min(tally.total, sample) : 0;
#pragma unroll 1
    for (; any_replica(left > 0); --left, rank = next_rank(tally, rank)) {
        int vertex = nth_vertex(replica, set_id, tally, rank);
        Weight gain = set_id == CLIQUE ? -weight_of(replica, vertex) : weight_of(replica, vertex);
        if (any_replica(swapping)) gain -= weight_of(replica, conflict_of(replica, vertex));
        if (left > 0 && (best.vertex == NOBODY || gain > best.gain)) best = {vertex, gain};
    }
    return best;
}
