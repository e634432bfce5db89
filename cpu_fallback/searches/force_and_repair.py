"""Force and repair: force in a vertex, refill the clique, and nearly always undo it all if that was worse."""

from cpu_fallback.core.gains import best_of
from cpu_fallback.core.moves import (
    Available,
    drop_conflicts,
    keep_if_best,
    leave_an_outsider,
    move,
    restore_clique,
    save_clique,
)
from cpu_fallback.core.randomness import below
from cpu_fallback.core.replica import NOBODY, Job, Replica, conflict_of
from cpu_fallback.core.selection import draw_outsider
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.layout import (
    ACCEPT_WORSE_ONE_IN,
    ADDABLE,
    GAIN_SAMPLE,
    LEVEL,
    REFILL_SAMPLE,
)


@inlined
def accept_or_undo(replica: Replica) -> None:
    if replica.state.weight >= replica.state.saved_weight or below(replica, ACCEPT_WORSE_ONE_IN) == 0:
        save_clique(replica)
    else:
        restore_clique(replica)


@inlined
def gainful_swap(replica: Replica, available: Available) -> int:
    """Return a level vertex that outweighs its conflict, unless that is the forced vertex; or NOBODY."""
    if replica.weighted and available.can_swap:
        entering, gain = best_of(replica, LEVEL, GAIN_SAMPLE)
        if gain > 0 and conflict_of(replica, entering) != replica.state.last_added:
            return entering
    return NOBODY


@inlined
def force_and_repair(replica: Replica, limit: int, job: Job, available: Available) -> None:
    state = replica.state
    while state.steps < limit:
        if available.can_add:
            entering = best_of(replica, ADDABLE, REFILL_SAMPLE).vertex
        else:
            entering = gainful_swap(replica, available)
            if entering == NOBODY:
                accept_or_undo(replica)
                leave_an_outsider(replica)
                entering = state.last_added = draw_outsider(replica, job.draw_table, job.draw_table_size)
            drop_conflicts(replica, entering)
        state.steps += 1
        available = move(replica, entering, None)
        keep_if_best(replica)
