"""The best independent set among the vertices of two others, as in Aggarwal, Orlin and Tai's optimised crossover.

The vertices in just one of the two make a bipartite graph. A greatest flow through it gives its heaviest independent
set, which is at least as good as taking the better side of each component.
"""

from typing import Any

from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.jit.words import lowest_bit
from cpu_fallback.preparation.matching import Flow, grow_trees

_MOST_PASSES = 200  # over the graph of the differences


@inlined
def is_in(row: Any, vertex: int) -> int:
    return row[vertex >> 6] >> (vertex & 63) & 1


@inlined
def list_differences(best: Any, other: Any, flow: Flow) -> None:
    """The vertices of the best set send, and those of the other receive."""
    count = 0
    for word in range(flow.words):
        differing = best[word] ^ other[word]
        while differing:
            vertex = flow.names[count] = 64 * word + lowest_bit(differing)
            differing &= differing - 1
            flow.numbers[vertex] = count
            flow.supplies[count] = flow.weights[vertex] * is_in(best, vertex)
            flow.demands[count] = flow.weights[vertex] - flow.supplies[count]
            flow.sender_marks[count] = flow.receiver_marks[count] = 0
            count += 1
    flow.vertices = count


@inlined
def list_their_conflicts(best: Any, other: Any, flow: Flow) -> int:
    """Return the entries that it read."""
    end = read = 0
    for number in range(flow.vertices):
        vertex = flow.names[number]
        opposite = other if is_in(best, vertex) else best
        for at in range(flow.whole_offsets[vertex], flow.whole_offsets[vertex + 1]):
            neighbour = flow.whole_listed[at]
            flow.listed[end], flow.inflows[end] = neighbour, 0
            end += is_in(opposite, neighbour)
        flow.offsets[number + 1] = end
        read += flow.whole_offsets[vertex + 1] - flow.whole_offsets[vertex]
    for at in range(end):
        flow.listed[at] = flow.numbers[flow.listed[at]]
    return read


@inlined
def combine(best: Any, other: Any, flow: Flow) -> int:
    """Ties go to the other set, so that the best one drifts. Returns the effort."""
    list_differences(best, other, flow)
    read = list_their_conflicts(best, other, flow)
    allowed = flow.effort_left = _MOST_PASSES * (flow.vertices + flow.offsets[flow.vertices] + 1)
    phase, sent, flow.sent = 0, -1, 0
    while flow.sent > sent and flow.effort_left > 0:
        phase, sent = phase + 1, flow.sent
        grow_trees(flow, phase)
    for number in range(flow.vertices if flow.sent == sent else 0):
        vertex = flow.names[number]
        marks = flow.sender_marks if is_in(best, vertex) else flow.receiver_marks
        if marks[number] != phase:
            best[vertex >> 6] ^= 1 << (vertex & 63)
    return flow.words + 4 * flow.vertices + read // 2 + allowed - flow.effort_left


def combine_all(best: Any, others: Any, count: int, flow: Flow) -> int:
    """Improve a row of bits by each of several others. Returns the effort."""
    effort = 0
    for place in range(count):
        effort += combine(best, offset(others, place * flow.words), flow)
    return effort
