"""A heaviest fractional matching, and Nemhauser and Trotter's reduction of an independent set by it.

Every vertex sends up to its weight to its neighbours, and receives up to its weight. `inflows` has, for each entry of
a vertex's list, what it receives from that neighbour. Half of that flow is a fractional matching.
"""

from typing import Any, TypeAlias

from cpu_fallback.jit.inlining import inlined
from cpu_fallback.layout import KEPT, STRUCK, TAKEN

Flow: TypeAlias = Any  # a record of the lists, the flow, and scratch arrays by vertex


@inlined
def augment(flow: Flow, last: int) -> None:
    """Along the search tree, from its root to a vertex that can still receive."""
    amount, sender = flow.demands[last], flow.senders[last]
    root = flow.roots[sender]
    while sender != root:
        amount, sender = min(amount, flow.inflows[flow.entries[sender]]), flow.senders[flow.receivers[sender]]
    amount, receiver = min(amount, flow.supplies[root]), last
    flow.supplies[root] -= amount
    flow.demands[last] -= amount
    flow.sent += amount
    while amount:
        sender, at = flow.senders[receiver], flow.offsets[receiver]
        while flow.listed[at] != sender:
            at += 1
        flow.inflows[at] += amount
        flow.effort_left -= 2
        if sender == root:
            return
        flow.inflows[flow.entries[sender]] -= amount
        receiver = flow.receivers[sender]


@inlined
def grow_trees(flow: Flow, phase: int) -> None:
    """Breadth first, from all that can still send. A tree stops growing when its root has sent all."""
    end = place = 0
    for vertex in range(flow.vertices):
        if flow.supplies[vertex]:
            flow.queue[end], flow.roots[vertex], flow.sender_marks[vertex], end = vertex, vertex, phase, end + 1
    flow.effort_left -= flow.vertices >> 3
    while place < end:
        sender, place = flow.queue[place], place + 1
        for at in range(flow.offsets[sender], flow.offsets[sender + 1]):
            receiver = flow.listed[at]
            if flow.receiver_marks[receiver] == phase or not flow.supplies[flow.roots[sender]]:
                continue
            flow.receiver_marks[receiver], flow.senders[receiver] = phase, sender
            if flow.demands[receiver]:
                augment(flow, receiver)
            flow.effort_left -= flow.offsets[receiver + 1] - flow.offsets[receiver]
            for entry in range(
                flow.offsets[receiver], flow.offsets[receiver + 1] if flow.supplies[flow.roots[sender]] else 0
            ):
                other = flow.listed[entry]
                if flow.inflows[entry] and flow.sender_marks[other] != phase:
                    flow.sender_marks[other], flow.roots[other] = phase, flow.roots[sender]
                    flow.receivers[other], flow.entries[other], flow.queue[end], end = receiver, entry, other, end + 1


def send_more(phase: int, flow: Flow) -> int:
    """Make one phase. Returns its effort, which is negative if it sent nothing."""
    grow_trees(flow, phase)
    return -flow.effort_left if flow.sent else flow.effort_left - 1


@inlined
def close_crown(flow: Flow, first: int, mark: int) -> int:
    """Queue a vertex and, again and again, those that send to a neighbour of the queue.

    If they are independent, and their neighbours receive all their weight from them, some heaviest independent set has
    them all. Returns their count, which is negative if not.
    """
    flow.queue[0], flow.sender_marks[first], place, end = first, mark, 0, 1
    while place < end:
        member, place = flow.queue[place], place + 1
        for at in range(flow.offsets[member], flow.offsets[member + 1]):
            neighbour = flow.listed[at]
            if flow.fates[neighbour] == STRUCK or flow.receiver_marks[neighbour] == mark:
                continue
            if flow.demands[neighbour] or flow.sender_marks[neighbour] == mark:
                return -end
            flow.receiver_marks[neighbour] = mark
            for entry in range(flow.offsets[neighbour], flow.offsets[neighbour + 1]):
                other = flow.listed[entry]
                if flow.inflows[entry] and flow.sender_marks[other] != mark:
                    if flow.fates[other] != KEPT or flow.receiver_marks[other] == mark:
                        return -end
                    flow.sender_marks[other], flow.queue[end], end = mark, other, end + 1
    return end


def settle_by_matching(crown_effort: int, last_phase: int, flow: Flow) -> int:
    """Find the `fates`, from a flow that may not be the greatest."""
    mark = last_phase
    for turn in range(2 * flow.vertices):  # Those with weight to spare come first, since they cannot fail.
        first = turn % flow.vertices
        untried = flow.fates[first] == KEPT and flow.sender_marks[first] <= last_phase
        if untried and crown_effort > 0 and (turn >= flow.vertices or flow.supplies[first]):
            mark += 1
            count = close_crown(flow, first, mark)
            crown_effort += min(count, 0)
            for place in range(count):
                member = flow.queue[place]
                flow.fates[member] = TAKEN
                for at in range(flow.offsets[member], flow.offsets[member + 1]):
                    flow.fates[flow.listed[at]] = STRUCK
    return 0
