"""From a subgroup's orbits to a small weighted graph, and from its cliques back. The pairs are the non-edges.

Orbits come as their members, one orbit's after another's, and where each ends. The subgroup maps every member of an
orbit to its first, so the first one's row tells all.
"""

from cpu_fallback.core.replica import Job
from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import lowest_bit
from cpu_fallback.symmetry.pairs import Pairs, are_paired, list_partners


@inlined
def holds_a_non_edge(pairs: Pairs, start: int, end: int) -> bool:
    first = pairs.members[start]
    if pairs.row_words:
        at = start + 1
        while at < end and not are_paired(pairs, first, pairs.members[at]):
            at += 1
        return at < end
    at, end = pairs.offsets[first], pairs.offsets[first + 1]
    while at < end and pairs.orbit_of[pairs.listed[at]] != pairs.orbit_of[first]:
        at += 1
    return at < end


def number_cliques(ends: Words, orbits: int, most: int, numbers: Words, usable: Words, pairs: Pairs) -> int:
    """Number the orbits that are cliques, and set their members' bits. It gives up after more than `most`."""
    count = start = 0
    for orbit in range(orbits):
        if count <= most and not holds_a_non_edge(pairs, start, ends[orbit]):
            for at in range(start, ends[orbit]):
                member = pairs.members[at]
                numbers[member] = count
                usable[member >> 6] |= 1 << (member & 63)
            pairs.leaders[count], pairs.sizes[count], count = pairs.members[start], ends[orbit] - start, count + 1
        start = ends[orbit]
    return count


def mark_conflicts(count: int, numbers: Words, usable: Words, rows: Words, words: int, pairs: Pairs) -> int:
    """Write the quotient's rows of non-neighbours. Returns the non-edges that it looked at."""
    looked = 0
    for number in range(count):
        partners = list_partners(pairs, pairs.leaders[number], usable, pairs.partners)
        for place in range(partners):
            other = numbers[pairs.partners[place]]
            rows[number * words + (other >> 6)] |= 1 << (other & 63)
        looked += partners
    return looked


def build_rows(job: Job) -> None:
    """Write the rows as replicas search them, from the graph's in that form. They start as zeros."""
    for number in range(job.count):
        leaders_row, row = (job.leaders[number] + 1) * job.graphs_words, (number + 1) * job.words
        for word in range(job.graphs_words):
            left = job.graphs_rows[leaders_row + word]
            while left:
                other = job.numbers[64 * word + lowest_bit(left)]
                if other >= 0:
                    job.rows[row + (other >> 6)] |= 1 << (other & 63)
                left &= left - 1
    for beyond in range(job.count, 64 * job.words):
        job.rows[(job.count + 1) * job.words + (beyond >> 6)] |= 1 << (beyond & 63)


def list_conflicts(count: int, numbers: Words, usable: Words, degrees: Words, listed: Words, pairs: Pairs) -> int:
    """Give the same as lists. Returns their length."""
    end = 0
    for number in range(count):
        start = end
        for place in range(list_partners(pairs, pairs.leaders[number], usable, pairs.partners)):
            other = listed[end] = numbers[pairs.partners[place]]
            end += pairs.marks[other] != number  # scratch, which starts at -1
            pairs.marks[other] = number
        degrees[number] = end - start
    return end


@inlined
def admit(pairs: Pairs, vertex: int, free: Words) -> None:
    for word in range(pairs.row_words):
        free[word] &= pairs.rows[vertex * pairs.row_words + word]
    if pairs.row_words == 0:
        free[vertex >> 6] &= ~(1 << (vertex & 63))
        for at in range(pairs.offsets[vertex], pairs.offsets[vertex + 1]):
            free[pairs.listed[at] >> 6] &= ~(1 << (pairs.listed[at] & 63))


def complete(clique: Words, size: int, order: Words, free: Words, pairs: Pairs) -> int:
    """Add to a clique all that fit, in that order, and return its new size. `free` starts with every vertex."""
    for place in range(size):
        admit(pairs, clique[place], free)
    for place in range(pairs.vertices):
        vertex = order[place]
        if free[vertex >> 6] >> (vertex & 63) & 1:
            clique[size], size = vertex, size + 1
            admit(pairs, vertex, free)
    return size
