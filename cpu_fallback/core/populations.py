"""Searches in which one replica is a whole colony or population, and works in short items.

A work item, such as one ant's clique, is never paused. It begins if its first step is within the limit,
and what it finds is dated to that step. So the outcome still depends on the limit alone.
"""

from cpu_fallback.core.replica import Replica
from cpu_fallback.jit.inlining import inlined


@inlined
def begin_work_item(replica: Replica, limit: int) -> bool:
    """A work item counts its steps in `steps_begun`."""
    state = replica.state
    going = not state.finished and state.steps_begun < limit
    state.steps = state.steps_begun + 1 if going else min(state.steps_begun, limit)
    return going
