// Some lanes' view of one replica, and the vocabulary of its vertex sets.
//
// The lanes share out the columns of the blocks, and each owns a run of its 32-bit words. So the order
// of the lanes is the order of a draw, and no lane ever touches a word of another.
//
// LANE_WORDS is the length of that run, and the sets below BEST then stay in registers.
// It is 0 for graphs that are too wide for that, whose sets all stay in memory.
#pragma once
#include "core/warp.cuh"

constexpr int COLUMN_LANES = LANES / BLOCK_WORDS;
constexpr int LANE_PAIRS = LANE_WORDS > 2 ? LANE_WORDS / 2 : 1;
constexpr int BLOCK_WORDS_32 = 2 * BLOCK_WORDS;
constexpr int HELD_SETS = LANE_WORDS ? BEST : 0;

#if LANE_WORDS
#define FOR_EACH_WORD(replica, word) _Pragma("unroll") for (int word = 0; word < LANE_WORDS; ++word)
#else
#define FOR_EACH_WORD(replica, word) _Pragma("unroll 1") for (int word = 0; word < (replica).lane_words; ++word)
#endif

#if WEIGHTED
typedef Long Weight;
#else
typedef int Weight;
#endif

// The replica's record, narrowed for registers. Every lane keeps an equal copy.
struct State {
#define FIELD(type, name) type name;
    CORE_FIELDS WALK_FIELDS
#undef FIELD
};

struct Replica {
    State state;
    ReplicaRecord* record;  // It is null for lanes that only keep in step.
    Word held[BEST][LANE_WORDS ? LANE_WORDS : 1];
    Word* sets;  // at this lane's first word
    // For each pair of its words: where they are in the complement's first row, and the bytes from row to row.
    // A pair beyond the graph's width has a stride of 0, and stays in the row of zeros.
    const char* rows[LANE_PAIRS];
    int strides[LANE_PAIRS];
    const Long* weights;
    int vertices, blocks, high_planes, lane_words, own_words, first_place;
};

// A run of one word, or of an even count, lies alike in every lane: at fixed distances from its first.
INLINED int distance_of(int word) { return word / 2 * BLOCK_WORDS_32 + word % 2; }
INLINED bool exists(const Replica& replica, int word) { return word < replica.own_words; }
INLINED int place_of(const Replica& replica, int word) { return replica.first_place + distance_of(word); }
INLINED int vertex_at(const Replica& replica, int word, int bit) { return place_of(replica, word) * 32 + bit; }

// Where word `place` of a row lies among a replica's interleaved sets.
INLINED int address_of(int set_id, unsigned place) {
    return (place / BLOCK_WORDS_32 * SETS + set_id) * BLOCK_WORDS_32 + place % BLOCK_WORDS_32;
}

template <class Item>
INLINED Item* part_of(Workspace<Item> workspace, int group) { return workspace.first + group * workspace.stride; }

INLINED Word* sets_of(const Job& job, int index) {
    return (Word*)job.sets + index * job.blocks * SETS * BLOCK_WORDS_32;
}

// A set in memory. Only these two take a set that is not known when compiling.
INLINED Word load(const Replica& replica, int set_id, int word) {
    return load_if(exists(replica, word), replica.sets + address_of(set_id, distance_of(word)));
}
INLINED void store(Replica& replica, int set_id, int word, Word value) {
    store_if(exists(replica, word), replica.sets + address_of(set_id, distance_of(word)), value);
}

INLINED Word get(const Replica& replica, int set_id, int word) {
    return set_id < HELD_SETS ? replica.held[set_id][word] : load(replica, set_id, word);
}
INLINED void put(Replica& replica, int set_id, int word, Word value) {
    if (set_id < HELD_SETS) replica.held[set_id][word] = value;
    else store(replica, set_id, word, value);
}

// This lane's words of the vertices that are not adjacent to some vertex. For NOBODY they are zeros.
struct Row {
#if LANE_WORDS
    Word words[LANE_WORDS];
    INLINED Word operator[](int word) const { return words[word]; }
#else
    const Word* first;
    int own_words;
    INLINED Word operator[](int word) const { return word < own_words ? __ldg(first + distance_of(word)) : 0; }
#endif
};

INLINED Row non_neighbours_of(const Replica& replica, int vertex) {
    auto address = [&](int pair) { return replica.rows[pair] + (Long)vertex * replica.strides[pair]; };
#if LANE_WORDS > 1
    Row row;
#pragma unroll
    for (int pair = 0; pair < LANE_PAIRS; ++pair) {
        Long both = __ldg((const Long*)address(pair));
        row.words[2 * pair] = both, row.words[2 * pair + 1] = both >> 32;
    }
    return row;
#elif LANE_WORDS
    return {__ldg((const Word*)address(0))};
#else
    return {(const Word*)address(0), replica.own_words};
#endif
}

INLINED Word padding(const Replica& replica, int word) {
    return exists(replica, word) ? non_neighbours_of(replica, replica.vertices)[word] : ~0u;
}

// Words beyond the graph's width are not in memory, and must count as FAR after a load.
INLINED void mend_padding(Replica& replica) {
    FOR_EACH_WORD(replica, word) if (!exists(replica, word)) put(replica, FAR, word, ~0u);
}

// It is 0 for NOBODY.
INLINED Weight weight_of(const Replica& replica, int vertex) {
    return vertex == NOBODY ? 0 : WEIGHTED ? __ldg(replica.weights + vertex) : 1;
}

// The vertex's bit if it is in this word, and else nothing.
INLINED Word only(const Replica& replica, int vertex, int word) {
    return (vertex >> 5) - replica.first_place == distance_of(word) ? 1u << (vertex & 31) : 0;
}

// With no record, the lanes only keep in step with the rest of their warp, and touch no replica's memory.
INLINED Replica open_replica(const Job& job, ReplicaRecord* record, Word* sets) {
    Replica replica;
    replica.record = record;
#define FIELD(type, name) replica.state.name = record ? record->name : 0;
    CORE_FIELDS WALK_FIELDS
#undef FIELD
    replica.weights = job.weights;
    replica.vertices = job.vertices, replica.blocks = job.blocks, replica.high_planes = job.high_planes;
    replica.lane_words = LANE_WORDS ? LANE_WORDS : (replica.blocks + 3) / 4 * 2;
    int depth = lane() % COLUMN_LANES * replica.lane_words;  // of the first word in its column
    replica.own_words = record ? 2 * replica.blocks - depth : 0;
    replica.first_place = kept(distance_of(depth) + lane() / COLUMN_LANES * 2);
    replica.sets = sets + address_of(0, replica.first_place);
#pragma unroll
    for (int pair = 0; pair < LANE_PAIRS; ++pair) {
        bool present = exists(replica, 2 * pair);
        replica.strides[pair] = present ? replica.blocks * BLOCK_BITS / 8 : 0;
        const Word* first = (const Word*)job.non_neighbours + (present ? place_of(replica, 2 * pair) : 0);
        replica.rows[pair] = (const char*)kept((Long)first + replica.strides[pair]);
    }
#if LANE_WORDS
#pragma unroll
    for (int set_id = 0; set_id < ADDABLE; ++set_id)
        FOR_EACH_WORD(replica, word) replica.held[set_id][word] = load(replica, set_id, word);
    mend_padding(replica);
#endif
    return replica;
}

// A search that keeps to the core of the record frees the registers of the rest.
template <bool CORE_ONLY>
INLINED void close_replica(Replica& replica, ReplicaRecord* record) {
#if LANE_WORDS
#pragma unroll
    for (int set_id = 0; set_id < ADDABLE; ++set_id)
        FOR_EACH_WORD(replica, word) store(replica, set_id, word, replica.held[set_id][word]);
#endif
    __syncwarp();  // Every lane has read the record before one overwrites it.
    if (lane() == 0 && record) {
#define FIELD(type, name) record->name = replica.state.name;
        CORE_FIELDS
        if (!CORE_ONLY) { WALK_FIELDS }
#undef FIELD
    }
}

INLINED int search_of(const Replica& replica) { return replica.record ? replica.record->search : NOBODY; }

// `until`, or the replica's share of its run's budget if that is less.
INLINED Long step_limit(const Job& job, int index, Long until) {
    int run_size = job.run_size;
    Long budget = job.runs[index / run_size].budget;
    return min(until, budget / run_size + (index % run_size < budget % run_size));
}

INLINED bool has(const Replica& replica, int set_id, int vertex) {
    Word found = 0;
    FOR_EACH_WORD(replica, word) found |= get(replica, set_id, word) & only(replica, vertex, word);
    return any_lane(found);
}

INLINED void flip(Replica& replica, int set_id, int vertex) {
    FOR_EACH_WORD(replica, word)
        if (Word bit = only(replica, vertex, word)) put(replica, set_id, word, get(replica, set_id, word) ^ bit);
}

// TIES becomes the vertices that may enter: by an add, or else by a swap.
INLINED void find_candidates(Replica& replica, bool adding) {
    FOR_EACH_WORD(replica, word)
        put(replica, TIES, word, adding ? get(replica, ADDABLE, word) : get(replica, LEVEL, word));
}

INLINED void clear(Replica& replica, int set_id) {
    FOR_EACH_WORD(replica, word) put(replica, set_id, word, 0);
}

INLINED void copy(Replica& replica, int target, int source) {
    FOR_EACH_WORD(replica, word) put(replica, target, word, get(replica, source, word));
}

INLINED void save_set(const Replica& replica, int set_id, Long* rows, Long row) {
    Word* words = (Word*)(rows + row * replica.blocks * BLOCK_WORDS);
    FOR_EACH_WORD(replica, word)
        if (exists(replica, word)) words[place_of(replica, word)] = get(replica, set_id, word);
}

INLINED void load_set(Replica& replica, int set_id, const Long* rows, Long row) {
    const Word* words = (const Word*)(rows + row * replica.blocks * BLOCK_WORDS);
    FOR_EACH_WORD(replica, word) put(replica, set_id, word, exists(replica, word) ? words[place_of(replica, word)] : 0);
}

// Narrow a set that holds `vertex` to its neighbours. Is any left?
INLINED bool keep_neighbours(Replica& replica, int set_id, int vertex) {
    Row row = non_neighbours_of(replica, vertex);
    Word left = 0;
    FOR_EACH_WORD(replica, word) {
        Word neighbours = get(replica, set_id, word) & ~(row[word] | only(replica, vertex, word));
        put(replica, set_id, word, neighbours);
        left |= neighbours;
    }
    return any_lane(left);
}

// Calls `visit(vertex)` for each of this lane's own vertices in a set.
template <class Visit>
INLINED void for_own_members(const Replica& replica, int set_id, Visit visit) {
    FOR_EACH_WORD(replica, word)
        for (Word left = get(replica, set_id, word); left; left &= left - 1)
            visit(vertex_at(replica, word, lowest_bit(left)));
}

// A member of the clique that is in a vertex's row, or NOBODY.
INLINED int conflict_in(const Replica& replica, const Row& row) {
    int first = 0;
    Word home = 0;
    FOR_EACH_WORD(replica, word)
        if (Word conflicts = get(replica, CLIQUE, word) & row[word])
            home = conflicts, first = vertex_at(replica, word, 0);
    return named_by_a_lane(first + highest_bit(home));
}

INLINED int conflict_of(const Replica& replica, int vertex) {
    return conflict_in(replica, non_neighbours_of(replica, vertex));
}
