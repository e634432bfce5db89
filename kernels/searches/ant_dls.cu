// An ant of Castillo and Flores's Dynamic Ant-Clique: DLS that expands its clique along the colony's pheromone.
#pragma once
#include "searches/dls.cuh"

SEARCH ant_dls(Job job, Long until) {
    with_replica(job, [&](Replica& replica, int index) {
        search<true>(replica, step_limit(job, index, until), part_of(job.attraction, index / (int)job.group_size), 0);
    });
}
