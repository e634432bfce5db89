// How a launch is shared out: one warp for each replica, and one block for each group or run.
#pragma once
#include "core/replica.cuh"

// Four resident blocks are 16 warps, which leaves each thread up to 128 registers.
#define SEARCH extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, 4)
#define REDUCTION extern "C" __global__ void __launch_bounds__(BLOCK_THREADS)

constexpr int BLOCK_WARPS = BLOCK_THREADS / LANES;

INLINED int warp_in_block() { return threadIdx.x / LANES; }

// Calls `search(replica, index)` on this warp's replica, and saves what it leaves.
template <bool CORE_ONLY = false, class Search>
INLINED void with_replica(const Job& job, Search search) {
    int index = blockIdx.x * BLOCK_WARPS + warp_in_block();
    if (index >= job.replica_count) return;
    Replica replica = open_replica(job, index);
    search(replica, index);
    close_replica<CORE_ONLY>(replica, job, index);
}

// False for a group whose run stopped before this epoch's end.
INLINED bool epoch_ended(const Job& job, int group, Long epoch_end) {
    return epoch_end <= job.budgets[group * job.group_size / job.run_size] / job.run_size;
}
