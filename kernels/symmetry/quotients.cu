// Builds a quotient's rows of non-neighbours from the graph's own, where they are searched. A block makes one row.
#pragma once
#include "core/warp.cuh"

ROUTINE build_rows(Job job) {
    __shared__ Word conflicts[MOST_QUOTIENT_VERTICES / 32];
    int number = blockIdx.x, words = 2 * job.words, graphs_words = 2 * job.graphs_words;
    for (int word = threadIdx.x; word < words; word += BLOCK_THREADS) conflicts[word] = 0;
    __syncthreads();
    const Word* leaders_row = (const Word*)job.graphs_rows + (job.leaders[number] + 1ll) * graphs_words;
    for (int word = threadIdx.x; word < graphs_words; word += BLOCK_THREADS)
        for (Word left = leaders_row[word]; left; left &= left - 1)
            if (int other = job.numbers[32 * word + lowest_bit(left)]; other >= 0)
                atomicOr(conflicts + other / 32, 1u << other % 32);
    __syncthreads();
    Word* rows = (Word*)job.rows;
    for (int word = threadIdx.x; word < words; word += BLOCK_THREADS) {
        rows[(number + 1) * words + word] = conflicts[word];
        int vertices = job.count - 32 * word;  // from this word on
        if (number == 0) rows[(job.count + 1) * words + word] = vertices >= 32 ? 0 : ~0u << max(vertices, 0);
    }
}
