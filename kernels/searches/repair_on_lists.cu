// Force and repair for a graph whose non-neighbours are few, and too many vertices for a matrix.
//
// A move costs only the degrees of its vertices. The lanes share out each list, and all make the same choices.
// Every function ends with the warp's memory in order.
#pragma once
#include "core/moves.cuh"
#include "core/populations.cuh"

struct Tallies {
    Long *inside, *conflict_weights, *gainers, *waiting, *changes;
    Word* sets;
    int gainer_count, change_count;
};

// Add an outsider or drop a member. Those that may gain by a drop can go on the stack.
template <bool STACKS_GAINERS>
INLINED void switch_vertex(const Job& job, Replica& replica, Tallies& tallies, int vertex, int sign) {
    Long change = sign * job.weights[vertex];
    replica.state.size += sign, replica.state.weight += sign * weight_of(replica, vertex);
    __syncwarp();  // Every lane has made its choice.
    if (lane() == 0) tallies.inside[vertex] = sign > 0, tallies.sets[address_of(CLIQUE, vertex / 32)] ^= 1u << vertex % 32;
    for_listed(job, vertex, [&](int other) {
        bool may_gain = false;
        if (other != NOBODY) {
            Long lost = tallies.conflict_weights[other] += change;
            may_gain = STACKS_GAINERS && job.weights[other] > lost && !tallies.waiting[other];
        }
        if (!STACKS_GAINERS) return;
        Word gaining = lanes_where(may_gain);
        int place = tallies.gainer_count + __popc(gaining & ((1u << lane()) - 1));
        if (may_gain) tallies.gainers[place] = other, tallies.waiting[other] = 1;
        tallies.gainer_count += __popc(gaining);
    });
    __syncwarp();
}

INLINED void note_change(Tallies& tallies, int vertex) {
    if (lane() == 0) tallies.changes[tallies.change_count] = vertex;
    ++tallies.change_count;
}

INLINED void force(const Job& job, Replica& replica, Tallies& tallies, int vertex) {
    for_listed(job, vertex, [&](int other) {
        for (Word members = lanes_where(other != NOBODY && tallies.inside[other]); members; members &= members - 1) {
            int leaving = from_lane(other, lowest_bit(members));
            note_change(tallies, leaving);
            switch_vertex<true>(job, replica, tallies, leaving, -1);
        }
    });
    note_change(tallies, vertex);
    switch_vertex<false>(job, replica, tallies, vertex, 1);
}

INLINED int draw_gainer(Replica& replica, Tallies& tallies) {
    int place = below(replica, tallies.gainer_count--);
    int gainer = tallies.gainers[place], last = tallies.gainers[tallies.gainer_count];
    __syncwarp();
    if (lane() == 0) tallies.gainers[place] = last, tallies.waiting[gainer] = 0;
    __syncwarp();
    return gainer;
}

// Returns its steps.
INLINED int force_and_repair(const Job& job, Replica& replica, Tallies& tallies, int forced) {
    Long before = replica.state.weight;
    int entering = forced, steps = 0;
    tallies.change_count = 0;
    do {
        force(job, replica, tallies, entering);
        ++steps, entering = forced;
        while (tallies.gainer_count && entering == forced) {
            int gainer = draw_gainer(replica, tallies);
            bool gains = job.weights[gainer] > tallies.conflict_weights[gainer] && !tallies.inside[gainer];
            if (gains && tallies.change_count < job.vertices) entering = gainer;
        }
    } while (entering != forced);
    for (int place = replica.state.weight < before ? tallies.change_count - 1 : -1; place >= 0; --place) {
        int vertex = tallies.changes[place];
        switch_vertex<false>(job, replica, tallies, vertex, 1 - 2 * tallies.inside[vertex]);
    }
    __syncwarp();
    return steps;
}

// Would it lose too much, or displace a hub at a loss? That takes long, and is nearly always undone.
INLINED bool is_costly(const Job& job, const Tallies& tallies, int vertex) {
    Long lost = tallies.conflict_weights[vertex], weight = job.weights[vertex];
    bool costly = lost / MOST_LOSS > weight;
    if (job.hubs && lost > weight && !costly)
        for_listed(job, vertex, [&](int other) {
            bool is_member = other != NOBODY && tallies.inside[other];
            costly |= any_lane(is_member && job.offsets[other + 1] - job.offsets[other] > job.hub_degree);
        });
    return costly;
}

// A work item is a greedy start, if the clique is empty, and then some forced moves. It may pause at any `cursor`.
INLINED void work(const Job& job, Replica& replica, Tallies& tallies, PopulationState& population, Crew<1> crew) {
    int size = job.vertices, end = size + 64 + (size >> 8);
    if (population.stage == BETWEEN_ITEMS) population.stage = BUILDING, population.cursor = replica.state.size ? size : 0;
    do {
        bool greedy = population.cursor < size;
        bool at_a_hub = population.cursor == size && job.hubs > 0;
        int vertex = greedy     ? job.order[population.cursor]
                     : at_a_hub ? job.order[size - 1 - below(replica, job.hubs)]
                                : below(replica, size);
        if (greedy) {
            if (tallies.conflict_weights[vertex] == 0) switch_vertex<false>(job, replica, tallies, vertex, 1);
        } else if (tallies.inside[vertex] || (!at_a_hub && is_costly(job, tallies, vertex))) {
            ++population.steps_begun;
        } else {
            population.steps_begun += force_and_repair(job, replica, tallies, vertex);
        }
    } while (++population.cursor < end && (population.cursor % 64 || !crew.overdue()));
    if (population.cursor == end) population.stage = BETWEEN_ITEMS, population.cursor = 0;
}

SEARCH repair_on_lists(Job first_job, Leg leg) {
    const Job& job = job_of_replica(first_job);
    run_work_items(job, leg, [&](Replica& replica, PopulationState& population, int index, Crew<1> crew) {
        Long* counts = part_of(job.counts, index);
        Tallies tallies = {part_of(job.inside, index),  part_of(job.conflict_weights, index),
                           part_of(job.gainers, index), part_of(job.waiting, index),
                           part_of(job.changes, index), sets_of(job, index), 0, NOBODY};
        work(job, replica, tallies, population, crew);
        if (lane() == 0 && tallies.change_count != NOBODY) counts[1] = tallies.change_count;
        if (population.stage != BETWEEN_ITEMS) return false;
        keep_if_best(replica);
        return true;
    });
}
