"""Quick looks at a sparse graph of conflicts: greedy independent sets, and where the stronger rules could apply."""

from typing import Any

from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset, prefetch

_AHEAD = 16  # vertices. Memory takes as long to answer as so many take to handle.
_FEW = 8  # neighbours, whose lists are all compared


def take_in_order(order: Any, count: int, blocked: Any, graph: Any) -> int:
    """Take each vertex that no earlier one blocks, and move those to the front of the order. Returns their count."""
    taken = 0
    for place in range(count):
        vertex = order[place]
        if not blocked[vertex]:
            order[taken] = vertex
            taken += 1
            for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                blocked[graph.listed[at]] = 1
    return taken


def order_breadth_first(queue: Any, seen: Any, vertices: int, graph: Any) -> int:
    """Return the most vertices that waited at once."""
    place = end = widest = 0
    for first in range(vertices):
        if not seen[first]:
            queue[end], seen[first] = first, 1
            end += 1
        while place < end:
            prefetch(offset(graph.offsets, queue[min(place + 2 * _AHEAD, end - 1)]))
            prefetch(offset(graph.listed, graph.offsets[queue[min(place + _AHEAD, end - 1)]]))
            for at in range(graph.offsets[queue[place]], graph.offsets[queue[place] + 1]):
                neighbour = queue[end] = graph.listed[at]
                end += not seen[neighbour]
                seen[neighbour] = 1
            place += 1
            widest = max(widest, end - place)
    return widest


@inlined
def is_reducible(graph: Any, vertex: int) -> bool:
    first, end = graph.offsets[vertex], graph.offsets[vertex + 1]
    found = not 2 < end - first <= _FEW
    for at in range(first, first if found else end):
        start, stop = graph.offsets[graph.listed[at]], graph.offsets[graph.listed[at] + 1]
        found |= not 2 < stop - start <= _FEW
        for place in range(start, min(stop, start + _FEW)):
            for own in range(first, end):
                found |= graph.listed[place] == graph.listed[own]
    return found


def flag_reducible(flags: Any, first: int, end: int, graph: Any) -> int:
    """With equal weights, no rule applies to a vertex that is in no triangle and beside no low degree."""
    last = graph.offsets[end] - 1
    for vertex in range(first, end):
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            prefetch(offset(graph.offsets, graph.listed[min(at + 4 * _AHEAD, last)]))
            prefetch(offset(graph.listed, graph.offsets[graph.listed[min(at + 2 * _AHEAD, last)]]))
        flags[vertex] = is_reducible(graph, vertex)
    return 0
