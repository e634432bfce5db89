"""Finds the clusters in a graph of conflicts, by Raghavan, Albert and Kumara's label propagation.

A conflict votes by the square of the conflicts that its ends share, so one that is there by chance counts for little.
"""

from typing import Any

from cpu_fallback.jit.inlining import inlined


@inlined
def weigh_votes(graph: Any) -> None:
    for vertex in range(graph.vertices):
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            graph.stamps[graph.listed[at]] = vertex + 1
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            other, shared = graph.listed[at], 0
            for place in range(graph.offsets[other], graph.offsets[other + 1]):
                shared += graph.stamps[graph.listed[place]] == vertex + 1
            graph.votes[at] = shared * shared


@inlined
def elect(graph: Any, vertex: int) -> int:
    """Return the label with the most votes. Its own wins ties, and a full cluster cannot be joined."""
    best = graph.labels[vertex]
    for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        graph.counts[graph.labels[graph.listed[at]]] += graph.votes[at]
    for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        label = graph.labels[graph.listed[at]]
        if graph.counts[label] > graph.counts[best] and graph.sizes[label] < graph.most_size:
            best = label
    for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        graph.counts[graph.labels[graph.listed[at]]] = 0
    return best


def propagate_labels(order: Any, passes: int, graph: Any) -> int:
    """Each vertex starts with a label of its own."""
    weigh_votes(graph)
    for _ in range(passes):
        for place in range(graph.vertices):
            vertex = order[place]
            label = elect(graph, vertex)
            graph.sizes[graph.labels[vertex]] -= 1
            graph.sizes[label] += 1
            graph.labels[vertex] = label
    return 0
