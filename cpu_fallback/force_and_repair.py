"""Force and repair: force in a vertex, refill the clique, and nearly always undo it all if that was worse."""

from cpu_fallback.gains import best_of
from cpu_fallback.inlining import inlined
from cpu_fallback.layout import (
    ACCEPT_WORSE_ONE_IN,
    ADDABLE,
    CLIQUE,
    GAIN_SAMPLE,
    HIGH_MISSES,
    LEVEL,
    MISSES,
    REFILL_SAMPLE,
    SAVED,
    SAVED_HIGH,
)
from cpu_fallback.moves import Options, drop_conflicts, keep_if_best, leave_an_outsider, move
from cpu_fallback.randomness import below
from cpu_fallback.replica import NOBODY, Job, Replica, conflict_of, get, put
from cpu_fallback.selection import draw_outsider


@inlined
def copy_clique(replica: Replica, target: int, source: int, high_target: int, high_source: int) -> None:
    """With its miss counts. That costs about one move, however many moves it undoes."""
    for block in range(replica.blocks):
        for slot in range(CLIQUE + 1):
            put(replica, target + slot, block, get(replica, source + slot, block))
        for plane in range(replica.high_planes):
            put(replica, high_target + plane, block, get(replica, high_source + plane, block))


@inlined
def accept_or_undo(replica: Replica) -> None:
    state = replica.state
    if state.weight >= state.saved_weight or below(replica, ACCEPT_WORSE_ONE_IN) == 0:
        state.saved_size, state.saved_weight = state.size, state.weight
        copy_clique(replica, SAVED, MISSES, SAVED_HIGH, HIGH_MISSES)
    else:
        state.size, state.weight = state.saved_size, state.saved_weight
        copy_clique(replica, MISSES, SAVED, HIGH_MISSES, SAVED_HIGH)


@inlined
def gainful_swap(replica: Replica, options: Options) -> int:
    """A level vertex that outweighs its conflict, unless that is the forced vertex; or NOBODY."""
    if replica.weighted and options.can_swap:
        entering, gain = best_of(replica, LEVEL, GAIN_SAMPLE)
        if gain > 0 and conflict_of(replica, entering) != replica.state.last_added:
            return entering
    return NOBODY


@inlined
def force_and_repair(replica: Replica, limit: int, job: Job, options: Options) -> None:
    state = replica.state
    while state.steps < limit:
        if options.can_add:
            entering = best_of(replica, ADDABLE, REFILL_SAMPLE).vertex
        else:
            entering = gainful_swap(replica, options)
            if entering == NOBODY:
                accept_or_undo(replica)
                leave_an_outsider(replica)
                entering = state.last_added = draw_outsider(replica, job.lottery, job.lottery_size)
            drop_conflicts(replica, entering)
        state.steps += 1
        options = move(replica, entering, None)
        keep_if_best(replica)
