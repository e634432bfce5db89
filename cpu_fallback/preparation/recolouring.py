"""Culberson's iterated greedy colouring, with weights.

A class has a weight, and a vertex's classes must weigh as much as it does. A clique has at most one vertex of each
class, so it cannot outweigh them all. With no weights, colouring the vertices class by class never adds a class.
"""

from typing import Any

from cpu_fallback.core.randomness import next_state
from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import bit_count, lowest_bit, upper_half


@inlined
def below(job: Any, bound: int) -> int:
    job.random[0] = next_state(job.random[0])
    return upper_half(upper_half(job.random[0]) * bound)


@inlined
def order_classes(job: Any, count: int) -> None:
    """Put the classes in reverse, at random, or the largest first."""
    way, order, sizes = below(job, 4), job.class_order, job.sizes
    for colour in range(count):
        sizes[colour], place = 0, colour
        for word in range(job.words if way == 3 else 0):
            sizes[colour] += bit_count(job.classes[colour * job.words + word])
        while way == 3 and place and sizes[order[place - 1]] <= sizes[colour]:
            order[place], place = order[place - 1], place - 1
        if way == 2:
            place = below(job, colour + 1)
            order[colour] = order[place]
        order[count - 1 - colour if way < 2 else place] = colour


@inlined
def order_vertices(job: Any, count: int) -> None:
    end, seen = 0, job.seen
    for word in range(job.words):
        seen[word] = 0
    for place in range(count):
        for word in range(job.words):
            bits = job.classes[job.class_order[place] * job.words + word] & ~seen[word]
            seen[word] |= bits
            while bits:
                job.vertex_order[end], bits, end = 64 * word + lowest_bit(bits), bits & (bits - 1), end + 1


@inlined
def enter(job: Any, colour: int, vertex: int) -> None:
    job.new_classes[colour * job.words + (vertex >> 6)] |= 1 << (vertex & 63)
    for word in range(job.words):
        job.blocked[colour * job.words + word] |= job.rows[vertex * job.words + word]


@inlined
def open_class(job: Any, colour: int, weight: int, like: int) -> None:
    """It is empty, or a copy of the class `like`."""
    job.new_weights[colour] = weight
    for word in range(job.words):
        job.new_classes[colour * job.words + word] = job.new_classes[like * job.words + word] if like >= 0 else 0
        job.blocked[colour * job.words + word] = job.blocked[like * job.words + word] if like >= 0 else 0


@inlined
def colour_in_order(job: Any, most: int) -> tuple[int, int]:
    """Return the count of classes and their weight, which is -1 once it would pass `most`."""
    count = total = 0
    for place in range(job.vertices):
        vertex, colour = job.vertex_order[place], 0
        left, blocked, bit = job.weights[vertex], job.blocked, 1 << (vertex & 63)
        while left:
            while colour < count and blocked[colour * job.words + (vertex >> 6)] & bit:
                colour += 1
            if colour == count:
                if left > most - total:
                    return count, -1
                open_class(job, count, left, -1)
                count, total = count + 1, total + left
            elif job.new_weights[colour] > left:  # The vertex blocks only as much of it as it needs.
                open_class(job, count, job.new_weights[colour] - left, colour)
                job.new_weights[colour], count = left, count + 1
            enter(job, colour, vertex)
            left, colour = left - job.new_weights[colour], colour + 1
    return count, total


def recolour(passes: int, enough: int, totals: Words, job: Any) -> int:
    """`totals` has the count and the weight of `classes`. Each pass replaces them, unless it makes them heavier."""
    for done in range(passes):
        if totals[1] <= enough:
            return done
        order_classes(job, totals[0])
        order_vertices(job, totals[0])
        count, total = colour_in_order(job, totals[1])
        if total >= 0:
            totals[0], totals[1] = count, total
            for colour in range(count):
                job.class_weights[colour] = job.new_weights[colour]
            for at in range(count * job.words):
                job.classes[at] = job.new_classes[at]
    return passes
