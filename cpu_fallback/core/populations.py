"""Searches in which one replica is a whole colony or population, and works in short units.

A unit, such as one ant's clique, is never paused. It begins if its first step is within the limit,
and what it finds is dated to that step. So the outcome still depends on the limit alone.
"""

from cpu_fallback.core.replica import Job, Replica
from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset


@inlined
def begin_unit(replica: Replica, limit: int) -> bool:
    """A unit counts its steps in `steps_begun`."""
    state = replica.state
    going = not state.finished and state.steps_begun < limit
    state.steps = state.steps_begun + 1 if going else min(state.steps_begun, limit)
    return going


@inlined
def memory_of(job: Job, index: int) -> Words:
    return offset(job.memory, index * job.memory_length)


@inlined
def scratch_of(job: Job, index: int) -> Words:
    return offset(job.scratch, index * job.scratch_length)
