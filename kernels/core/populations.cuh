// Searches in which one replica is a whole colony or population, and works in short units.
//
// A unit, such as one ant's clique, is never paused. It begins if its first step is within the limit,
// and what it finds is dated to that step. So the outcome still depends on the limit alone.
#pragma once
#include "core/dispatch.cuh"

// The fields of the record that such a search adds. Every lane keeps an equal copy.
struct Progress {
#define FIELD(type, name) type name;
    UNIT_FIELDS
#undef FIELD
};

// Calls `unit(replica, progress, index)` as often as the limit allows. It counts its steps in `steps_begun`.
template <class Unit>
INLINED void run_units(const Job& job, Long until, Unit unit) {
    with_replica<true>(job, [&](Replica& replica, int index) {
        Long limit = step_limit(job, index, until);
        Progress progress;
#define FIELD(type, name) progress.name = job.replicas[index].name;
        UNIT_FIELDS
#undef FIELD
        while (!progress.finished && progress.steps_begun < limit) {
            replica.state.steps = progress.steps_begun + 1;
            unit(replica, progress, index);
        }
        replica.state.steps = min(progress.steps_begun, limit);
        __syncwarp();  // Every lane has read the record before one overwrites it.
        if (lane() == 0) {
#define FIELD(type, name) job.replicas[index].name = progress.name;
            UNIT_FIELDS
#undef FIELD
        }
    });
}

INLINED Long* memory_of(const Job& job, int index) { return job.memory + index * job.memory_length; }
INLINED Long* scratch_of(const Job& job, int index) { return job.scratch + index * job.scratch_length; }
