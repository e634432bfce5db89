// Collectives of one warp. All 32 lanes must call each of them together.
#pragma once

#define INLINED __device__ __forceinline__

typedef unsigned int Word;
typedef long long Long;

constexpr int LANES = 32;
constexpr Word ALL_LANES = 0xffffffffu;

INLINED int lane() { return threadIdx.x % LANES; }
INLINED int lowest_bit(Word word) { return __ffs(word) - 1; }
INLINED int bit_length(Word word) { return 32 - __clz(word); }

// Bit i is set where lane i holds true.
INLINED Word lanes_where(bool condition) { return __ballot_sync(ALL_LANES, condition); }
INLINED bool any_lane(bool condition) { return lanes_where(condition) != 0; }

template <class Value>
INLINED Value from_lane(Value value, int source) { return __shfl_sync(ALL_LANES, value, source); }

// Lane i gets the sum of lanes 0 to i.
template <class Value>
INLINED Value running_sum(Value value) {
#pragma unroll
    for (int distance = 1; distance < LANES; distance *= 2) {
        Value earlier = __shfl_up_sync(ALL_LANES, value, distance);
        if (lane() >= distance) value += earlier;
    }
    return value;
}

// Every lane gets the least of all lanes.
template <class Value>
INLINED Value least_lane(Value value) {
#if __CUDA_ARCH__ >= 800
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
