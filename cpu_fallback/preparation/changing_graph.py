"""A graph on lists that loses and gains vertices. A list can hold vertices that are gone, until it is tidied."""

from typing import Any, TypeAlias

from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import record_at

ChangingGraph: TypeAlias = Any  # a record, which `mclique_gpu/problems/struction.py` fills


@inlined
def tally_of(graph: ChangingGraph) -> Any:
    return record_at(graph.tally, 0)


@inlined
def is_gone(graph: ChangingGraph, vertex: int) -> bool:
    return graph.weights[vertex] == 0


@inlined
def new_stamp(graph: ChangingGraph) -> int:
    tally_of(graph).stamp += 1
    return tally_of(graph).stamp


@inlined
def tidy(graph: ChangingGraph, vertex: int) -> int:
    """Make its list exact, and return the list's end."""
    start = end = graph.starts[vertex]
    tally_of(graph).effort += graph.degrees[vertex]
    if graph.lengths[vertex] == graph.degrees[vertex]:
        return start + graph.degrees[vertex]
    for at in range(start, start + graph.lengths[vertex]):
        graph.pool[end] = graph.pool[at]
        end += not is_gone(graph, graph.pool[at])
    graph.lengths[vertex] = end - start
    return end


@inlined
def remove(graph: ChangingGraph, vertex: int) -> None:
    for at in range(graph.starts[vertex], tidy(graph, vertex)):
        graph.degrees[graph.pool[at]] -= 1
        graph.changed[graph.pool[at]] = 1
    tally_of(graph).total_weight -= graph.weights[vertex]
    tally_of(graph).changes += 1
    graph.weights[vertex] = 0


@inlined
def move_list(graph: ChangingGraph, vertex: int, room: int) -> None:
    """Give the list that much room at the pool's end."""
    tally, start = tally_of(graph), graph.starts[vertex]
    for place in range(graph.lengths[vertex]):
        graph.pool[tally.pool_end + place] = graph.pool[start + place]
    graph.starts[vertex] = tally.pool_end
    graph.rooms[vertex] = room
    tally.pool_end += room


@inlined
def append(graph: ChangingGraph, vertex: int, neighbour: int) -> None:
    if graph.lengths[vertex] == graph.rooms[vertex]:
        tidy(graph, vertex)
    if graph.lengths[vertex] == graph.rooms[vertex]:
        move_list(graph, vertex, 2 * graph.lengths[vertex] + 4)
    graph.pool[graph.starts[vertex] + graph.lengths[vertex]] = neighbour
    graph.lengths[vertex] += 1
    graph.degrees[vertex] += 1


@inlined
def explain(graph: ChangingGraph, number: int) -> None:
    """Add a number to the proof, if one is wanted."""
    if graph.explains:
        graph.lines[tally_of(graph).explained] = number
        tally_of(graph).explained += 1


@inlined
def explain_vertex(graph: ChangingGraph, vertex: int) -> None:
    if graph.explains:
        explain(graph, graph.proof_names[graph.places[vertex]])
