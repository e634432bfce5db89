"""A tabu walk: add, else swap, and now and then force in a vertex that displaces several members.

A displaced member is barred. At each displacement a chance lifts all earlier bars, which gives short random tenures
with no clock for each vertex. Without weights, the portfolio's walks also check configurations: a vertex that is
added or forced in lifts the bars of its neighbours.
"""

from typing import NamedTuple

from cpu_fallback.core.gains import Choice, best_of, last_member
from cpu_fallback.core.lookahead import Swap, most_promising_swap
from cpu_fallback.core.moves import Available, drop_conflicts, keep_if_best, leave_an_outsider, move, swap
from cpu_fallback.core.randomness import below
from cpu_fallback.core.replica import (
    NOBODY,
    Job,
    Replica,
    conflict_of,
    flip,
    get,
    has,
    non_neighbours_of,
    put,
    weight_of,
)
from cpu_fallback.core.selection import draw, draw_outsider
from cpu_fallback.jit.blocks import occupied_lanes, splat, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import either
from cpu_fallback.layout import (
    ADDABLE,
    BARRED,
    CLIQUE,
    COMPARISON_SHIFT,
    FAR,
    LEVEL,
    LOW_PLANES,
    MISSES,
    TIES,
    WALK_ROLLS,
)


class Gait(NamedTuple):
    sample: int  # candidates that it compares for a move, by their weights
    jumps: int  # of WALK_ROLLS steps with nothing to add, that force in a vertex with two conflicts
    tenure: int  # displacements for which a bar lasts, on average


@inlined
def bar_conflicts(replica: Replica, entering: int, tenure: int) -> None:
    still_barred = splat(either(below(replica, tenure) != 0, -1, 0))
    for block in range(replica.blocks):
        displaced = get(replica, CLIQUE, block) & non_neighbours_of(replica, entering, block)
        put(replica, BARRED, block, get(replica, BARRED, block) & still_barred | displaced)


@inlined
def unbar_neighbours(replica: Replica, entering: int) -> None:
    for block in range(replica.blocks):
        put(replica, BARRED, block, get(replica, BARRED, block) & non_neighbours_of(replica, entering, block))


@inlined
def find_two_conflicts(replica: Replica) -> bool:
    """TIES becomes the free vertices that miss exactly two members. Is there one?"""
    found = zeros()
    for block in range(replica.blocks):
        others = get(replica, BARRED, block) | get(replica, FAR, block) | get(replica, MISSES, block)
        for plane in range(2, LOW_PLANES):
            others |= get(replica, MISSES + plane, block)
        two = get(replica, MISSES + 1, block) & ~others
        put(replica, TIES, block, two)
        found |= two
    return occupied_lanes(found) != 0


@inlined
def choose_swap(replica: Replica, sample: int, promise_weight: int | None) -> Swap:
    if promise_weight is not None and promise_weight:
        chosen = most_promising_swap(replica, promise_weight)
        if chosen.entering != NOBODY:
            return chosen
    entering = best_of(replica, LEVEL, sample).vertex
    return Swap(entering, conflict_of(replica, entering))


@inlined
def choose_drop(replica: Replica, sample: int, promise_weight: int | None) -> Choice:
    if promise_weight is not None and promise_weight:
        return last_member(replica)
    return best_of(replica, CLIQUE, sample)


@inlined
def swap_or_drop(replica: Replica, gait: Gait, promise_weight: int | None) -> Available:
    entering, leaving = choose_swap(replica, gait.sample, promise_weight)
    gain = weight_of(replica, entering) - weight_of(replica, leaving)
    if gain < 0 and replica.state.size > 1:
        lightest, loss = choose_drop(replica, gait.sample, promise_weight)
        if loss > gain:
            if not has(replica, BARRED, lightest):
                flip(replica, BARRED, lightest)
            return move(replica, None, lightest)
    bar_conflicts(replica, entering, gait.tenure)
    replica.state.steps += 1
    return swap(replica, entering, leaving)


@inlined
def make_room(replica: Replica, job: Job, kick: bool, tenure: int) -> int:
    """Choose a vertex to force in, and drop its conflicts."""
    if not kick and find_two_conflicts(replica):
        entering = draw(replica, TIES)
    else:
        leave_an_outsider(replica)
        entering = draw_outsider(replica, job.draw_table, job.draw_table_size)
    bar_conflicts(replica, entering, tenure)
    drop_conflicts(replica, entering)
    return entering


@inlined
def count_comparisons(replica: Replica, limit: int) -> None:
    """They take time, so they count as steps too. Any beyond the limit wait for the next call."""
    steps = min(replica.state.comparisons >> COMPARISON_SHIFT, max(limit - replica.state.steps, 0))
    replica.state.steps += steps
    replica.state.comparisons -= steps << COMPARISON_SHIFT


@inlined
def tabu_walk(replica: Replica, limit: int, job: Job, gait: Gait, promise_weight: int | None) -> None:
    """Only the portfolio gives a promise weight. Above 0 the walk is guided, and the heaviest vertices come first."""
    available = move(replica, None, None)
    while True:
        if promise_weight is not None:
            count_comparisons(replica, limit)
        if replica.state.steps >= limit:
            return
        roll = 0 if available.can_add else below(replica, WALK_ROLLS)
        if available.can_swap and roll > gait.jumps:
            available = swap_or_drop(replica, gait, promise_weight)
        else:
            if available.can_add:
                entering = best_of(replica, ADDABLE, gait.sample).vertex
            else:
                entering = make_room(replica, job, roll == 0, gait.tenure)
            if promise_weight is not None and not replica.weighted:
                unbar_neighbours(replica, entering)
            replica.state.steps += 1
            available = move(replica, entering, None)
        keep_if_best(replica)
