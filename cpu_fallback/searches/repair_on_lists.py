"""Force and repair for a graph whose strangers are few, and too many vertices for a matrix.

That is an independent set of a large sparse graph. A move costs only the degrees of its vertices.
"""

from typing import NamedTuple

from cpu_fallback.core.moves import change_membership, keep_if_best
from cpu_fallback.core.populations import begin_unit, memory_of
from cpu_fallback.core.randomness import below
from cpu_fallback.core.replica import Job, Replica, open_replica, step_limit
from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset

_MOST_LOSS = 3  # times a vertex's own weight: forcing it in at a greater loss is not tried


class Tallies(NamedTuple):
    """In a replica's memory."""

    inside: Words
    opposed: Words  # the weight of the members that each vertex is a stranger to
    hopefuls: Words  # a stack of vertices that may gain by entering
    waiting: Words  # whether a vertex is on it
    changes: Words  # since the last forced move, to undo it
    counts: Words  # the lengths of `hopefuls` and `changes`


@inlined
def switch(job: Job, replica: Replica, tallies: Tallies, vertex: int) -> None:
    """Add an outsider or drop a member."""
    sign = 1 - 2 * tallies.inside[vertex]
    tallies.inside[vertex] ^= 1
    change_membership(replica, vertex, sign)
    for at in range(job.offsets[vertex], job.offsets[vertex + 1]):
        tallies.opposed[job.listed[at]] += sign * job.weights[vertex]


@inlined
def force(job: Job, replica: Replica, tallies: Tallies, vertex: int) -> None:
    counts = tallies.counts
    for at in range(job.offsets[vertex], job.offsets[vertex + 1]):
        leaving = job.listed[at]
        if tallies.inside[leaving]:
            switch(job, replica, tallies, leaving)
            tallies.changes[counts[1]], counts[1] = leaving, counts[1] + 1
            for place in range(job.offsets[leaving], job.offsets[leaving + 1]):
                hopeful = job.listed[place]
                if job.weights[hopeful] > tallies.opposed[hopeful] and not tallies.waiting[hopeful]:
                    tallies.hopefuls[counts[0]], tallies.waiting[hopeful], counts[0] = hopeful, 1, counts[0] + 1
    switch(job, replica, tallies, vertex)
    tallies.changes[counts[1]], counts[1] = vertex, counts[1] + 1


@inlined
def force_and_repair(job: Job, replica: Replica, tallies: Tallies, forced: int) -> None:
    counts, before = tallies.counts, replica.state.weight
    counts[1], entering = 0, forced
    while True:
        force(job, replica, tallies, entering)
        replica.state.steps_begun += 1
        entering = forced
        while counts[0] and entering == forced:
            place, counts[0] = below(replica, counts[0]), counts[0] - 1
            hopeful, tallies.hopefuls[place] = tallies.hopefuls[place], tallies.hopefuls[counts[0]]
            tallies.waiting[hopeful] = 0
            # One more move can change every vertex, and `changes` has room for twice that.
            if (
                job.weights[hopeful] > tallies.opposed[hopeful]
                and not tallies.inside[hopeful]
                and counts[1] < job.vertices
            ):
                entering = hopeful
        if entering == forced:
            break
    if replica.state.weight < before:
        for place in range(counts[1] - 1, -1, -1):
            switch(job, replica, tallies, tallies.changes[place])


def repair_on_lists(job: Job, index: int, until: int, blocks: int) -> None:
    replica, limit, memory = open_replica(job, index, blocks), step_limit(job, index, until), memory_of(job, index)
    state, size = replica.state, job.vertices
    tallies = Tallies(
        memory,
        offset(memory, size),
        offset(memory, 2 * size),
        offset(memory, 3 * size),
        offset(memory, 4 * size),
        offset(memory, 6 * size),
    )
    while begin_unit(replica, limit):
        for place in range(size if state.size == 0 else 0):
            if tallies.opposed[job.order[place]] == 0:
                switch(job, replica, tallies, job.order[place])
        for _ in range(64 + (size >> 8)):  # Enough moves to be worth a copy of the whole set.
            vertex = below(replica, size)
            if tallies.inside[vertex] or tallies.opposed[vertex] // _MOST_LOSS > job.weights[vertex]:
                state.steps_begun += 1
            else:
                force_and_repair(job, replica, tallies, vertex)
        keep_if_best(replica)
