// Collectives among the LANES lanes of one replica: a whole warp, or a quarter of one on a narrow graph.
//
// All 32 lanes of a warp must call each of them together, because votes with other masks are slow. So replicas that
// share a warp go in step. They branch on `any_replica`, and a function's `active` says which of them it is for.
#pragma once

#define INLINED __device__ __forceinline__
#define ROUTINE extern "C" __global__ void __launch_bounds__(BLOCK_THREADS)

typedef unsigned int Word;
typedef long long Long;

constexpr int WARP = 32;
constexpr Word ALL_LANES = 0xffffffffu;
constexpr int NOBODY = -1;

INLINED int lane() { return threadIdx.x % LANES; }
INLINED int lowest_bit(Word word) { return __ffs(word) - 1; }
INLINED int highest_bit(Word word) { return 31 - __clz(word); }
INLINED int bit_length(Word word) { return 32 - __clz(word); }

// Has the bits of this replica's lanes that hold true, at their places in the warp.
INLINED Word lanes_where(bool condition) {
    return __ballot_sync(ALL_LANES, condition) & ALL_LANES >> (WARP - LANES) << (threadIdx.x % WARP - lane());
}
INLINED bool any_lane(bool condition) {
    return LANES == WARP ? __any_sync(ALL_LANES, condition) : lanes_where(condition);
}

// For a condition that is the same in all lanes of a replica.
INLINED bool any_replica(bool condition) { return LANES == WARP ? condition : __any_sync(ALL_LANES, condition); }

template <class Value>
INLINED Value from_lane(Value value, int source) { return __shfl_sync(ALL_LANES, value, source, LANES); }

// Tells the compiler that all lanes of a warp have this value, so that it need not guard branches that follow from it.
INLINED int known_alike(int value) { return LANES == WARP ? from_lane(value, 0) : value; }

// The value itself. The compiler must then keep it in a register, and cannot work it out anew in every step.
// Populations have none to spare.
template <class Value>
INLINED Value kept(Value value) { return POPULATIONS ? value : from_lane(value, lane()); }

// With an `if` in their place, the compiler can lose sight of a warp's lanes being together. It then guards every
// branch and vote of the search, which costs a sixth of a step.
#ifdef __CUDACC__
INLINED Word load_if(bool wanted, const Word* place) {
    Word word = 0;
    asm volatile("{ .reg .pred p; setp.ne.s32 p, %2, 0; @p ld.global.u32 %0, [%1]; }"
                 : "+r"(word) : "l"(place), "r"((int)wanted) : "memory");
    return word;
}
INLINED void store_if(bool wanted, Word* place, Word word) {
    asm volatile("{ .reg .pred p; setp.ne.s32 p, %2, 0; @p st.global.u32 [%1], %0; }"
                 : : "r"(word), "l"(place), "r"((int)wanted) : "memory");
}
#else
INLINED Word load_if(bool wanted, const Word* place) { return wanted ? *place : 0; }
INLINED void store_if(bool wanted, Word* place, Word word) { if (wanted) *place = word; }
#endif

// Lane i gets the sum of lanes 0 to i.
template <class Value>
INLINED Value running_sum(Value value) {
#pragma unroll
    for (int distance = 1; distance < LANES; distance *= 2) {
#ifdef __CUDACC__
        if constexpr (sizeof(Value) == sizeof(Word)) {  // The shuffle itself tells whether there is such a lane.
            asm volatile("{ .reg .pred p; .reg .b32 e; shfl.sync.up.b32 e|p, %0, %1, %2, -1; @p add.s32 %0, %0, e; }"
                         : "+r"(value) : "r"(distance), "n"((WARP - LANES) << 8));
            continue;
        }
#endif
        Value earlier = __shfl_up_sync(ALL_LANES, value, distance, LANES);
        if (lane() >= distance) value += earlier;
    }
    return value;
}

// Every lane gets the least of all lanes.
template <class Value>
INLINED Value least_lane(Value value) {
#if __CUDA_ARCH__ >= 800 && LANES == 32
    if constexpr (sizeof(Value) == sizeof(Word)) return __reduce_min_sync(ALL_LANES, value);
    else
#endif
    {
#pragma unroll
        for (int distance = 1; distance < LANES; distance *= 2)
            value = min(value, __shfl_xor_sync(ALL_LANES, value, distance));
        return value;
    }
}

// A vertex that some lane names, or NOBODY if none does.
INLINED int named_by_a_lane(int vertex) {
#if __CUDA_ARCH__ >= 800 && LANES == 32
    return least_lane<Word>(vertex);
#else
    return from_lane(vertex, highest_bit(lanes_where(vertex != NOBODY)));
#endif
}
