// CUDA's built-ins for a host compiler. Every thread of a block is a fiber of fibers.cpp.
#pragma once
#include <cstdio>
#include <cstring>
#include <tuple>
#include <type_traits>
#include <utility>

#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)
#define __shared__ static

namespace executor {
enum Collective { BALLOT, SHUFFLE, SHUFFLE_UP, SHUFFLE_XOR, REDUCE_MIN, SYNC_WARP };

constexpr unsigned MOST_THREADS = 1024;
constexpr size_t STACK_BYTES = 256 << 10, ALL_STACKS_BYTES = MOST_THREADS * STACK_BYTES;
extern char* stacks;

// Its number from 1, or 0 if no kernel is running.
unsigned launch_under_way();
// Ends the launch.
void fail(const char* cause);
unsigned thread_number();
unsigned block_number();
// Waits for the warp, and returns what `source` gave, or the ballot or the least. It orders no memory.
unsigned long long exchange(Collective, unsigned mask, unsigned long long value, int source);
void sync_warp();
// Returns whether any thread gave true.
bool sync_block(bool vote);
long long read_clock();
const char* run_grid(void (*body)(void*), void* context, unsigned blocks, unsigned threads);

struct ThreadIndex { struct { operator unsigned() const { return thread_number(); } } x; };
struct BlockIndex { struct { operator unsigned() const { return block_number(); } } x; };

// As the driver does, this copies each argument at its parameter's size. Unlike it, it checks that size.
template <class... Parameters, size_t... Place>
const char* launch(void (*kernel)(Parameters...), std::index_sequence<Place...>, unsigned blocks, unsigned threads,
                   int count, const char** arguments, const size_t* sizes) {
    if (count != sizeof...(Parameters)) return "wrong number of kernel arguments";
    if (((sizes[Place] != sizeof(Parameters)) || ...)) return "a kernel argument has the wrong size";
    std::tuple<Parameters...> values;
    (memcpy(&std::get<Place>(values), arguments[Place], sizes[Place]), ...);
    auto body = [&] { std::apply(kernel, values); };
    return run_grid([](void* call) { (*(decltype(body)*)call)(); }, &body, blocks, threads);
}

template <class... Parameters, class... Rest>
const char* launch_kernel(void (*kernel)(Parameters...), Rest... rest) {
    return launch(kernel, std::index_sequence_for<Parameters...>(), rest...);
}
}  // namespace executor

#define EXPORT_KERNEL(name)                                                                               \
    extern "C" __attribute__((visibility("default"))) const char* launch_##name(                          \
        unsigned blocks, unsigned threads, int count, const char** arguments, const size_t* sizes) {      \
        return executor::launch_kernel(name, blocks, threads, count, arguments, sizes);                   \
    }

static const executor::ThreadIndex threadIdx{};
static const executor::BlockIndex blockIdx{};

template <class Value> Value min(Value a, Value b) { return b < a ? b : a; }
template <class Value> Value max(Value a, Value b) { return a < b ? b : a; }
template <class Value> Value __ldg(const Value* address) { return *address; }

inline int __popc(unsigned word) { return __builtin_popcount(word); }
inline int __ffs(int word) { return __builtin_ffs(word); }
inline int __clz(int word) { return word ? __builtin_clz(word) : 32; }
inline unsigned __umulhi(unsigned a, unsigned b) { return (unsigned long long)a * b >> 32; }

inline unsigned atomicMax(unsigned* address, unsigned value) {
    unsigned old = __atomic_load_n(address, __ATOMIC_RELAXED);
    if (value > old) __atomic_store_n(address, value, __ATOMIC_RELAXED);  // No fiber can run in between.
    return old;
}

inline unsigned atomicOr(unsigned* address, unsigned bits) { return __atomic_fetch_or(address, bits, __ATOMIC_RELAXED); }

inline unsigned long long atomicAdd(unsigned long long* address, unsigned long long amount) {
    return __atomic_fetch_add(address, amount, __ATOMIC_RELAXED);
}

inline void __syncwarp() { executor::sync_warp(); }
inline void __syncthreads() { executor::sync_block(false); }
inline bool __syncthreads_or(bool vote) { return executor::sync_block(vote); }
inline long long clock64() { return executor::read_clock(); }

inline unsigned __ballot_sync(unsigned mask, int condition) {
    return executor::exchange(executor::BALLOT, mask, condition != 0, 0);
}
inline bool __any_sync(unsigned mask, int condition) { return __ballot_sync(mask, condition); }
template <class Value> Value __shfl_sync(unsigned mask, Value value, int source, int width) {
    return executor::exchange(executor::SHUFFLE, mask, value, (threadIdx.x % 32 & -width) | (source & (width - 1)));
}
template <class Value> Value __shfl_up_sync(unsigned mask, Value value, int distance, int width) {
    int own = threadIdx.x % 32;
    return executor::exchange(executor::SHUFFLE_UP, mask, value, own % width < distance ? own : own - distance);
}
template <class Value> Value __shfl_xor_sync(unsigned mask, Value value, int flipped) {
    return executor::exchange(executor::SHUFFLE_XOR, mask, value, threadIdx.x % 32 ^ flipped);
}
template <class Value> Value __reduce_min_sync(unsigned mask, Value value) {
    return executor::exchange(executor::REDUCE_MIN, mask, (long long)value, 0);
}
