"""The struction of Ebenegger, Hammer and de Werra, as Gellner, Lamm, Schulz, Strash and Zavalnij extend it to weights.

Some best independent set has a *centre*, or else has a *rival*: a set of the centre's neighbours that outweighs it. So
they all give way to a clique with a new vertex for each rival. That includes folding, funnels and simplicial vertices.
"""

from typing import Any

from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import record_at
from cpu_fallback.jit.words import bit_count, lowest_bit
from cpu_fallback.layout import MOST_RIVAL_TRIALS, MOST_TOTAL_WEIGHT, STRUCTION_ROOM
from cpu_fallback.preparation.changing_graph import (
    ChangingGraph,
    append,
    explain,
    explain_vertex,
    is_gone,
    move_list,
    new_stamp,
    remove,
    tally_of,
    tidy,
)
from cpu_fallback.preparation.confinement import remove_if_unconfined
from cpu_fallback.proof_lines import STRUCTION

_TOO_MANY = -1


@inlined
def gather_neighbours(graph: ChangingGraph, centre: int) -> bool:
    """Number them from 0 in `around`, and give each the bits of those that it fits. Are their lists all short?"""
    stamp, start, count = new_stamp(graph), graph.starts[centre], graph.degrees[centre]
    tidy(graph, centre)
    for place in range(count):
        neighbour = graph.around[place] = graph.pool[start + place]
        if graph.degrees[neighbour] > graph.most_degree:
            return False
        graph.stamps[neighbour] = stamp
        graph.displaced[neighbour] = 1 << place
    for place in range(count):
        neighbour, fitting = graph.around[place], (1 << count) - 1 - (1 << place)
        for at in range(graph.starts[neighbour], tidy(graph, neighbour)):
            if graph.stamps[graph.pool[at]] == stamp:
                fitting &= ~graph.displaced[graph.pool[at]]
        graph.fitting[place] = fitting
    return True


@inlined
def weight_of_set(graph: ChangingGraph, bits: int) -> int:
    weight = 0
    while bits:
        weight += graph.weights[graph.around[lowest_bit(bits)]]
        bits &= bits - 1
    return weight


@inlined
def can_grow(graph: ChangingGraph, depth: int, weight: int) -> bool:
    """Could the set at that depth grow to more than that weight?"""
    return graph.candidates[depth] != 0 and weight_of_set(graph, graph.chosen[depth] | graph.candidates[depth]) > weight


@inlined
def list_rivals(graph: ChangingGraph, centre: int, most: int) -> int:
    """Return their count. The sets are tried depth first, and each grows only by later neighbours."""
    weight, count, depth = graph.weights[centre], 0, 0
    graph.chosen[0], graph.candidates[0] = 0, (1 << graph.degrees[centre]) - 1
    for _ in range(MOST_RIVAL_TRIALS):
        while not can_grow(graph, depth, weight):
            if depth == 0:
                return count
            depth -= 1
        tally_of(graph).effort += 4
        place = lowest_bit(graph.candidates[depth])
        graph.candidates[depth] ^= 1 << place
        chosen = graph.chosen[depth + 1] = graph.chosen[depth] | 1 << place
        graph.candidates[depth + 1] = graph.candidates[depth] & graph.fitting[place]
        depth += 1
        gain = weight_of_set(graph, chosen) - weight
        if gain > 0:
            if count == most or (gain != weight and not graph.weighted):  # Equal weights must stay equal.
                return _TOO_MANY
            graph.rivals[count], graph.gains[count] = chosen, gain
            count += 1
    return _TOO_MANY


@inlined
def list_outer_neighbours(graph: ChangingGraph, centre: int, rival: int) -> int:
    """Put a rival's neighbours beyond the centre's into `outer`, and return their count."""
    stamp, count = new_stamp(graph), 0
    graph.stamps[centre] = stamp
    for place in range(graph.degrees[centre]):
        graph.stamps[graph.around[place]] = stamp
    while rival:
        member = graph.around[lowest_bit(rival)]
        rival &= rival - 1
        for at in range(graph.starts[member], tidy(graph, member)):
            if graph.stamps[graph.pool[at]] != stamp:
                graph.stamps[graph.pool[at]] = stamp
                graph.outer[count] = graph.pool[at]
                count += 1
    return count


@inlined
def is_worthwhile(graph: ChangingGraph, centre: int, count: int) -> bool:
    """The edges may grow a little for each vertex that goes. The pool must have room for all the lists that move."""
    tally, degree = tally_of(graph), graph.degrees[centre]
    twice_the_growth, needed, total_weight = count * (count - 1), 0, tally.total_weight
    for place in range(degree):
        inner = degree - 1 - bit_count(graph.fitting[place])
        twice_the_growth -= 2 * graph.degrees[graph.around[place]] - inner
    for number in range(count):
        outer = list_outer_neighbours(graph, centre, graph.rivals[number])
        twice_the_growth += 2 * outer
        total_weight += graph.gains[number]
        needed += outer + count
        for place in range(outer):
            needed += 2 * (graph.degrees[graph.outer[place]] + count) + 4
    fits = tally.pool_end + needed <= graph.pool_size and total_weight <= MOST_TOTAL_WEIGHT
    return fits and twice_the_growth <= 2 * graph.growth * (degree + 1 - count)


@inlined
def add_rival(graph: ChangingGraph, centre: int, number: int, count: int) -> None:
    """It takes the place of one of the vertices that go. Its neighbours learn of it only once those are gone."""
    tally, rival = tally_of(graph), graph.rivals[number]
    vertex, outer = tally.vertices + number, list_outer_neighbours(graph, centre, rival)
    graph.places[vertex] = graph.places[graph.around[number]]
    move_list(graph, vertex, outer + count - 1)
    for place in range(outer):
        append(graph, vertex, graph.outer[place])
    explain_vertex(graph, vertex)
    explain(graph, bit_count(rival))
    while rival:
        member = graph.members[tally.member_count] = graph.around[lowest_bit(rival)]
        rival &= rival - 1
        tally.member_count += 1
        explain_vertex(graph, member)
    graph.member_starts[vertex + 1] = tally.member_count


@inlined
def replace_by_rivals(graph: ChangingGraph, centre: int, count: int) -> None:
    tally, degree = tally_of(graph), graph.degrees[centre]
    first = tally.vertices
    explain(graph, STRUCTION)
    explain_vertex(graph, centre)
    for number in range(count):
        add_rival(graph, centre, number, count)
    remove(graph, centre)
    for place in range(degree):
        remove(graph, graph.around[place])
    for vertex in range(first, first + count):
        graph.weights[vertex] = graph.gains[vertex - first]
        graph.changed[vertex] = 1
        tally.total_weight += graph.weights[vertex]
    for vertex in range(first, first + count):
        for place in range(graph.lengths[vertex]):
            append(graph, graph.pool[graph.starts[vertex] + place], vertex)
        for other in range(first, first + count):
            if other != vertex:
                append(graph, vertex, other)
    graph.centres[tally.structions] = centre
    tally.structions += 1
    tally.vertices = graph.rival_starts[tally.structions] = first + count


@inlined
def has_room(graph: ChangingGraph) -> bool:
    """Could its arrays take any one more change?"""
    tally = tally_of(graph)
    is_in_room = max(tally.vertices, tally.member_count // 2) + STRUCTION_ROOM < graph.capacity
    return is_in_room and tally.explained + STRUCTION_ROOM < graph.capacity and tally.effort < graph.effort_limit


def reduce(first: int, graph: ChangingGraph) -> int:
    """Try the rules on each changed vertex from the first on. Returns the vertex at which it had to stop."""
    vertex = first
    while vertex < tally_of(graph).vertices and has_room(graph):
        tally_of(graph).effort += 1
        if graph.changed[vertex] and not is_gone(graph, vertex):
            graph.changed[vertex] = 0
            degree = graph.degrees[vertex]
            if degree <= graph.most_neighbours and gather_neighbours(graph, vertex):
                count = list_rivals(graph, vertex, degree)
                if count != _TOO_MANY and is_worthwhile(graph, vertex, count):
                    replace_by_rivals(graph, vertex, count)
            if not is_gone(graph, vertex):
                remove_if_unconfined(graph, vertex)
        vertex += 1
    return vertex


def undo(chosen: Any, history: Any) -> int:
    """Extend an independent set of what was left to one of the whole graph."""
    for number in range(record_at(history.tally, 0).structions - 1, -1, -1):
        chosen[history.centres[number]] = 1
        for rival in range(history.rival_starts[number], history.rival_starts[number + 1]):
            if chosen[rival]:
                chosen[history.centres[number]] = 0
                for at in range(history.member_starts[rival], history.member_starts[rival + 1]):
                    chosen[history.members[at]] = 1
    return 0
