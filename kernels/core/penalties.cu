// Vertex penalties as saturating bit planes, and their consolidation across a group.
#pragma once
#include "core/dispatch.cuh"
#include "core/selection.cuh"

INLINED Word penalised_in(const Replica& replica, int word) {
    Word penalised = 0;
#pragma unroll 1
    for (int plane = 0; plane < replica.state.penalty_planes; ++plane)
        penalised |= load(replica, PENALTY + plane, word);
    return penalised;
}

INLINED void find_unpenalised(Replica& replica) {
    FOR_EACH_WORD(replica, word) put(replica, UNPENALISED, word, ~penalised_in(replica, word));
}

// Of the vertices that may enter: by an add, or else by a swap.
INLINED int draw_least_penalised(Replica& replica, bool adding, bool active) {
    find_candidates(replica, adding);
    if (any_replica(replica.state.penalty_planes)) {
        Word unpenalised = 0;
        FOR_EACH_WORD(replica, word) unpenalised |= get(replica, TIES, word) & get(replica, UNPENALISED, word);
        bool all_penalised = !any_lane(unpenalised) && active;  // Usually one has none, which spares the planes.
        if (!all_penalised)
            FOR_EACH_WORD(replica, word)
                put(replica, TIES, word, get(replica, TIES, word) & get(replica, UNPENALISED, word));
        if (any_replica(all_penalised)) keep_least(replica, PENALTY, all_penalised ? replica.state.penalty_planes : 0);
    }
    return draw(replica, TIES, active);
}

INLINED void penalise_clique(Replica& replica, bool active) {
    int planes = replica.state.penalty_planes;
    Word overflow = 0;
    FOR_EACH_WORD(replica, word) {
        Word carry = active ? get(replica, CLIQUE, word) : 0;
#pragma unroll 1
        for (int plane = 0; carry && plane < planes; ++plane) {
            Word old = load(replica, PENALTY + plane, word);
            store(replica, PENALTY + plane, word, old ^ carry);
            carry &= old;
        }
        if (carry && planes < PENALTY_PLANES) {
            store(replica, PENALTY + planes, word, carry);
            overflow |= carry;
        } else if (carry) {  // These wrapped around to zero, and stay at the top instead.
#pragma unroll 1
            for (int plane = 0; plane < planes; ++plane)
                store(replica, PENALTY + plane, word, load(replica, PENALTY + plane, word) | carry);
        }
    }
    replica.state.penalty_planes += any_lane(overflow);
}

// Lower every positive penalty by one.
INLINED void decay_penalties(Replica& replica, bool active) {
    int planes = active ? replica.state.penalty_planes : 0;
    Word top = 0;
    FOR_EACH_WORD(replica, word) {
        Word borrow = penalised_in(replica, word), lowered = 0;
#pragma unroll 1
        for (int plane = 0; plane < planes; ++plane) {
            lowered = load(replica, PENALTY + plane, word) ^ borrow;
            store(replica, PENALTY + plane, word, lowered);
            borrow &= lowered;
        }
        top |= lowered;
    }
    if (!any_lane(top) && planes) --replica.state.penalty_planes;
}

// Give every replica of a group the mean of their penalties, weighted by their best sizes.
// A warp takes 32 vertices at a time, one in each lane.
REDUCTION consolidate_penalties(Job job, Leg leg) {
    __shared__ Word planes_in_use;
    if (!epoch_ended(job, blockIdx.x, leg)) return;
    int first = blockIdx.x * job.group_size, end = first + job.group_size, planes = 0, bit = threadIdx.x % WARP;
    Long total_weight = 0;
    for (int index = first; index < end; ++index) {
        total_weight += job.replicas[index].best;
        planes = max(planes, (int)job.replicas[index].penalty_planes);
    }
    if (planes == 0) return;
    if (threadIdx.x == 0) planes_in_use = 0;
    __syncthreads();
    for (int place = threadIdx.x / WARP; place < job.blocks * BLOCK_WORDS_32; place += BLOCK_THREADS / WARP) {
        Long sum = total_weight >> 1;  // Rounds the quotient to nearest.
        for (int index = first; index < end; ++index) {
            int penalty = 0;
            for (int plane = 0; plane < planes; ++plane)
                penalty |= (sets_of(job, index)[address_of(PENALTY + plane, place)] >> bit & 1) << plane;
            sum += job.replicas[index].best * penalty;
        }
        __syncwarp();  // Every lane has read the old penalties.
        for (int plane = planes - 1; plane >= 0; --plane) {  // Long division yields the planes directly.
            bool fits = sum >= total_weight << plane;
            if (fits) sum -= total_weight << plane;
            Word bits = __ballot_sync(ALL_LANES, fits);
            for (int index = first + bit; index < end; index += WARP)
                sets_of(job, index)[address_of(PENALTY + plane, place)] = bits;
            if (bits && bit == 0) atomicMax(&planes_in_use, (Word)plane + 1);
        }
    }
    __syncthreads();
    for (int index = first + threadIdx.x; index < end; index += BLOCK_THREADS)
        job.replicas[index].penalty_planes = planes_in_use;
}
