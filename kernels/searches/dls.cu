// Dynamic Local Search as a kernel of its own. Other searches include only its steps, from dls.cuh.
#pragma once
#include "searches/dls.cuh"

SEARCH dls(Job job, Leg leg) {
    with_replica(job, leg, [&](Replica& replica, int index, Long limit, bool active) {
        search<false>(replica, limit, nullptr, 0, active);
    });
}
