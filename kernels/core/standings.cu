// Each run's best clique and step count, gathered from its replicas.
#pragma once
#include "core/replica.cuh"
#include "core/dispatch.cuh"

// Ties go to the clique that was found in the fewest steps, and then to the lowest replica.
INLINED int better_of(const Job& job, int one, int other) {
    const ReplicaRecord &a = job.replicas[one], &b = job.replicas[other];
    if (a.best != b.best) return a.best > b.best ? one : other;
    if (a.best_step != b.best_step) return a.best_step < b.best_step ? one : other;
    return min(one, other);
}

REDUCTION gather_best(Job job) {
    __shared__ int winners[BLOCK_THREADS];
    int run = blockIdx.x, first = run * job.run_size, winner = first;
    for (int index = first + threadIdx.x; index < first + job.run_size; index += BLOCK_THREADS)
        winner = better_of(job, winner, index);
    winners[threadIdx.x] = winner;
    __syncthreads();
    for (int half = BLOCK_THREADS / 2; half > 0; half /= 2) {
        if (threadIdx.x < half) winners[threadIdx.x] = better_of(job, winners[threadIdx.x], winners[threadIdx.x + half]);
        __syncthreads();
    }
    winner = winners[0];
    if (warp_in_block() == 0) {
        const ReplicaRecord& leader = job.replicas[winner];
        Long steps = 0, steps_to_best = 0, unfinished = 0;
        for (int index = first + lane(); index < first + job.run_size; index += LANES) {
            const ReplicaRecord& state = job.replicas[index];
            steps += state.steps;
            steps_to_best += min(state.steps, max(leader.best_step - (index > winner), 0ll));
            unfinished += !state.finished || state.steps < state.steps_begun;
        }
        RunRecord report = {leader.best, running_sum(steps_to_best), running_sum(steps), running_sum(unfinished)};
        if (lane() == LANES - 1) job.runs[run] = report;
    }
    Word* answer = (Word*)job.answers + run * job.blocks * BLOCK_WORDS_32;
    for (int place = threadIdx.x; place < job.blocks * BLOCK_WORDS_32; place += BLOCK_THREADS)
        answer[place] = sets_of(job, winner)[address_of(BEST, place)];
}
