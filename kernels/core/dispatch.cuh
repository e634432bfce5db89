// How a launch is shared out: a warp, or a part of one, for each replica, and one block for each group or run.
//
// A *leg* is the launches of a search, its reductions and `take_stock`, all with the same `Leg`.
// Each run works out from its own row how far that takes it.
#pragma once
#include "core/replica.cuh"

// So many warps should be resident, which leaves each thread up to 80 or 128 registers.
constexpr int FEWEST_WARPS = LANES < WARP && !WEIGHTED && !MANY_JOBS ? 24 : 16;
#define SEARCH extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, (FEWEST_WARPS * WARP - 1) / BLOCK_THREADS + 1)
#define REDUCTION ROUTINE

constexpr int BLOCK_REPLICAS = BLOCK_THREADS / LANES;

INLINED int replica_in_block() { return known_alike(threadIdx.x / LANES); }

INLINED bool moves_on(const RunRecord& run) { return run.status == GOING && run.position < run.horizon; }

// The position where a run next takes stock.
INLINED Long next_stop(const Job& job, const RunRecord& run, Leg leg) {
    Long spent = (run.budget + job.run_size - 1) / job.run_size;
    Long epoch_end = (run.position / leg.epoch_steps + 1) * leg.epoch_steps;
    return min(min(min(run.position + leg.steps, run.next_check), min(run.horizon, spent)), epoch_end);
}

// Replicas that share a warp are this far apart, so that a search can put like ones together.
template <int APART>
INLINED int own_replica() {
    constexpr int SHARERS = WARP / LANES;
    int place = blockIdx.x * BLOCK_REPLICAS + replica_in_block(), warp = place / SHARERS;
    return (warp / APART * SHARERS + place % SHARERS) * APART + warp % APART;
}

// The job that a slot's run names. A launch's only job stays in constant memory, which spares registers.
INLINED const Job& job_of_slot(const Job& first_job, int slot) {
    return MANY_JOBS ? ((const Job*)first_job.job_table)[first_job.runs[slot].job] : first_job;
}

template <int APART = 1>
INLINED const Job& job_of_replica(const Job& first_job) {
    int index = min(own_replica<APART>(), (int)first_job.replica_count - 1);
    return job_of_slot(first_job, index / (int)first_job.run_size);
}

// For a kernel that has a block for each group.
INLINED const Job& job_of_group(const Job& first_job) {
    return job_of_slot(first_job, blockIdx.x * first_job.group_size / first_job.run_size);
}

// Calls `search(replica, index, limit, active)` on these lanes' replica, and saves what it leaves. There is none if
// `own` is past the last.
template <bool CORE_ONLY = false, class Search>
INLINED void with_replica(const Job& job, Leg leg, Search search, int own = own_replica<1>()) {
    int index = min(own, (int)job.replica_count - 1);
    const RunRecord& run = job.runs[index / (int)job.run_size];
    bool active = own == index && moves_on(run);
    if (!any_replica(active)) return;
    Long limit = step_limit(job, index, next_stop(job, run, leg));
    ReplicaRecord* record = LANES == WARP || active ? job.replicas + index : nullptr;
    Replica replica = open_replica(job, record, sets_of(job, index));
    search(replica, index, limit, LANES == WARP || active);
    close_replica<CORE_ONLY>(replica, record);
}

// Did this leg bring all of a group to the end of an epoch?
INLINED bool epoch_ended(const Job& job, int group, Leg leg) {
    const RunRecord& run = job.runs[group * job.group_size / job.run_size];
    Long stop = next_stop(job, run, leg);
    return moves_on(run) && stop % leg.epoch_steps == 0 && run.position < stop && stop <= run.budget / job.run_size;
}
