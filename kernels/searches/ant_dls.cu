// An ant of Castillo and Flores's Dynamic Ant-Clique: DLS that expands its clique along the colony's pheromone.
#pragma once
#include "searches/dls.cuh"

SEARCH ant_dls(Job first_job, Leg leg) {
    const Job& job = job_of_replica(first_job);
    with_replica(job, leg, [&](Replica& replica, int index, Long limit, bool active) {
        search<true>(replica, limit, part_of(job.attraction, index / (int)job.group_size), 0, active);
    });
}
