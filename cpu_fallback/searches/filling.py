"""Fills the empty classes of a colouring, by Seitz, Alava and Orponen's focused Metropolis search.

A move forces a random vertex of an empty class in. Each class that this empties takes another vertex, if one is free.
For each class more that is then empty, the move stands only by a chance. It suits graphs that state a formula.
"""

from typing import Any, TypeAlias

from cpu_fallback.core.randomness import random_below
from cpu_fallback.jit.inlining import inlined

Filling: TypeAlias = Any  # a record, which `mclique_gpu/problems/filling.py` fills


@inlined
def mark_filled(filling: Filling, number: int) -> None:
    filling.empty_count -= 1
    last = filling.empty[filling.places[number]] = filling.empty[filling.empty_count]
    filling.places[last] = filling.places[number]


@inlined
def mark_empty(filling: Filling, number: int) -> None:
    filling.empty[filling.empty_count] = number
    filling.places[number] = filling.empty_count
    filling.empty_count += 1


@inlined
def switch(filling: Filling, vertex: int) -> None:
    """Add an outsider or drop a member."""
    sign, colour = 1 - 2 * filling.inside[vertex], filling.colours[vertex]
    filling.inside[vertex] ^= 1
    for at in range(filling.offsets[vertex], filling.offsets[vertex + 1]):
        filling.misses[filling.listed[at]] += sign
    if sign > 0:
        mark_filled(filling, colour)
    else:
        mark_empty(filling, colour)


@inlined
def change(filling: Filling, vertex: int) -> None:
    switch(filling, vertex)
    filling.changes[filling.change_count] = vertex
    filling.change_count += 1


@inlined
def refill(filling: Filling, colour: int) -> None:
    first, end = filling.class_starts[colour], filling.class_starts[colour + 1]
    at = first + random_below(filling.tally, end - first)
    for _ in range(end - first):
        if not filling.misses[filling.members[at]]:
            change(filling, filling.members[at])
            return
        at = at + 1 if at + 1 < end else first


@inlined
def move(filling: Filling) -> None:
    colour, before = filling.empty[random_below(filling.tally, filling.empty_count)], filling.empty_count
    first, end = filling.class_starts[colour], filling.class_starts[colour + 1]
    forced, filling.change_count = filling.members[first + random_below(filling.tally, end - first)], 0
    for at in range(filling.offsets[forced], filling.offsets[forced + 1]):
        if filling.inside[filling.listed[at]]:
            change(filling, filling.listed[at])
    change(filling, forced)
    for place in range(filling.change_count - 1):
        refill(filling, filling.colours[filling.changes[place]])
    stands = True
    for _ in range(filling.empty_count - before):
        stands &= random_below(filling.tally, 100) < filling.chance
    for place in range(-1 if stands else filling.change_count - 1, -1, -1):
        switch(filling, filling.changes[place])


def fill_classes(start: Any, best: Any, moves: int, filling: Filling) -> int:
    """Go on from the flagged vertices, and flag the best set that it meets. Returns the moves that it made."""
    for vertex in range(filling.vertices):
        best[vertex] = start[vertex]
        if start[vertex]:
            switch(filling, vertex)
    fewest_empty = filling.empty_count
    for made in range(moves):
        if not filling.empty_count:
            return made
        move(filling)
        if filling.empty_count < fewest_empty:
            fewest_empty = filling.empty_count
            for vertex in range(filling.vertices):
                best[vertex] = filling.inside[vertex]
    return moves
