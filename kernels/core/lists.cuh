// What the searches on lists share. The lanes share out each list, and all make the same choices.
#pragma once
#include "core/replica.cuh"

// Calls `visit(other)` in all lanes together, for a vertex's non-neighbours in their order. Spare lanes get NOBODY.
template <class Visit>
INLINED void for_listed(const Job& job, int vertex, Visit visit) {
    Long end = job.offsets[vertex + 1];
#pragma unroll 1
    for (Long first = job.offsets[vertex]; first < end; first += WARP)
        visit(first + lane() < end ? job.listed[first + lane()] : NOBODY);
}
