// Dynamic Local Search as a kernel of its own. Other searches include only its steps, from dls.cuh.
#pragma once
#include "searches/dls.cuh"

SEARCH dls(Job first_job, Leg leg) {
    const Job& job = job_of_replica(first_job);
    with_replica(job, leg, [&](Replica& replica, int index, Long limit, bool active) {
        search<false>(replica, limit, nullptr, 0, active);
    });
}
