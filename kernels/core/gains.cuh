// Choosing a move by the weight that it gains, among a few candidates in a row from a random one.
#pragma once
#include "core/selection.cuh"

struct Choice { int vertex; Weight gain; };

// The best add, swap or drop, for the set ADDABLE, LEVEL or CLIQUE. With no weights all are as good.
INLINED Choice best_of(Replica& replica, int set_id, int sample) {
    Tally tally = tally_of(replica, set_id);
    int rank = below(replica, tally.total);
    if (!WEIGHTED) return {nth_vertex(replica, set_id, tally, rank), 0};
    Choice best = {NOBODY, 0};
#pragma unroll 1
    for (int left = min(tally.total, sample); left > 0; --left, rank = next_rank(tally, rank)) {
        int vertex = nth_vertex(replica, set_id, tally, rank);
        Weight gain = set_id == CLIQUE ? -weight_of(replica, vertex) : weight_of(replica, vertex);
        if (set_id == LEVEL) gain -= weight_of(replica, conflict_of(replica, vertex));
        if (best.vertex == NOBODY || gain > best.gain) best = {vertex, gain};
    }
    return best;
}
