"""Fills the empty classes among some that may overlap, by Morris's breakout method.

A move puts the best vertex into an empty class, if that loses at most half a vertex's worth. Unless it gains, the class
gets a *bonus*, which adds to the worth of all its vertices. So a class that stays empty has its way in the end.
"""

from typing import Any, TypeAlias

from cpu_fallback.core.randomness import random_below
from cpu_fallback.core.replica import NOBODY
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.layout import BREAKOUT_TENURE
from cpu_fallback.searches.filling import mark_empty, mark_filled

Breakout: TypeAlias = Any  # a record, which `mclique_gpu/problems/filling.py` fills


@inlined
def switch(breakout: Breakout, vertex: int) -> None:
    """Add an outsider or drop a member."""
    breakout.inside[vertex] ^= 1
    breakout.size += 2 * breakout.inside[vertex] - 1
    for at in range(breakout.own_starts[vertex], breakout.own_starts[vertex + 1]):
        if breakout.inside[vertex]:
            mark_filled(breakout, breakout.own_classes[at])
        else:
            mark_empty(breakout, breakout.own_classes[at])
    if not breakout.is_unsaved[vertex]:
        breakout.is_unsaved[vertex] = 1
        breakout.unsaved[breakout.unsaved_count] = vertex
        breakout.unsaved_count += 1


@inlined
def save(breakout: Breakout, best: Any) -> None:
    for place in range(breakout.unsaved_count):
        vertex = breakout.unsaved[place]
        best[vertex], breakout.is_unsaved[vertex] = breakout.inside[vertex], 0
    breakout.unsaved_count = 0


@inlined
def best_entry(breakout: Breakout, number: int, now: int) -> tuple[int, int]:
    """Return the class's vertex that gains most, and its gain. Among equals it is the one that left first."""
    best, best_gain, best_left_at = NOBODY, -(1 << 62), 0
    for place in range(breakout.class_starts[number], breakout.class_starts[number + 1]):
        vertex = breakout.members[place]
        left_at = breakout.left_at[vertex]
        if now - left_at > BREAKOUT_TENURE:
            gain = breakout.worths[vertex]
            for at in range(breakout.offsets[vertex], breakout.offsets[vertex + 1]):
                gain -= breakout.inside[breakout.listed[at]] * breakout.worths[breakout.listed[at]]
            if gain > best_gain or (gain == best_gain and left_at < best_left_at):
                best, best_gain, best_left_at = vertex, gain, left_at
    return best, best_gain


@inlined
def change_bonus(breakout: Breakout, number: int, change: int) -> None:
    breakout.bonuses[number] += change
    for at in range(breakout.class_starts[number], breakout.class_starts[number + 1]):
        breakout.worths[breakout.members[at]] += change


@inlined
def raise_bonus(breakout: Breakout, number: int) -> None:
    if not breakout.bonuses[number]:
        breakout.favoured[breakout.favoured_count] = number
        breakout.favoured_count += 1
    change_bonus(breakout, number, 1)


@inlined
def lower_a_bonus(breakout: Breakout) -> None:
    place = random_below(breakout.tally, breakout.favoured_count)
    number = breakout.favoured[place]
    change_bonus(breakout, number, -1)
    if not breakout.bonuses[number]:
        breakout.favoured_count -= 1
        breakout.favoured[place] = breakout.favoured[breakout.favoured_count]


@inlined
def move(breakout: Breakout, now: int) -> None:
    number = breakout.empty[random_below(breakout.tally, breakout.empty_count)]
    entering, gain = best_entry(breakout, number, now)
    if gain <= 0:
        raise_bonus(breakout, number)
    if gain > -breakout.plain_worth // 2:
        for at in range(breakout.offsets[entering], breakout.offsets[entering + 1]):
            if breakout.inside[breakout.listed[at]]:
                switch(breakout, breakout.listed[at])
                breakout.left_at[breakout.listed[at]] = now
        switch(breakout, entering)
    if now & 1 and breakout.favoured_count:
        lower_a_bonus(breakout)


def break_out(start: Any, best: Any, moves: int, breakout: Breakout) -> int:
    """Go on from the flagged vertices, and flag the best set that it meets. Returns the moves that it made."""
    for vertex in range(breakout.vertices):
        if start[vertex]:
            switch(breakout, vertex)
    save(breakout, best)
    best_size = breakout.size
    for made in range(moves):
        if not breakout.empty_count:
            return made
        move(breakout, made)
        if breakout.size > best_size:
            best_size = breakout.size
            save(breakout, best)
    return moves
