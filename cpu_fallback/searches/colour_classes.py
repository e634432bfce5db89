"""Colour classes by the tabu walk: an independent set is a clique if a graph's rows are read as non-neighbours.

The job's row of padding has every vertex that is coloured, so the walk never sees those.
"""

from cpu_fallback.core.moves import empty_clique
from cpu_fallback.core.replica import Job, Replica, clear, get, list_members, non_neighbours_of, padding, put, save_set
from cpu_fallback.jit.blocks import Words, occupied_lanes, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import record_at
from cpu_fallback.layout import BARRED, BEST, BLOCK_WORDS, GAIN_SAMPLE, WALK_JUMPS, WALK_TENURE
from cpu_fallback.searches.tabu_walk import Gait, tabu_walk

_STEPS_BETWEEN_LOOKS = 32


@inlined
def list_uncoloured(replica: Replica, job: Job) -> bool:
    """They become BEST and the draw table. Are any two of them adjacent?"""
    for block in range(replica.blocks):
        put(replica, BEST, block, ~padding(replica, block))
    job.draw_table_size = list_members(replica, BEST, job.draw_table)
    edges, place = zeros(), 0
    while place < job.draw_table_size and not occupied_lanes(edges):
        for block in range(replica.blocks):
            edges |= get(replica, BEST, block) & non_neighbours_of(replica, job.draw_table[place], block)
        place += 1
    return occupied_lanes(edges) != 0


def take_out_classes(most: int, steps: int, classes: Words, job: Job) -> int:
    """Write up to `most` rows of `classes`, and return their count.

    Each search ends after so many steps, or when it matches the last class.
    """
    state, words, enough = record_at(job.state, 0), job.blocks * BLOCK_WORDS, 0x7FFFFFFFFFFFFFFF
    replica = Replica(state, job.sets, job.rows, job.weights, job.weighted, job.vertices, job.blocks, job.high_planes)
    for colour in range(most):
        has_edges, limit = list_uncoloured(replica, job), state.steps + steps
        if job.draw_table_size == 0:
            return colour
        state.best = state.epoch_best = 0
        empty_clique(replica)
        clear(replica, BARRED)
        while has_edges and state.steps < limit and state.best < enough:
            until = min(state.steps + _STEPS_BETWEEN_LOOKS, limit)
            tabu_walk(replica, until, job, Gait(GAIN_SAMPLE, WALK_JUMPS, WALK_TENURE), None)
        enough = state.best
        save_set(replica, BEST, classes, colour)
        for word in range(words):
            job.rows[job.vertices * words + word] |= classes[colour * words + word]
    return most
