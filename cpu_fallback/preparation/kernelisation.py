"""The standard kernelisation rules for a heaviest independent set, on adjacency lists.

No intrinsic is used here, so that the same code runs as plain Python on weights beyond 64 bits.
"""

from typing import Any, Protocol

from cpu_fallback.jit.inlining import inlined
from cpu_fallback.layout import DOMINATED, EXCLUDED, FOLDED, GONE, MOVED, TAKEN

Numbers = Any  # a pointer to integers


class Shrinking(Protocol):
    """The record that `shrink` takes. A list can hold vertices that are gone or merged, until it is tidied."""

    vertices: int
    pool: Numbers
    starts: Numbers
    lengths: Numbers
    degrees: Numbers  # never stale
    weights: Numbers
    stands_for: Numbers  # the vertex itself, the one that it was merged into, or GONE
    stamps: Numbers
    waiting: Numbers  # whether it is on the stack
    stack: Numbers
    log: Numbers  # four numbers for each change: its rule, and up to three vertices
    explains: int  # whether the log also has the changes that only a proof needs
    tries_all: int  # whether it also tries the vertices of higher degree
    pool_size: int
    top: int  # of the stack
    logged: int
    stamp: int
    pool_end: int
    effort_left: int
    cursor: int
    idle: int  # vertices that it has tried since a rule applied


@inlined
def touch(graph: Shrinking, vertex: int) -> None:
    if graph.degrees[vertex] <= 2 and not graph.waiting[vertex]:
        graph.waiting[vertex], graph.stack[graph.top] = 1, vertex
        graph.top += 1


@inlined
def tidy(graph: Shrinking, vertex: int) -> int:
    """Make a list exact, and stamp the vertex and its neighbours. Returns the list's start."""
    graph.stamp += 1
    graph.effort_left -= graph.lengths[vertex]
    stamp, start, length = graph.stamp, graph.starts[vertex], 0
    graph.stamps[vertex] = stamp
    for at in range(start, start + graph.lengths[vertex]):
        neighbour = current(graph, graph.pool[at])
        if neighbour != GONE and graph.stamps[neighbour] != stamp:
            graph.stamps[neighbour], graph.pool[start + length] = stamp, neighbour
            length += 1
    graph.lengths[vertex] = length
    return start


@inlined
def current(graph: Shrinking, vertex: int) -> int:
    while vertex != GONE and graph.stands_for[vertex] != vertex:
        parent = graph.stands_for[vertex]
        if parent != GONE:
            graph.stands_for[vertex] = graph.stands_for[parent]
        vertex = parent
    return vertex


@inlined
def is_stamped(graph: Shrinking, vertex: int) -> bool:
    return graph.stamps[vertex] == graph.stamp


@inlined
def remove(graph: Shrinking, vertex: int) -> None:
    start = tidy(graph, vertex)
    graph.stands_for[vertex] = GONE
    for at in range(start, start + graph.lengths[vertex]):
        graph.degrees[graph.pool[at]] -= 1
        touch(graph, graph.pool[at])


@inlined
def note(graph: Shrinking, kind: int, vertex: int, one: int, other: int) -> None:
    at = 4 * graph.logged
    graph.log[at], graph.log[at + 1], graph.log[at + 2], graph.log[at + 3] = kind, vertex, one, other
    graph.logged += 1


@inlined
def take_if_heavy(graph: Shrinking, vertex: int) -> bool:
    """A vertex that weighs as much as all its neighbours is in some best set."""
    start, left = tidy(graph, vertex), graph.weights[vertex]
    for at in range(start, start + graph.lengths[vertex]):
        left -= graph.weights[graph.pool[at]]
        if left < 0:
            return False
    note(graph, TAKEN, vertex, vertex, vertex)
    graph.stands_for[vertex] = GONE
    for at in range(start, start + graph.lengths[vertex]):
        if graph.explains:
            note(graph, EXCLUDED, graph.pool[at], vertex, vertex)
        remove(graph, graph.pool[at])
    return True


@inlined
def remove_dominated(graph: Shrinking, vertex: int, dominating: int) -> None:
    if graph.explains:
        note(graph, DOMINATED, vertex, dominating, dominating)
    remove(graph, vertex)


@inlined
def fold(graph: Shrinking, vertex: int, one: int, other: int) -> None:
    """A best set has the vertex or both its neighbours. The vertex comes to stand for choosing those."""
    note(graph, FOLDED, vertex, one, other)
    graph.weights[vertex] = graph.weights[one] - graph.weights[vertex] + graph.weights[other]
    start = end = graph.pool_end
    graph.stands_for[vertex] = GONE
    for side in (one, other):
        first = tidy(graph, side)
        for at in range(first, first + graph.lengths[side]):
            graph.pool[end] = graph.pool[at]
            graph.degrees[graph.pool[at]] -= 1
            end += 1
    graph.stands_for[vertex] = graph.stands_for[one] = graph.stands_for[other] = vertex
    graph.starts[vertex], graph.lengths[vertex] = start, end - start
    tidy(graph, vertex)
    graph.degrees[vertex], graph.pool_end = graph.lengths[vertex], start + graph.lengths[vertex]
    for at in range(start, start + graph.lengths[vertex]):
        graph.degrees[graph.pool[at]] += 1
        touch(graph, graph.pool[at])
    touch(graph, vertex)


@inlined
def shrink_by_degree(graph: Shrinking, vertex: int) -> None:
    """The vertex has degree 1 or 2, is lighter than its neighbours together, and has a tidy list."""
    one = graph.pool[graph.starts[vertex]]
    if graph.degrees[vertex] == 1:  # It is chosen unless its neighbour is, which then gains that much less.
        note(graph, MOVED, vertex, one, one)
        graph.weights[one] -= graph.weights[vertex]
        remove(graph, vertex)
        return
    other = graph.pool[graph.starts[vertex] + 1]
    if graph.weights[vertex] < max(graph.weights[one], graph.weights[other]) or graph.effort_left <= 0:
        return
    if graph.lengths[other] < graph.lengths[one]:
        one, other = other, one
    tidy(graph, one)
    if is_stamped(graph, other):  # In a triangle, the vertex dominates both.
        remove_dominated(graph, one, vertex)
        remove_dominated(graph, other, vertex)
    elif graph.pool_end + graph.degrees[one] + graph.degrees[other] <= graph.pool_size:
        fold(graph, vertex, one, other)


@inlined
def remove_if_dominated(graph: Shrinking, vertex: int) -> bool:
    """It is, if a neighbour is as heavy and excludes nothing more. The vertex was the last to be tidied."""
    for at in range(graph.starts[vertex], graph.starts[vertex] + graph.lengths[vertex]):
        neighbour = graph.pool[at]
        if graph.degrees[neighbour] <= graph.degrees[vertex] and graph.weights[neighbour] >= graph.weights[vertex]:
            for place in range(graph.starts[neighbour], graph.starts[neighbour] + graph.lengths[neighbour]):
                graph.effort_left -= 1
                excluded = current(graph, graph.pool[place])
                if excluded != GONE and not is_stamped(graph, excluded):
                    break
            else:
                remove_dominated(graph, vertex, neighbour)
                return True
    return False


@inlined
def pause(graph: Shrinking, counters: Numbers, cursor: int, idle: int) -> None:
    counters[0], counters[1], counters[2] = graph.top, graph.logged, graph.stamp
    counters[3], counters[4], counters[5], counters[6] = graph.pool_end, graph.effort_left, cursor, idle


def shrink(visits: int, counters: Numbers, graph: Shrinking) -> int:
    """Apply the rules until none fits or the effort is spent, and tidy all lists. Returns 0 if it paused before that.

    It pauses after so many visits. The counters then have the record's last seven fields, for the next call.
    """
    vertices, stands_for = graph.vertices, graph.stands_for
    for vertex in range(-1 if graph.stamp else vertices - 1, -1, -1):
        touch(graph, vertex)
    cursor, idle = graph.cursor, graph.idle
    # Low degrees go first. With none waiting, every vertex in turn is tried for domination.
    while graph.top or (graph.tries_all and idle < vertices and graph.effort_left > 0):
        if visits == 0:
            pause(graph, counters, cursor, idle)
            return 0
        visits -= 1
        from_stack = graph.top > 0
        if from_stack:
            graph.top -= 1
            vertex = graph.stack[graph.top]
            graph.waiting[vertex] = 0
        else:
            vertex, cursor, idle = cursor, (cursor + 1) % vertices, idle + 1
            graph.effort_left -= 1
        if stands_for[vertex] != vertex:
            continue
        if take_if_heavy(graph, vertex):
            idle = 0
        elif from_stack:
            if graph.degrees[vertex] <= 2:
                shrink_by_degree(graph, vertex)
            idle = 0
        elif remove_if_dominated(graph, vertex):
            idle = 0
    for vertex in range(vertices):
        if stands_for[vertex] == vertex:
            tidy(graph, vertex)
    pause(graph, counters, cursor, idle)
    return 1


def undo(log: Numbers, length: int, chosen: Numbers) -> int:
    """Extend an independent set of what was left to one of the whole graph."""
    for at in range(4 * length - 4, -1, -4):
        kind, vertex, one, other = log[at], log[at + 1], log[at + 2], log[at + 3]
        if kind > FOLDED:  # It changes no answer.
            continue
        if kind == FOLDED:
            chosen[one] = chosen[other] = chosen[vertex]
        chosen[vertex] = 1 if kind == TAKEN else 1 - chosen[one]
    return 0


def label_components(offsets: Numbers, listed: Numbers, labels: Numbers, stack: Numbers, vertices: int) -> int:
    """`labels` start at -1. Returns the number of connected components."""
    count = 0
    for first in range(vertices):
        if labels[first] >= 0:
            continue
        labels[first], stack[0], top = count, first, 1
        while top:
            top -= 1
            vertex = stack[top]
            for at in range(offsets[vertex], offsets[vertex + 1]):
                if labels[listed[at]] < 0:
                    labels[listed[at]], stack[top] = count, listed[at]
                    top += 1
        count += 1
    return count
