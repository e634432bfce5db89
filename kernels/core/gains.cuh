// Choosing a move by the weight that it gains, among a few candidates in a row from a random one.
#pragma once
#include "core/selection.cuh"

struct Choice { int vertex; Weight gain; };

// The best add, swap or drop, for the slot ADDABLE, LEVEL or CLIQUE. With no weights all are as good.
INLINED Choice best_of(Replica& replica, int slot, int sample) {
    Tally tally = tally_of(replica, slot);
    int rank = below(replica, tally.total);
    if (!WEIGHTED) return {nth_vertex(replica, slot, tally, rank), 0};
    Choice best = {NOBODY, 0};
#pragma unroll 1
    for (int left = min(tally.total, sample); left > 0; --left, rank = next_rank(tally, rank)) {
        int vertex = nth_vertex(replica, slot, tally, rank);
        Weight gain = slot == CLIQUE ? -weight_of(replica, vertex) : weight_of(replica, vertex);
        if (slot == LEVEL) gain -= weight_of(replica, conflict_of(replica, vertex));
        if (best.vertex == NOBODY || gain > best.gain) best = {vertex, gain};
    }
    return best;
}
