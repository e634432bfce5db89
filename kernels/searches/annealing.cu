// Annealing on the lists of a sparse graph's conflicts, after Kirkpatrick, Gelatt and Vecchi.
//
// The lanes hold a word of vertices against its thresholds at once. Every function ends with the warp's memory in order.
#pragma once
#include "core/moves.cuh"
#include "core/populations.cuh"

struct Annealer {
    int *losses, *thresholds;
    Word* sets;
};

// It falls evenly toward a third of the replica's first, and near the cooling's end to 0.
INLINED Long temperature_at(const Job& job, int index, Long steps) {
    Long left = max(job.cooling_steps - steps, 0ll) * COOLING_STAGES / job.cooling_steps;
    Long first = job.first_temperatures[index % (int)job.run_size];
    return first * min(COOLING_STAGES + 2 * left, 16 * left) / (3 * COOLING_STAGES);
}

// The temperature times -log2 of a random fraction. The logarithm is linear between powers of two.
INLINED int draw_threshold(Replica& replica, Long temperature) {
    Word bits = random_bits(replica) | 1;
    int length = bit_length(bits);
    Long logarithm = ((34ll - length) << LOG_FRACTION_BITS) - ((Long)bits << LOG_FRACTION_BITS >> (length - 1));
    bool is_shy = below(replica, 4) == 0;
    return is_shy ? -1 : (int)min(temperature * logarithm >> LOG_FRACTION_BITS, (Long)MEMBERS_LOSS / 4);
}

// Add an outsider or drop a member. Returns the entries of its list.
INLINED int switch_member(const Job& job, Replica& replica, Annealer annealer, int vertex, int sign) {
    int change = sign * job.coarse_weights[vertex];
    replica.state.size += sign, replica.state.weight += sign * weight_of(replica, vertex);
    __syncwarp();  // Every lane has read the losses.
    if (lane() == 0) {
        annealer.losses[vertex] += sign * MEMBERS_LOSS;
        annealer.sets[address_of(CLIQUE, vertex / 32)] ^= 1u << vertex % 32;
    }
    for_listed(job, vertex, [&](int other) {
        if (other != NOBODY) annealer.losses[other] += change;
    });
    __syncwarp();
    return job.offsets[vertex + 1] - job.offsets[vertex];
}

// Returns the entries of all the lists that it read.
INLINED Long enter(const Job& job, Replica& replica, Annealer annealer, int vertex) {
    Long entries = 0;
    for_listed(job, vertex, [&](int other) {
        bool is_member = other != NOBODY && annealer.losses[other] > MEMBERS_LOSS / 2;
        for (Word members = lanes_where(is_member); members; members &= members - 1)
            entries += switch_member(job, replica, annealer, from_lane(other, lowest_bit(members)), -1);
    });
    return entries + switch_member(job, replica, annealer, vertex, 1);
}

// Returns its work, in entries. One threshold is drawn anew, and the word takes a random stretch of them.
INLINED Long offer_word(const Job& job, Replica& replica, Annealer annealer, int word, Long temperature) {
    int threshold = draw_threshold(replica, temperature), place = below(replica, THRESHOLDS + WORD_BITS);
    __syncwarp();  // Every lane has read the old one.
    if (lane() == 0) annealer.thresholds[place] = threshold;
    __syncwarp();
    const int *losses = annealer.losses + word * WORD_BITS, *thresholds = annealer.thresholds + below(replica, THRESHOLDS);
    Word lower = lanes_where(losses[lane()] <= thresholds[lane()]);
    Word upper = lanes_where(losses[WARP + lane()] <= thresholds[WARP + lane()]);
    Long entries = WORD_ENTRIES;
    while (lower | upper) {
        int bit = lower ? lowest_bit(lower) : WARP + lowest_bit(upper);
        if (lower) lower &= lower - 1;
        else upper &= upper - 1;
        if (losses[bit] <= thresholds[bit])  // An earlier move may have changed it.
            entries += MOVE_ENTRIES + enter(job, replica, annealer, word * WORD_BITS + bit);
    }
    return entries;
}

SEARCH annealing(Job first_job, Leg leg) {
    const Job& job = job_of_replica(first_job);
    run_work_items(job, leg, [&](Replica& replica, PopulationState& population, int index, Crew<1>) {
        Annealer annealer = {part_of(job.losses, index), part_of(job.thresholds, index), sets_of(job, index)};
        int words = (job.vertices + WORD_BITS - 1) / WORD_BITS;
        Long temperature = temperature_at(job, index, population.steps_begun), entries = 0;
#pragma unroll 1
        for (int count = 0; count < ANNEALED_WORDS; ++count) {
            entries += offer_word(job, replica, annealer, population.cursor, temperature);
            if (++population.cursor == words) {
                population.cursor = 0;
                keep_if_best(replica);
            }
        }
        population.steps_begun += entries / ENTRIES_PER_STEP;
        return true;
    });
}
