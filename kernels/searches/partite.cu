// Rosin's ULSA: hold one vertex of every colour class, and mend a conflict by a swap within a class.
//
// The graph is numbered so that a class is a field of bits within one 64-bit word. Each lane keeps one conflict.
#pragma once
#include "core/dispatch.cuh"
#include "core/selection.cuh"

static_assert(LANES == LISTED_CONFLICTS, "each lane keeps one conflict");

typedef unsigned long long Field;

struct Classes {
    Long *held, *changed_at;
    const Long* members;
    int total, shift;
    int conflict, conflicts;  // this lane's, as `first << 16 | second`, and their count
};

struct Swaps { int change; Field ties; };

INLINED int nth_set_bit(Word word, int rank) {
    for (; rank > 0; --rank) word &= word - 1;
    return lowest_bit(word);
}

INLINED int count_of(Field field) { return __popc((Word)field) + __popc(field >> 32); }

INLINED int nth_of(Field field, int rank) {
    int low = __popc((Word)field);
    return rank < low ? nth_set_bit(field, rank) : 32 + nth_set_bit(field >> 32, rank - low);
}

// The word of a set that has a vertex, from the lanes that own its halves.
INLINED Field word_with(const Replica& replica, int set_id, int vertex) {
    Field both = 0;
#pragma unroll
    for (int half = 0; half < 2; ++half) {
        int place = vertex / 64 * 2 + half;
        Word own = 0;
        FOR_EACH_WORD(replica, word)
            if (exists(replica, word) && place_of(replica, word) == place) own = get(replica, set_id, word);
        both |= (Field)from_lane(own, highest_bit(lanes_where(own) | 1)) << 32 * half;
    }
    return both;
}

INLINED Swaps best_swaps(const Replica& replica, const Classes& classes, int colour) {
    int held = classes.held[colour], change = 0;
    Field ties = classes.members[colour] ^ 1ull << held % 64;
#pragma unroll
    for (int plane = LOW_PLANES - 1; plane >= 0; --plane) {
        Field word = word_with(replica, MISSES + plane, held), lower = ties & ~word;
        ties = lower ? lower : ties, change = 2 * change + !lower - (int)(word >> held % 64 & 1);
    }
    return {ties ? change : 1 << LOW_PLANES, ties};
}

INLINED void exchange(Replica& replica, int entering, int leaving) {
    Row up = non_neighbours_of(replica, entering), down = non_neighbours_of(replica, leaving);
    flip(replica, CLIQUE, leaving), flip(replica, CLIQUE, entering);
    FOR_EACH_WORD(replica, word) {
        Word carry = up[word] ^ down[word];
#pragma unroll
        for (int plane = 0; plane < LOW_PLANES; ++plane) {
            Word old = get(replica, MISSES + plane, word);
            put(replica, MISSES + plane, word, old ^ carry);
            carry &= old ^ down[word];
        }
    }
}

// Those of a class with the classes before `end`. The record's `stagnant_rounds` tells whether any was left out.
INLINED void add_conflicts(Replica& replica, const Job& job, Classes& classes, int colour, int end) {
    const Long* row = job.non_neighbours + (classes.held[colour] + 1) * replica.blocks * BLOCK_WORDS;
    for (int first = 0; first < end; first += LANES) {
        int other = classes.held[min(first + lane(), end - 1)];
        Word found = lanes_where(first + lane() < end && row[other / 64] >> other % 64 & 1);
        int rank = lane() - classes.conflicts, total = classes.conflicts + __popc(found);
        if (rank >= 0 && lane() < total) classes.conflict = colour << 16 | (first + nth_set_bit(found, rank));
        replica.state.stagnant_rounds |= total > LANES, classes.conflicts = min(total, LANES);
    }
}

INLINED void list_conflicts(Replica& replica, const Job& job, Classes& classes) {
    classes.conflicts = replica.state.stagnant_rounds = 0;
    for (int colour = 0; colour < classes.total && !replica.state.stagnant_rounds; ++colour)
        add_conflicts(replica, job, classes, colour, colour);
}

INLINED void forget_conflicts(Classes& classes, int colour) {
    int conflict = classes.conflict;
    Word kept = lanes_where(lane() < classes.conflicts && conflict >> 16 != colour && (conflict & 0xFFFF) != colour);
    classes.conflicts = __popc(kept);
    classes.conflict = from_lane(conflict, lane() < classes.conflicts ? nth_set_bit(kept, lane()) : 0);
}

// `size` held vertices are known to be a clique. The host picks them out of BEST.
INLINED void keep_if_best(Replica& replica, int size) {
    State& state = replica.state;
    if (size > state.best && !state.stagnant_rounds) {
        state.best = size, state.best_step = state.steps;
        copy(replica, BEST, CLIQUE);
    }
}

struct Choice { int colour; Field ties; };

// The end that changed last is looked at only if the other would do harm.
INLINED Choice choose_swap(Replica& replica, const Classes& classes, int conflict) {
    int first = conflict >> 16, second = conflict & 0xFFFF;
    int older = classes.changed_at[second] < classes.changed_at[first] ? second : first, newer = first ^ second ^ older;
    auto [change, ties] = best_swaps(replica, classes, older);
    if (change > 0 && (classes.changed_at[newer] < replica.state.steps || !ties)) {
        auto [other_change, other_ties] = best_swaps(replica, classes, newer);
        bool lucky = below(replica, count_of(ties) + count_of(other_ties)) >= count_of(ties);
        if (other_change < change + lucky) return {newer, other_ties};
    }
    return {older, ties};
}

INLINED void hold(const Replica& replica, Classes& classes, int colour, int vertex) {
    __syncwarp();  // Every lane has read the old one, and will see the new.
    if (lane() == 0) classes.held[colour] = vertex, classes.changed_at[colour] = replica.state.steps;
    __syncwarp();
}

INLINED void hold_any(Replica& replica, Classes& classes) {
    for (int colour = 0; colour < classes.total; ++colour) {
        Field members = classes.members[colour];
        int vertex = (colour << classes.shift & ~63) | nth_of(members, below(replica, count_of(members)));
        hold(replica, classes, colour, vertex);
        exchange(replica, vertex, NOBODY);
    }
    replica.state.size = classes.total, replica.state.stagnant_rounds = 1;
}

SEARCH partite_search(Job first_job, Leg leg) {
    const Job& job = job_of_replica(first_job);
    with_replica(job, leg, [&](Replica& replica, int index, Long limit, bool) {
        State& state = replica.state;
        Long* kept_conflicts = part_of(job.conflicts, index);
        Classes classes = {part_of(job.held, index), part_of(job.changed_at, index), job.members,  (int)job.classes,
                           (int)job.class_shift,     (int)kept_conflicts[lane()],    state.overlap};
        if (state.size == 0) hold_any(replica, classes);
        while (state.steps < limit) {
            if (state.stagnant_rounds && classes.conflicts < RELISTING_CONFLICTS) {
                list_conflicts(replica, job, classes);
                keep_if_best(replica, classes.total - classes.conflicts);
            }
            if (classes.conflicts == 0) break;
            int conflict = from_lane(classes.conflict, below(replica, classes.conflicts));
            auto [colour, ties] = choose_swap(replica, classes, conflict);
            ++state.steps;
            if (!ties) continue;
            int leaving = classes.held[colour], entering = (leaving & ~63) | nth_of(ties, below(replica, count_of(ties)));
            hold(replica, classes, colour, entering);
            exchange(replica, entering, leaving);
            forget_conflicts(classes, colour);
            int kept = classes.conflicts;
            add_conflicts(replica, job, classes, colour, classes.total);
            keep_if_best(replica, classes.total - kept - (classes.conflicts > kept));
        }
        kept_conflicts[lane()] = lane() < classes.conflicts ? classes.conflict : 0;
        state.overlap = classes.conflicts, state.steps = max(state.steps, limit);
    });
}
