"""Annealing on the lists of a sparse graph's conflicts, after Kirkpatrick, Gelatt and Vecchi.

A sweep offers each outsider in turn to enter, and to evict the members in its way. Its *loss* is their weight less its
own. It enters if that is at most a random *threshold*, which falls with the temperature. Few pass, so a whole word of
vertices is held against its thresholds at once.
"""

from typing import Any, NamedTuple

from cpu_fallback.core.moves import change_membership, keep_if_best
from cpu_fallback.core.populations import begin_work_item
from cpu_fallback.core.randomness import below, random_bits
from cpu_fallback.core.replica import Job, Replica, open_replica, place_of, step_limit
from cpu_fallback.jit.blocks import at_most
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset, part_of, prefetch
from cpu_fallback.jit.words import bit_length, either, lowest_bit
from cpu_fallback.layout import (
    ANNEALED_WORDS,
    CLIQUE,
    COOLING_STAGES,
    ENTRIES_PER_STEP,
    LOG_FRACTION_BITS,
    MEMBERS_LOSS,
    MOVE_ENTRIES,
    THRESHOLDS,
    WORD_BITS,
    WORD_ENTRIES,
)

_CACHED_WORDS = 2**10  # of vertices. A larger graph does not fit a core's own cache.


class Annealer(NamedTuple):
    offsets: Any
    listed: Any
    coarse_weights: Any  # They are rounded, so that every loss fits 32 bits.
    losses: Any
    thresholds: Any
    evicted: Any


@inlined
def temperature_at(job: Job, index: int, steps: int) -> int:
    """It falls evenly toward a third of the replica's first, and near the cooling's end to 0."""
    left = max(job.cooling_steps - steps, 0) * COOLING_STAGES // job.cooling_steps
    return (
        job.first_temperatures[index % job.run_size] * min(COOLING_STAGES + 2 * left, 16 * left) // (3 * COOLING_STAGES)
    )


@inlined
def draw_threshold(replica: Replica, temperature: int) -> int:
    """Return the temperature times -log2 of a random fraction. The logarithm is linear between powers of two."""
    bits = random_bits(replica) | 1
    length = bit_length(bits)
    logarithm = ((34 - length) << LOG_FRACTION_BITS) - ((bits << LOG_FRACTION_BITS) >> (length - 1))
    is_shy = below(replica, 4) == 0  # If every even swap were made, a sweep would only shift the members along.
    return -1 if is_shy else min(temperature * logarithm >> LOG_FRACTION_BITS, MEMBERS_LOSS // 4)


@inlined
def evict(replica: Replica, annealer: Annealer, member: int) -> int:
    """Return the entries of its list."""
    first, end = annealer.offsets[member], annealer.offsets[member + 1]
    weight = annealer.coarse_weights[member] if replica.weighted else annealer.coarse_weights[0]
    change_membership(replica, member, -1)
    annealer.losses[member] -= MEMBERS_LOSS
    for at in range(first, end):
        annealer.losses[annealer.listed[at]] -= weight
    return end - first


@inlined
def enter(replica: Replica, annealer: Annealer, vertex: int) -> int:
    """Return the entries of all the lists that it read."""
    first, end, count = annealer.offsets[vertex], annealer.offsets[vertex + 1], 0
    weight = annealer.coarse_weights[vertex] if replica.weighted else annealer.coarse_weights[0]
    change_membership(replica, vertex, 1)
    annealer.losses[vertex] += MEMBERS_LOSS
    for at in range(first, end):
        other = annealer.listed[at]
        loss = annealer.losses[other]
        annealer.losses[other] = loss + weight
        annealer.evicted[count] = other  # No predictor could learn which are members.
        count += loss > MEMBERS_LOSS // 2
    entries = end - first
    for place in range(count):
        entries += evict(replica, annealer, annealer.evicted[place])
    return entries


@inlined
def prefetch_moves(replica: Replica, annealer: Annealer, word: int, thresholds: Any) -> None:
    """Each move waits for memory three times in a row. So ask early for what those of the next words will need."""
    for ahead in range(1, 4):
        passing = at_most(offset(annealer.losses, (word + ahead) * WORD_BITS), thresholds)
        while passing:
            vertex = (word + ahead) * WORD_BITS + lowest_bit(passing)
            passing &= passing - 1
            member = vertex
            for at in range(annealer.offsets[vertex], annealer.offsets[vertex + 1]):
                other = annealer.listed[at]
                if ahead == 3:
                    prefetch(offset(annealer.losses, other))
                    prefetch(offset(annealer.offsets, other))
                else:
                    member = either(annealer.losses[other] > MEMBERS_LOSS // 2, other, member)
            if ahead == 2:
                prefetch(offset(annealer.listed, annealer.offsets[member]))
                prefetch(offset(replica.sets, place_of(replica, CLIQUE, member)))
            for at in range(annealer.offsets[member], annealer.offsets[member + 1] if ahead == 1 else 0):
                prefetch(offset(annealer.losses, annealer.listed[at]))


@inlined
def offer_word(replica: Replica, annealer: Annealer, word: int, temperature: int) -> int:
    """Return its work, in entries. One threshold is drawn anew, and the word takes a random stretch of them."""
    threshold = draw_threshold(replica, temperature)
    annealer.thresholds[below(replica, THRESHOLDS + WORD_BITS)] = threshold
    losses = offset(annealer.losses, word * WORD_BITS)
    thresholds = offset(annealer.thresholds, below(replica, THRESHOLDS))
    passing, entries = at_most(losses, thresholds), WORD_ENTRIES
    while passing:
        bit = lowest_bit(passing)
        passing &= passing - 1
        if losses[bit] <= thresholds[bit]:  # An earlier move may have changed it.
            entries += MOVE_ENTRIES + enter(replica, annealer, word * WORD_BITS + bit)
    return entries


def count_losses(members: Any, count: int, losses: Any, graph: Any) -> int:
    """Bring the losses of the empty set to those of these members."""
    for place in range(count):
        member = members[place]
        losses[member] += MEMBERS_LOSS
        for at in range(graph.offsets[member], graph.offsets[member + 1]):
            losses[graph.listed[at]] += graph.coarse_weights[member]
    return 0


def annealing(job: Job, index: int, until: int, blocks: int) -> None:
    replica, limit = open_replica(job, index, blocks), step_limit(job, index, until)
    state = replica.state
    losses, thresholds = part_of(job.losses, index), part_of(job.thresholds, index)
    annealer = Annealer(job.offsets, job.listed, job.coarse_weights, losses, thresholds, part_of(job.evicted, index))
    words = (job.vertices + WORD_BITS - 1) // WORD_BITS
    while begin_work_item(replica, limit):
        temperature, entries = temperature_at(job, index, state.steps_begun), 0
        for _ in range(ANNEALED_WORDS):
            if words > _CACHED_WORDS and state.cursor + 3 < words:
                prefetch_moves(replica, annealer, state.cursor, job.zeros)
            entries += offer_word(replica, annealer, state.cursor, temperature)
            state.cursor += 1
            if state.cursor == words:
                state.cursor = 0
                keep_if_best(replica)
        state.steps_begun += entries // ENTRIES_PER_STEP
