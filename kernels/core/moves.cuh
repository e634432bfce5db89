// Add, drop and swap, on bit-sliced counts of the members that each vertex misses.
#pragma once
#include "core/selection.cuh"

// Not zero if ADDABLE, or LEVEL, holds any vertex. Booleans would take instructions to pack.
struct Available { Word can_add, can_swap; };

struct Misses { Word odd, several; };

// Count one more for `up` and one fewer for `down`.
INLINED Misses count_misses(Replica& replica, int word, Word up, Word down) {
    Word carry = up ^ down, odd = 0, several = 0;
#pragma unroll
    for (int plane = 0; plane < LOW_PLANES; ++plane) {
        Word old = get(replica, MISSES + plane, word);
        put(replica, MISSES + plane, word, old ^ carry);
        if (plane == 0) odd = old ^ carry;
        else several |= old ^ carry;
        carry &= old ^ down;
    }
    if (__any_sync(ALL_LANES, carry)) {  // Rare.
        Word far = padding(replica, word);
#pragma unroll 1
        for (int plane = 0; plane < replica.high_planes; ++plane) {
            Word old = load(replica, HIGH_MISSES + plane, word);
            store(replica, HIGH_MISSES + plane, word, old ^ carry);
            far |= old ^ carry;
            carry &= old ^ down;
        }
        put(replica, FAR, word, far);
    }
    return {odd, several | get(replica, FAR, word)};
}

INLINED void change_membership(Replica& replica, int vertex, int sign) {
    flip(replica, CLIQUE, vertex);
    replica.state.size += sign;
    replica.state.weight += sign * weight_of(replica, vertex);
}

// Let one vertex enter the clique and one leave, and find the new ADDABLE and LEVEL. Either may be NOBODY.
// `up` is the row of the one that enters. Its conflict is the one that leaves, unless that has left the set already.
INLINED Available move(Replica& replica, int entering, const Row& up, int leaving) {
    Row down = non_neighbours_of(replica, leaving);
    replica.state.size += (entering >> 31) - (leaving >> 31);  // NOBODY alone has the sign bit.
    replica.state.weight = WEIGHTED ? replica.state.weight + weight_of(replica, entering) - weight_of(replica, leaving)
                                    : replica.state.size;
    Word any_addable = 0, any_level = 0;
    FOR_EACH_WORD(replica, word) {
        Word entered = up[word], clique = (get(replica, CLIQUE, word) & ~entered) | only(replica, entering, word);
        put(replica, CLIQUE, word, clique);
        auto [odd, several] = count_misses(replica, word, entered, down[word]);
        Word free = LANE_WORDS || exists(replica, word) ? ~(several | clique | get(replica, BARRED, word)) : 0;
        put(replica, ADDABLE, word, free & ~odd);
        put(replica, LEVEL, word, free & odd);
        any_addable |= free & ~odd;
        any_level |= free & odd;
    }
    return {lanes_where(any_addable), lanes_where(any_level)};
}

INLINED Available move(Replica& replica, int entering, int leaving) {
    return move(replica, entering, non_neighbours_of(replica, entering), leaving);
}

// Drop every member that is not adjacent to `vertex`, which may be NOBODY. A move must follow.
INLINED void drop_conflicts(Replica& replica, int vertex) {
    Row row = non_neighbours_of(replica, vertex);
    for (int leaving; any_replica((leaving = conflict_in(replica, row)) != NOBODY);) {
        change_membership(replica, leaving, -(leaving != NOBODY));
        Row down = non_neighbours_of(replica, leaving);
        FOR_EACH_WORD(replica, word) count_misses(replica, word, 0, down[word]);
    }
}

// Drop every member. A move must follow.
INLINED void empty_clique(Replica& replica) {
    replica.state.size = replica.state.weight = 0;
    FOR_EACH_WORD(replica, word) {
        put(replica, CLIQUE, word, 0);
        put(replica, FAR, word, padding(replica, word));
#pragma unroll
        for (int plane = 0; plane < LOW_PLANES; ++plane) put(replica, MISSES + plane, word, 0);
#pragma unroll 1
        for (int plane = 0; plane < replica.high_planes; ++plane) store(replica, HIGH_MISSES + plane, word, 0);
    }
}

// Make a set the clique, and count its misses anew.
INLINED Available take_clique(Replica& replica, int set_id) {
    empty_clique(replica);
    Tally tally = tally_of(replica, set_id);
#pragma unroll 1
    for (int rank = 0; rank < tally.total; ++rank) {
        int member = nth_vertex(replica, set_id, tally, rank);
        change_membership(replica, member, 1);
        Row up = non_neighbours_of(replica, member);
        FOR_EACH_WORD(replica, word) count_misses(replica, word, up[word], 0);
    }
    return move(replica, NOBODY, NOBODY);
}

// With its miss counts. That costs about one move, however many moves it undoes.
INLINED void copy_clique(Replica& replica, int target, int source, int high_target, int high_source) {
    FOR_EACH_WORD(replica, word) {
#pragma unroll
        for (int set_id = 0; set_id <= CLIQUE; ++set_id)
            put(replica, target + set_id, word, get(replica, source + set_id, word));
#pragma unroll 1
        for (int plane = 0; plane < replica.high_planes; ++plane)
            store(replica, high_target + plane, word, load(replica, high_source + plane, word));
    }
}

INLINED void save_clique(Replica& replica) {
    replica.state.saved_size = replica.state.size, replica.state.saved_weight = replica.state.weight;
    copy_clique(replica, SAVED, MISSES, SAVED_HIGH, HIGH_MISSES);
}

// Go back to the saved clique. A move must follow.
INLINED void restore_clique(Replica& replica) {
    replica.state.size = replica.state.saved_size, replica.state.weight = replica.state.saved_weight;
    copy_clique(replica, MISSES, SAVED, HIGH_MISSES, SAVED_HIGH);
    mend_padding(replica);
}

// Only in a complete graph can the clique hold every vertex. It then starts over.
INLINED void leave_an_outsider(Replica& replica) {
    if (replica.state.size == replica.vertices) empty_clique(replica);
}

INLINED void keep_if_best(Replica& replica) {
    State& state = replica.state;
    if (state.weight > state.epoch_best) {
        state.epoch_best = state.weight;
        copy(replica, EPOCH_BEST, CLIQUE);
        if (state.weight > state.best) {
            state.best = state.weight, state.best_step = state.steps, state.stagnant_rounds = 0;
            copy(replica, BEST, CLIQUE);
        }
    }
}

// For a job that has lists. Calls `visit(other)` in all lanes together, for a vertex's non-neighbours in their order.
// Spare lanes get NOBODY.
template <class JobWithLists, class Visit>
INLINED void for_listed(const JobWithLists& job, int vertex, Visit visit) {
    Long end = job.offsets[vertex + 1];
#pragma unroll 1
    for (Long first = job.offsets[vertex]; first < end; first += WARP)
        visit(first + lane() < end ? job.listed[first + lane()] : NOBODY);
}
