"""Xiao and Nagamochi's unconfined vertices, with weights.

Suppose that every best independent set holds some *assumed* vertices. A *challenger* is a neighbour of theirs that
weighs as much as those that it would displace. If only one other vertex could keep it out, every best set holds that
one too. If it even outweighs all that could keep it out, the assumption was false, and the first vertex can go.
"""

from cpu_fallback.jit.inlining import inlined
from cpu_fallback.layout import GONE, MOST_ASSUMED
from cpu_fallback.preparation.changing_graph import (
    ChangingGraph,
    explain,
    explain_vertex,
    is_gone,
    new_stamp,
    remove,
    tally_of,
    tidy,
)
from cpu_fallback.proof_lines import UNCONFINED

_SEVERAL = -2


@inlined
def assume(graph: ChangingGraph, vertex: int, stamp: int) -> None:
    """Stamp it and its neighbours. Each of those has the weight that it would displace."""
    graph.stamps[vertex] = stamp
    for at in range(graph.starts[vertex], tidy(graph, vertex)):
        neighbour = graph.pool[at]
        if graph.stamps[neighbour] != stamp:
            graph.stamps[neighbour] = stamp
            graph.displaced[neighbour] = 0
        graph.displaced[neighbour] += graph.weights[vertex]


@inlined
def defender_against(graph: ChangingGraph, challenger: int, stamp: int) -> int:
    """Return the one vertex that could keep it out, or GONE if none could."""
    spare, defender, start = graph.weights[challenger] - graph.displaced[challenger], GONE, graph.starts[challenger]
    if spare < 0:
        return _SEVERAL
    for at in range(start, start + graph.lengths[challenger]):
        other = graph.pool[at]
        tally_of(graph).effort += 1
        if graph.stamps[other] != stamp and not is_gone(graph, other):
            spare -= graph.weights[other]
            if defender != GONE and spare < 0:
                return _SEVERAL
            defender = other
    return defender if spare < 0 else GONE


@inlined
def remove_if_unconfined(graph: ChangingGraph, vertex: int) -> bool:
    """`chain` has each assumed vertex, and then the challenger that follows from the assumptions so far."""
    stamp, chain = new_stamp(graph), graph.chain
    chain[0] = vertex
    for count in range(1, MOST_ASSUMED):
        assume(graph, chain[2 * count - 2], stamp)
        chain[2 * count] = _SEVERAL
        for place in range(count):
            assumed = chain[2 * place]
            for at in range(graph.starts[assumed], graph.starts[assumed] + graph.lengths[assumed]):
                if chain[2 * count] != GONE:
                    defender = defender_against(graph, graph.pool[at], stamp)
                    if defender != _SEVERAL:
                        chain[2 * count - 1] = graph.pool[at]
                        chain[2 * count] = defender
        if chain[2 * count] == _SEVERAL:
            return False
        if chain[2 * count] == GONE:
            explain(graph, UNCONFINED)
            explain_vertex(graph, vertex)
            for place in range(count):
                explain_vertex(graph, chain[2 * place + 1])
            remove(graph, vertex)
            return True
    return False
