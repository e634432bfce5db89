"""A tabu search for a large cap that is made of orbits. A *cap* is a set of points that holds no whole triple.

An orbit's *cost* counts the triples that it would complete. Each step takes an orbit of the least cost for its size,
and drops what is then in its way.
"""

from typing import Any, TypeAlias

from cpu_fallback.core.randomness import random_below
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.layout import TALLY_WORK

Walk: TypeAlias = Any  # a record

_NEVER = 1 << 62  # the step at which an orbit that holds a triple is free again
_LONGEST_TENURE = 6
_KICK_ONE_IN = 64


@inlined
def list_partners(walk: Walk) -> None:
    """For each orbit, list the orbits of the two other points of each triple through its leader."""
    end = 0
    for orbit in range(walk.count):
        leader = walk.leaders[orbit]
        for place in range(walk.offsets[leader], walk.offsets[leader + 1]):
            first, second = walk.orbit_of[walk.firsts[place]], walk.orbit_of[walk.seconds[place]]
            if first == orbit and second == orbit:
                walk.free_at[orbit] = _NEVER
            walk.partners[end], walk.partners[end + 1] = first, second
            end += 2
        walk.ends[orbit + 1] = end
    walk.tally[TALLY_WORK] += end


@inlined
def count_costs(walk: Walk, orbit: int, amount: int) -> None:
    """The orbit must count as chosen meanwhile."""
    for place in range(walk.ends[orbit], walk.ends[orbit + 1], 2):
        first, second = walk.partners[place], walk.partners[place + 1]
        walk.costs[first] += amount * walk.chosen[second] * (first != orbit)
        walk.costs[second] += amount * walk.chosen[first] * (second != orbit)
    walk.tally[TALLY_WORK] += walk.ends[orbit + 1] - walk.ends[orbit]


@inlined
def cheapest_free_orbit(walk: Walk, step: int) -> int:
    """Return -1 if none is free. Now and then the cost is ignored."""
    heeds_costs = random_below(walk.tally, _KICK_ONE_IN) != 0
    best, least, ties = -1, _NEVER, 0
    for orbit in range(walk.count):
        if walk.free_at[orbit] <= step and not walk.chosen[orbit]:
            cost = heeds_costs * walk.costs[orbit] // walk.sizes[orbit]
            if cost < least:
                least, ties = cost, 0
            if cost == least:
                ties += 1
                best = orbit if random_below(walk.tally, ties) == 0 else best
    walk.tally[TALLY_WORK] += 3 * walk.count
    return best


@inlined
def make_room(walk: Walk, orbit: int, step: int) -> int:
    """Drop an orbit of each triple that this one would complete. Return how many points went."""
    dropped = 0
    for place in range(walk.ends[orbit], walk.ends[orbit + 1], 2):
        first, second = walk.partners[place], walk.partners[place + 1]
        if (walk.chosen[first] or first == orbit) and (walk.chosen[second] or second == orbit):
            leaving = second if first == orbit or (second != orbit and random_below(walk.tally, 2)) else first
            count_costs(walk, leaving, -walk.sizes[leaving])
            walk.chosen[leaving] = 0
            walk.free_at[leaving] = step + 2 + random_below(walk.tally, _LONGEST_TENURE)
            dropped += walk.sizes[leaving]
    walk.tally[TALLY_WORK] += (walk.ends[orbit + 1] - walk.ends[orbit]) // 2
    return dropped


def search_caps(walk: Walk) -> int:
    """Flag the orbits of the largest cap in `best`, and return its size."""
    list_partners(walk)
    size = best_size = 0
    for step in range(walk.steps):
        orbit = cheapest_free_orbit(walk, step)
        if orbit >= 0:
            size += walk.sizes[orbit] - make_room(walk, orbit, step)
            walk.chosen[orbit] = 1
            count_costs(walk, orbit, walk.sizes[orbit])
        if size > best_size:
            best_size = size
            for each in range(walk.count):
                walk.best[each] = walk.chosen[each]
    return best_size
