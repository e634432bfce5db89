// Searches in which one replica is a whole colony or population, and works in short items.
//
// A work item, such as one ant's clique, begins if its first step is within the limit, and what it finds is dated to
// that step. So the outcome still depends on the limit alone.
//
// On a large graph one item could outlast a display's watchdog. So a kernel may pause within one, at a `stage` and a
// `cursor`. The host then launches it again until none has paused, before anything else looks at the replicas.
#pragma once
#include "core/dispatch.cuh"

static_assert(LANES == WARP, "items differ too much in length to share a warp");

enum Stage { BETWEEN_ITEMS, BUILDING, EXCHANGING, EVAPORATING, REWARDING };

// The fields of the record that such a search adds. Every lane keeps an equal copy.
struct PopulationState {
#define FIELD(type, name) type name;
    POPULATION_FIELDS
#undef FIELD
};

INLINED PopulationState open_population(const ReplicaRecord& record) {
    PopulationState population;
#define FIELD(type, name) population.name = record.name;
    POPULATION_FIELDS
#undef FIELD
    return population;
}

// By one thread, after every other has read the record.
INLINED void close_population(const PopulationState& population, ReplicaRecord& record) {
#define FIELD(type, name) record.name = population.name;
    POPULATION_FIELDS
#undef FIELD
}

INLINED bool has_work(const PopulationState& population, Long limit) {
    return population.stage != BETWEEN_ITEMS || (!population.finished && population.steps_begun < limit);
}

// The warps that work together on a stage: one, or a whole block.
template <int WARPS>
struct Crew {
    static constexpr int THREADS = WARPS * WARP;
    Long deadline;

    INLINED int thread() const { return threadIdx.x % THREADS; }
    INLINED int warp() const { return thread() / WARP; }
    INLINED void meet() const { WARPS == 1 ? __syncwarp() : __syncthreads(); }
    INLINED bool overdue() const {
        bool late = clock64() > deadline;
        return WARPS == 1 ? any_lane(late) : __syncthreads_or(late);
    }

    // Only the first thread gets it.
    INLINED int greatest(int value) const {
        value = -least_lane(-value);
        if constexpr (WARPS > 1) {
            __shared__ int values[WARPS];
            if (lane() == 0) values[warp()] = value;
            __syncthreads();
            for (int other = 1; other < WARPS; ++other) value = max(value, values[other]);
        }
        return value;
    }
};

INLINED void ask_for_another_launch(Leg leg) { atomicAdd((unsigned long long*)leg.pauses, 1ull); }

// Calls `work_item(replica, population, index, crew)` as often as the limit allows. It counts its steps in
// `steps_begun`, and returns false if it has paused.
template <class WorkItem>
INLINED void run_work_items(const Job& job, Leg leg, WorkItem work_item) {
    with_replica<true>(job, leg, [&](Replica& replica, int index, Long limit, bool) {
        Crew<1> crew = {clock64() + leg.patience};
        PopulationState population = open_population(job.replicas[index]);
        bool going = true;
        while (going && has_work(population, limit)) {
            if (population.stage == BETWEEN_ITEMS) replica.state.steps = population.steps_begun + 1;
            going = work_item(replica, population, index, crew) && !crew.overdue();
        }
        going |= !has_work(population, limit);
        if (going) replica.state.steps = min(population.steps_begun, limit);
        __syncwarp();
        if (lane() == 0) close_population(population, job.replicas[index]);
        if (lane() == 0 && !going) ask_for_another_launch(leg);
    });
}
