"""Classes in the lists of a graph's conflicts. All pairs of a class are in conflict, so an answer has at most one."""

from typing import Any

from cpu_fallback.jit.inlining import inlined
from cpu_fallback.layout import SHARE_TOLERANCE, WHOLE_SHARE

_FEW_CANDIDATES = 24


@inlined
def stamp_conflicts(search: Any, vertex: int) -> None:
    search.stamp += 1
    search.effort += search.offsets[vertex + 1] - search.offsets[vertex]
    for at in range(search.offsets[vertex], search.offsets[vertex + 1]):
        search.stamps[search.listed[at]] = search.stamp


@inlined
def most_promising(search: Any, count: int) -> int:
    """Among few candidates, each also counts the shares of those that it would keep."""
    best = best_worth = -1
    for place in range(count):
        vertex = search.candidates[place]
        worth = search.worths[vertex]
        if count <= _FEW_CANDIDATES:
            stamp_conflicts(search, vertex)
            for other in range(count):
                kept = search.candidates[other]
                worth += search.worths[kept] * (search.stamps[kept] == search.stamp)
        if worth > best_worth:
            best, best_worth = vertex, worth
    search.effort += count
    return best


@inlined
def grow_class(search: Any, seed: int, start: int) -> int:
    """Write a maximal class from `start` on. Returns its end, or `start` if its shares are no more than a whole."""
    count, end, total = 0, start + 1, search.shares[seed]
    search.members[start] = seed
    for at in range(search.offsets[seed], search.offsets[seed + 1]):
        search.candidates[count] = search.listed[at]
        count += 1
    while count:
        vertex = search.members[end] = most_promising(search, count)
        end += 1
        total += search.shares[vertex]
        stamp_conflicts(search, vertex)
        kept, possible = 0, total
        for place in range(count):
            other = search.candidates[kept] = search.candidates[place]
            stays = search.stamps[other] == search.stamp
            possible += search.shares[other] * stays
            kept += stays
        count = kept if possible > WHOLE_SHARE + SHARE_TOLERANCE else 0
    return end if total > WHOLE_SHARE + SHARE_TOLERANCE else start


def find_violated(seeds: Any, count: int, sizes: Any, search: Any) -> int:
    """Grow a class from each seed that is in none yet, while effort and room last. Returns the effort."""
    end = 0
    for place in range(count):
        seed = seeds[place]
        fits = end + search.offsets[seed + 1] - search.offsets[seed] < search.room
        if fits and search.effort < search.most_effort and not search.covered[seed]:
            sizes[place] = grow_class(search, seed, end) - end
            for at in range(end, end + sizes[place]):
                search.covered[search.members[at]] = 1
            end += sizes[place]
    return search.effort


def count_true_classes(starts: Any, members: Any, count: int, search: Any) -> int:
    """Return how many of the first have distinct members that are all in conflict. The stamps start at 0."""
    for number in range(count):
        for at in range(starts[number], starts[number + 1]):
            stamp_conflicts(search, members[at])
            for later in range(at + 1, starts[number + 1]):
                if search.stamps[members[later]] != search.stamp:
                    return number
    return count
