// Dynamic Local Search as a kernel of its own. Other searches include only its steps, from dls.cuh.
#pragma once
#include "searches/dls.cuh"

SEARCH dls(Job job, Long until) {
    with_replica(job, [&](Replica& replica, int index) {
        search<false>(replica, step_limit(job, index, until), nullptr, 0);
    });
}
