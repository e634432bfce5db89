// What a run decides on its device: its best so far, its checks and its end. The next run then takes its slot.
#pragma once
#include "core/dispatch.cuh"

// Checks are close at first, so that an easy target returns at once, and then grow apart.
INLINED Long check_after(Long position, Long replicas) {
    Long shortest = max(4096 / replicas, 16ll), longest = max(524288 / replicas, 512ll);
    return position + min(max(max(position / 8, min(position, 4 * shortest)), shortest), longest);
}

INLINED Long add_atomically(Long* counter, Long amount) { return atomicAdd((unsigned long long*)counter, amount); }

struct Standing { Long winner, steps, steps_to_best, unfinished; };

// Ties go to the clique that was found in the fewest steps, and then to the lowest replica.
INLINED int better_of(const Job& job, int one, int other) {
    const ReplicaRecord &a = job.replicas[one], &b = job.replicas[other];
    if (a.best != b.best) return a.best > b.best ? one : other;
    if (a.best_step != b.best_step) return a.best_step < b.best_step ? one : other;
    return min(one, other);
}

INLINED Standing gather(const Job& job, int slot) {
    __shared__ int winners[BLOCK_THREADS];
    __shared__ Standing sums;
    int first = slot * job.run_size, end = first + job.run_size, winner = first;
    if (threadIdx.x == 0) sums = {};
    for (int index = first + threadIdx.x; index < end; index += BLOCK_THREADS) winner = better_of(job, winner, index);
    winners[threadIdx.x] = winner;
    __syncthreads();
    for (int half = BLOCK_THREADS / 2; half > 0; half /= 2) {
        int own = threadIdx.x;
        if (own < half) winners[own] = better_of(job, winners[own], winners[own + half]);
        __syncthreads();
    }
    Standing own = {winner = winners[0]};
    for (int index = first + threadIdx.x; index < end; index += BLOCK_THREADS) {
        const ReplicaRecord& state = job.replicas[index];
        own.steps += state.steps;
        own.steps_to_best += min(state.steps, max(job.replicas[winner].best_step - (index > winner), 0ll));
        own.unfinished += !state.finished || state.steps < state.steps_begun;
    }
    if (threadIdx.x < job.run_size) {
        add_atomically(&sums.steps, own.steps);
        add_atomically(&sums.steps_to_best, own.steps_to_best);
        add_atomically(&sums.unfinished, own.unfinished);
    }
    __syncthreads();
    return {winner, sums.steps, sums.steps_to_best, sums.unfinished};
}

// Every thread works on its own copy of the row.
INLINED void judge(const Job& job, RunRecord& run, int slot, Long stop) {
    __shared__ Long place;
    Standing standing = gather(job, slot);
    Long best = job.replicas[standing.winner].best;
    bool improved = best > run.best;
    if (improved) run.gained_at = job.replicas[standing.winner].best_step;
    run.best = max(best, run.best), run.steps = standing.steps, run.position = min(stop, run.budget / job.run_size);
    bool at_check = run.position == run.next_check;
    bool ended = run.steps >= run.limit || !standing.unfinished || (at_check && run.best >= run.goal);
    // Finished replicas leave their share to the others.
    if (stop * job.run_size >= run.budget && !ended) run.budget += run.limit - run.steps;
    run.finished = !standing.unfinished;
    bool leaves = ended && !run.keeps_slot;
    if (improved || leaves) {
        if (threadIdx.x == 0) {
            Event& event = job.events[place = add_atomically(&job.counters->events, 1)];
            event.number = run.number, event.slot = slot, event.improved = improved, event.ended = leaves;
            event.best = run.best, event.steps_to_best = standing.steps_to_best, event.finished = run.finished;
            event.steps = run.steps, event.checked_steps = run.checked_steps;
        }
        __syncthreads();
        Word* clique = (Word*)job.event_cliques + place * job.blocks * BLOCK_WORDS_32;
        for (int word = threadIdx.x; word < job.blocks * BLOCK_WORDS_32; word += BLOCK_THREADS)
            clique[word] = sets_of(job, standing.winner)[address_of(BEST, word)];
    }
    if (at_check) {
        run.last_check = run.position, run.checked_steps = run.steps;
        run.next_check = check_after(run.position, job.run_size);
    }
    if (ended) run.status = leaves ? VACANT : ENDED;
}

INLINED void start_next_run(const Job& job, RunRecord& run, int slot) {
    __shared__ Long number;
    bool unused = run.status == UNUSED;
    if (threadIdx.x == 0) number = unused ? slot : add_atomically(&job.counters->next, 1);
    __syncthreads();  // The last run's clique is also copied by now.
    if (number >= job.counters->end) return;
    const Long* queued = job.queue + (number - job.counters->first) * (job.run_size + 1);
    run.job = queued[job.run_size];
    for (const Reset* reset = job.resets; reset->words; ++reset) {
        Long *target = (Long*)reset->address + slot * reset->words, *first = (Long*)reset->template_address;
        for (Long at = threadIdx.x; at < (first || !unused ? reset->words : 0); at += BLOCK_THREADS)
            target[at] = first ? first[run.job * reset->words + at] : 0;
    }
    __syncthreads();
    for (int index = threadIdx.x; index < job.run_size; index += BLOCK_THREADS)
        job.replicas[slot * job.run_size + index].random = queued[index];
    const RunRecord& first = job.first_run[run.job];
    run.status = GOING, run.number = number, run.keeps_slot = first.keeps_slot;
    run.limit = run.budget = first.limit, run.goal = first.goal, run.horizon = first.horizon;
    run.position = run.last_check = run.checked_steps = run.steps = run.best = run.gained_at = run.finished = 0;
    run.next_check = check_after(0, job.run_size);
}

// With a leg of no steps, the replicas need not have moved.
REDUCTION take_stock(Job job, Leg leg) {
    int slot = blockIdx.x;
    RunRecord run = job.runs[slot];
    if (moves_on(run) || (run.status == GOING && leg.steps == 0)) judge(job, run, slot, next_stop(job, run, leg));
    if (run.status == UNUSED || run.status == VACANT) start_next_run(job, run, slot);
    __syncthreads();  // Every thread has read the row before one overwrites it.
    if (threadIdx.x == 0) job.runs[slot] = run;
}
