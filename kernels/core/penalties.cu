// Vertex penalties as saturating bit planes, and their consolidation across a group.
#pragma once
#include "core/dispatch.cuh"
#include "core/selection.cuh"

INLINED Word penalised_in(const Replica& replica, int word) {
    Word penalised = 0;
#pragma unroll 1
    for (int plane = 0; plane < replica.state.penalty_planes; ++plane) penalised |= load(replica, PENALTY + plane, word);
    return penalised;
}

INLINED void find_unpenalised(Replica& replica) {
    FOR_EACH_WORD(replica, word) put(replica, UNPENALISED, word, ~penalised_in(replica, word));
}

// TIES becomes the vertices of a set that have no penalty. Is there one?
INLINED bool keep_unpenalised(Replica& replica, int set_id) {
    Word found = 0;
    FOR_EACH_WORD(replica, word) {
        Word ties = get(replica, set_id, word) & get(replica, UNPENALISED, word);
        put(replica, TIES, word, ties);
        found |= ties;
    }
    return any_lane(found);
}

INLINED int draw_least_penalised(Replica& replica, int set_id) {
    // Usually one has none, which spares a pass over the planes.
    if (!keep_unpenalised(replica, set_id)) keep_least(replica, set_id, PENALTY, replica.state.penalty_planes);
    return draw(replica, TIES);
}

INLINED void penalise_clique(Replica& replica) {
    int planes = replica.state.penalty_planes;
    Word overflow = 0;
    FOR_EACH_WORD(replica, word) {
        Word carry = get(replica, CLIQUE, word);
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
INLINED void decay_penalties(Replica& replica) {
    int planes = replica.state.penalty_planes;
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
    if (planes && !any_lane(top)) --replica.state.penalty_planes;
}

// Give every replica of a group the mean of their penalties, weighted by their best sizes.
// A warp takes 32 vertices at a time, one in each lane.
REDUCTION consolidate_penalties(Job job, Leg leg) {
    __shared__ Word planes_in_use;
    if (!epoch_ended(job, blockIdx.x, leg)) return;
    int first = blockIdx.x * job.group_size, end = first + job.group_size, planes = 0;
    Long total_weight = 0;
    for (int index = first; index < end; ++index) {
        total_weight += job.replicas[index].best;
        planes = max(planes, (int)job.replicas[index].penalty_planes);
    }
    if (planes == 0) return;
    if (threadIdx.x == 0) planes_in_use = 0;
    __syncthreads();
    for (int place = replica_in_block(); place < job.blocks * BLOCK_WORDS_32; place += BLOCK_REPLICAS) {
        Long sum = total_weight >> 1;  // Rounds the quotient to nearest.
        for (int index = first; index < end; ++index) {
            int penalty = 0;
            for (int plane = 0; plane < planes; ++plane)
                penalty |= (sets_of(job, index)[address_of(PENALTY + plane, place)] >> lane() & 1) << plane;
            sum += job.replicas[index].best * penalty;
        }
        __syncwarp();  // Every lane has read the old penalties.
        for (int plane = planes - 1; plane >= 0; --plane) {  // Long division yields the planes directly.
            bool fits = sum >= total_weight << plane;
            if (fits) sum -= total_weight << plane;
            Word bits = lanes_where(fits);
            for (int index = first + lane(); index < end; index += LANES)
                sets_of(job, index)[address_of(PENALTY + plane, place)] = bits;
            if (bits && lane() == 0) atomicMax(&planes_in_use, (Word)plane + 1);
        }
    }
    __syncthreads();
    for (int index = first + threadIdx.x; index < end; index += BLOCK_THREADS)
        job.replicas[index].penalty_planes = planes_in_use;
}
