"""Dang and Moukrim's three ways from an order of the vertices to a clique, which they leave in PLATEAU."""

from typing import Any

from cpu_fallback.core.replica import (
    Replica,
    are_non_adjacent,
    clear,
    copy,
    flip,
    get,
    list_members,
    non_neighbours_of,
    put,
    save_set,
)
from cpu_fallback.jit.blocks import Words, bit_counts, lane_sum, load, occupied_lanes, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.layout import BLOCK_WORDS, KEYS, PLATEAU, TIES

_LONGEST_PROBE = 32


@inlined
def _keep_if_largest(replica: Replica, largest: int) -> int:
    counts = zeros()
    for block in range(replica.blocks):
        counts += bit_counts(get(replica, TIES, block))
    if lane_sum(counts) > largest:
        copy(replica, PLATEAU, TIES)
    return max(lane_sum(counts), largest)


@inlined
def vertex_maximal_triangulated(replica: Replica, order: Words, kept: Words) -> None:
    """VMTG: from the right, keep a vertex if its first kept neighbour is adjacent to all the others."""
    clear(replica, KEYS)  # the kept vertices
    count = largest = 0
    for position in range(replica.vertices - 1, -1, -1):
        vertex, place = order[position], count - 1
        while place >= 0 and are_non_adjacent(replica, vertex, kept[place]):
            place -= 1
        first, misfits = kept[place] if place >= 0 else vertex, zeros()
        for block in range(replica.blocks):
            successors = get(replica, KEYS, block) & ~non_neighbours_of(replica, vertex, block)
            put(replica, TIES, block, successors)
            misfits |= successors & non_neighbours_of(replica, first, block)
        if not occupied_lanes(misfits):
            kept[count], count = vertex, count + 1
            flip(replica, KEYS, vertex)
            flip(replica, TIES, vertex)
            largest = _keep_if_largest(replica, largest)


@inlined
def edge_maximal_triangulated(replica: Replica, order: Words, cliques: Words) -> None:
    """EMTG: from the right, join a vertex to its first neighbour, and to what it can of that one's successors."""
    largest = 0
    for position in range(replica.vertices - 1, -1, -1):
        vertex, first = order[position], position + 1
        while first < replica.vertices and are_non_adjacent(replica, vertex, order[first]):
            first += 1
        for block in range(replica.blocks):
            theirs = load(cliques, (first * replica.blocks + block) * BLOCK_WORDS)  # The last row stays empty.
            put(replica, TIES, block, theirs & ~non_neighbours_of(replica, vertex, block))
        flip(replica, TIES, vertex)
        save_set(replica, TIES, cliques, position)
        largest = _keep_if_largest(replica, largest)


@inlined
def _arc_length(replica: Replica, order: Words, positions: Words, start: int, non_neighbours: Words) -> int:
    """Return how many positions there are from `start` around to the first non-neighbour of its vertex."""
    size, vertex = replica.vertices, order[start]
    for length in range(1, min(_LONGEST_PROBE, size)):
        if are_non_adjacent(replica, vertex, order[start + length - size * (start + length >= size)]):
            return length
    # So long an arc means few non-neighbours, and it is quicker to ask where each of them is.
    for block in range(replica.blocks):
        put(replica, TIES, block, non_neighbours_of(replica, vertex, block))
    length = size
    for place in range(list_members(replica, TIES, non_neighbours)):
        distance = positions[non_neighbours[place]] - start
        length = min(length, distance + size * (distance < 0))
    return length


@inlined
def circular_arcs(replica: Replica, order: Words, tables: Any) -> None:
    """CAG: a vertex's arc covers the neighbours that follow it. Take the arcs over the most covered position."""
    size = replica.vertices
    positions, lengths, endings, spare = tables  # four with a number for each vertex
    for position in range(size):
        positions[order[position]], endings[position] = position, 0
    covering = 0  # over the last position
    for start in range(size):
        lengths[start] = _arc_length(replica, order, positions, start, spare)
        end = start + lengths[start]
        covering += end >= size
        endings[end - size * (end >= size)] += 1
    busiest = most = 0
    for position in range(size):
        covering += 1 - endings[position]
        if covering > most:
            busiest, most = position, covering
    clear(replica, PLATEAU)
    for start in range(size):
        if busiest - start + size * (busiest < start) < lengths[start]:
            flip(replica, PLATEAU, order[start])
