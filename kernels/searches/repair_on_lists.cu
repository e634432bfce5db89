// Force and repair for a graph whose non-neighbours are few, and too many vertices for a matrix.
//
// A move costs only the degrees of its vertices, so the first lane makes the moves, and the others wait for it.
#pragma once
#include "core/moves.cuh"
#include "core/populations.cuh"

struct Tallies { Long *inside, *conflict_weights, *gainers, *waiting, *changes, *counts; };

// Add an outsider or drop a member. The set CLIQUE follows at the end of the work item.
INLINED void switch_vertex(const Job& job, Replica& replica, const Tallies& tallies, int vertex) {
    int sign = 1 - 2 * tallies.inside[vertex];
    tallies.inside[vertex] ^= 1;
    replica.state.size += sign, replica.state.weight += sign * weight_of(replica, vertex);
    for (Long at = job.offsets[vertex]; at < job.offsets[vertex + 1]; ++at)
        tallies.conflict_weights[job.listed[at]] += sign * job.weights[vertex];
}

INLINED void force(const Job& job, Replica& replica, const Tallies& tallies, int vertex) {
    Long* counts = tallies.counts;
    for (Long at = job.offsets[vertex]; at < job.offsets[vertex + 1]; ++at) {
        int leaving = job.listed[at];
        if (!tallies.inside[leaving]) continue;
        switch_vertex(job, replica, tallies, leaving);
        tallies.changes[counts[1]++] = leaving;
        for (Long place = job.offsets[leaving]; place < job.offsets[leaving + 1]; ++place) {
            int gainer = job.listed[place];
            if (job.weights[gainer] > tallies.conflict_weights[gainer] && !tallies.waiting[gainer])
                tallies.gainers[counts[0]++] = gainer, tallies.waiting[gainer] = 1;
        }
    }
    switch_vertex(job, replica, tallies, vertex);
    tallies.changes[counts[1]++] = vertex;
}

// Returns its steps.
INLINED int force_and_repair(const Job& job, Replica& replica, const Tallies& tallies, int forced) {
    Long *counts = tallies.counts, before = replica.state.weight;
    int entering = forced, steps = 0;
    counts[1] = 0;
    do {
        force(job, replica, tallies, entering);
        ++steps, entering = forced;
        while (counts[0] && entering == forced) {
            int place = below(replica, counts[0]), gainer = tallies.gainers[place];
            tallies.gainers[place] = tallies.gainers[--counts[0]], tallies.waiting[gainer] = 0;
            bool gains = job.weights[gainer] > tallies.conflict_weights[gainer] && !tallies.inside[gainer];
            if (gains && counts[1] < job.vertices) entering = gainer;
        }
    } while (entering != forced);
    if (replica.state.weight < before)
        for (Long place = counts[1] - 1; place >= 0; --place) switch_vertex(job, replica, tallies, tallies.changes[place]);
    return steps;
}

// Would it lose too much, or displace a hub at a loss? That takes long, and is nearly always undone.
INLINED bool is_costly(const Job& job, const Tallies& tallies, int vertex) {
    Long lost = tallies.conflict_weights[vertex], weight = job.weights[vertex];
    bool costly = lost / MOST_LOSS > weight;
    if (job.hubs && lost > weight && !costly)
        for (Long at = job.offsets[vertex]; at < job.offsets[vertex + 1]; ++at) {
            int other = job.listed[at];
            costly |= job.offsets[other + 1] - job.offsets[other] > job.hub_degree && tallies.inside[other];
        }
    return costly;
}

// A work item is a greedy start, if the clique is empty, and then some forced moves. It may pause at any `cursor`.
INLINED void work(const Job& job, Replica& replica, const Tallies& tallies, PopulationState& population, Long deadline) {
    int size = job.vertices, end = size + 64 + (size >> 8);
    if (population.stage == BETWEEN_ITEMS) population.stage = BUILDING, population.cursor = replica.state.size ? size : 0;
    do {
        bool greedy = population.cursor < size;
        bool at_a_hub = population.cursor == size && job.hubs > 0;
        int vertex = greedy     ? job.order[population.cursor]
                     : at_a_hub ? job.order[size - 1 - below(replica, job.hubs)]
                                : below(replica, size);
        if (greedy) {
            if (tallies.conflict_weights[vertex] == 0) switch_vertex(job, replica, tallies, vertex);
        } else if (tallies.inside[vertex] || (!at_a_hub && is_costly(job, tallies, vertex))) {
            ++population.steps_begun;
        } else {
            population.steps_begun += force_and_repair(job, replica, tallies, vertex);
        }
    } while (++population.cursor < end && (population.cursor % 64 || clock64() <= deadline));
    if (population.cursor == end) population.stage = BETWEEN_ITEMS, population.cursor = 0;
}

INLINED void gather_clique(Replica& replica, const Tallies& tallies) {
    FOR_EACH_WORD(replica, word) {
        Word members = 0;
        for (int bit = 0; bit < 32 && exists(replica, word); ++bit)
            if (int vertex = vertex_at(replica, word, bit); vertex < replica.vertices)
                members |= (Word)tallies.inside[vertex] << bit;
        put(replica, CLIQUE, word, members);
    }
}

SEARCH repair_on_lists(Job first_job, Leg leg) {
    const Job& job = job_of_replica(first_job);
    run_work_items(job, leg, [&](Replica& replica, PopulationState& population, int index, Crew<1> crew) {
        Tallies tallies = {part_of(job.inside, index),  part_of(job.conflict_weights, index),
                           part_of(job.gainers, index), part_of(job.waiting, index),
                           part_of(job.changes, index), part_of(job.counts, index)};
        State& state = replica.state;
        crew.meet();  // Every lane has gathered the last clique.
        if (lane() == 0) work(job, replica, tallies, population, crew.deadline);
        crew.meet();
        state.random = from_lane(state.random, 0), state.size = from_lane(state.size, 0);
        state.weight = from_lane(state.weight, 0), population.steps_begun = from_lane(population.steps_begun, 0);
        population.stage = from_lane(population.stage, 0), population.cursor = from_lane(population.cursor, 0);
        if (population.stage != BETWEEN_ITEMS) return false;
        gather_clique(replica, tallies);
        keep_if_best(replica);
        return true;
    });
}
