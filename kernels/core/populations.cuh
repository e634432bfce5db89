// Searches in which one replica is a whole colony or population, and works in short items.
//
// A work item, such as one ant's clique, is never paused. It begins if its first step is within the limit,
// and what it finds is dated to that step. So the outcome still depends on the limit alone.
#pragma once
#include "core/dispatch.cuh"

// The fields of the record that such a search adds. Every lane keeps an equal copy.
struct PopulationState {
#define FIELD(type, name) type name;
    POPULATION_FIELDS
#undef FIELD
};

// Calls `work_item(replica, population, index)` as often as the limit allows. It counts its steps in `steps_begun`.
template <class WorkItem>
INLINED void run_work_items(const Job& job, Leg leg, WorkItem work_item) {
    with_replica<true>(job, leg, [&](Replica& replica, int index, Long limit) {
        PopulationState population;
#define FIELD(type, name) population.name = job.replicas[index].name;
        POPULATION_FIELDS
#undef FIELD
        while (!population.finished && population.steps_begun < limit) {
            replica.state.steps = population.steps_begun + 1;
            work_item(replica, population, index);
        }
        replica.state.steps = min(population.steps_begun, limit);
        __syncwarp();  // Every lane has read the record before one overwrites it.
        if (lane() == 0) {
#define FIELD(type, name) job.replicas[index].name = population.name;
            POPULATION_FIELDS
#undef FIELD
        }
    });
}
