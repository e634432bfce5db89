// Choosing a swap by the choices that it leaves.
//
// A free vertex is *near* if it misses at most three members. A swap's *promise* counts the near vertices that it takes
// a miss from, less those that it gives one to. Further swaps and adds are far likelier after a promising one.
#pragma once
#include "core/gains.cuh"

INLINED void find_near(Replica& replica) {
    FOR_EACH_WORD(replica, word) {
        Word others = get(replica, CLIQUE, word) | get(replica, BARRED, word) | get(replica, FAR, word);
#pragma unroll
        for (int plane = 2; plane < LOW_PLANES; ++plane) others |= get(replica, MISSES + plane, word);
        put(replica, NEAR, word, ~others);
    }
}

// All the 32-bit words of a column are laid over each other, as on the CPU.
INLINED int promise_of(const Replica& replica, const Row& entering, const Row& leaving) {
    Word helped = 0, hindered = 0;
    FOR_EACH_WORD(replica, word) {
        helped |= get(replica, NEAR, word) & leaving[word];
        hindered |= get(replica, NEAR, word) & entering[word];
    }
#pragma unroll
    for (int distance = 1; distance < COLUMN_LANES; distance *= 2) {
        helped |= __shfl_xor_sync(ALL_LANES, helped, distance);
        hindered |= __shfl_xor_sync(ALL_LANES, hindered, distance);
    }
    int own = lane() % COLUMN_LANES ? 0 : __popc(helped) - __popc(hindered);
    return from_lane(running_sum(own), LANES - 1);
}

// Each point of promise is worth that much weight. If the swaps are too many to compare, NOBODY enters.
INLINED Choice most_promising_swap(Replica& replica, Weight promise_weight, bool active) {
    Tally tally = tally_of(replica, LEVEL);
    int count = active && tally.total <= MOST_SWAPS ? tally.total : 0;
    Word salt = random_bits(replica, count > 0);
    replica.state.comparisons += count > 1 ? count : 0;
    find_near(replica);
    Choice best = {NOBODY, 0};
    Weight best_worth = 0;
#pragma unroll 1
    for (int rank = 0; any_replica(rank < count); ++rank) {
        int entering = nth_vertex(replica, LEVEL, tally, rank < count ? rank : -1);
        Row row = non_neighbours_of(replica, entering);
        int leaving = conflict_in(replica, row);
        Weight gain = WEIGHTED ? weight_of(replica, entering) - weight_of(replica, leaving) : 0;
        int promise = promise_of(replica, row, non_neighbours_of(replica, leaving));
        Weight worth = WEIGHTED ? gain + promise_weight * promise : promise;
        bool wins_the_lot = (entering ^ salt) > (best.vertex ^ salt);
        bool wins = rank == 0 || worth > best_worth || (worth == best_worth && wins_the_lot);
        if (rank < count && wins) best = {entering, gain}, best_worth = worth;
    }
    return best;
}
