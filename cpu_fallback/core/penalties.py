"""Vertex penalties as saturating bit planes, and their consolidation across a group."""

from cpu_fallback.core.replica import BLOCK_STRIDE, Job, Replica, get, open_replica, put, state_of, word_of
from cpu_fallback.core.selection import draw, keep_least
from cpu_fallback.jit.blocks import Block, lanes_above, occupied_lanes, splat, spread_bits, where, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import bit_length
from cpu_fallback.layout import BLOCK_WORDS, CLIQUE, PENALTY, PENALTY_PLANES, TIES, UNPENALISED


@inlined
def penalised_in(replica: Replica, block: int) -> Block:
    penalised = zeros()
    for plane in range(replica.state.penalty_planes):
        penalised |= get(replica, PENALTY + plane, block)
    return penalised


@inlined
def find_unpenalised(replica: Replica) -> None:
    for block in range(replica.blocks):
        put(replica, UNPENALISED, block, ~penalised_in(replica, block))


@inlined
def keep_unpenalised(replica: Replica, set_id: int) -> bool:
    """TIES becomes the vertices of a set that have no penalty. Is there one?"""
    found = zeros()
    for block in range(replica.blocks):
        ties = get(replica, set_id, block) & get(replica, UNPENALISED, block)
        put(replica, TIES, block, ties)
        found |= ties
    return occupied_lanes(found) != 0


@inlined
def draw_least_penalised(replica: Replica, set_id: int) -> int:
    if replica.state.penalty_planes:
        if not keep_unpenalised(replica, set_id):  # Usually one has none, which spares a pass over the planes.
            keep_least(replica, set_id, PENALTY, replica.state.penalty_planes)
        set_id = TIES
    return draw(replica, set_id)


@inlined
def penalise_clique(replica: Replica) -> None:
    planes = replica.state.penalty_planes
    for block in range(replica.blocks):
        carry = get(replica, CLIQUE, block)
        for plane in range(planes):
            old = get(replica, PENALTY + plane, block)
            put(replica, PENALTY + plane, block, old ^ carry)
            carry &= old
        if occupied_lanes(carry):
            if planes < PENALTY_PLANES:
                put(replica, PENALTY + planes, block, carry)
                replica.state.penalty_planes = planes + 1
            else:  # These wrapped around to zero, and stay at the top instead.
                for plane in range(planes):
                    put(replica, PENALTY + plane, block, get(replica, PENALTY + plane, block) | carry)


@inlined
def decay_penalties(replica: Replica) -> None:
    """Lower every positive penalty by one."""
    planes = replica.state.penalty_planes
    top = zeros()
    for block in range(replica.blocks):
        borrow, new = penalised_in(replica, block), zeros()
        for plane in range(planes):
            new = get(replica, PENALTY + plane, block) ^ borrow
            put(replica, PENALTY + plane, block, new)
            borrow &= new
        top |= new
    if planes and not occupied_lanes(top):
        replica.state.penalty_planes = planes - 1


def consolidate_penalties(job: Job, group: int) -> None:
    """Give every replica of a group the mean of their penalties, weighted by their best sizes."""
    first, end = group * job.group_size, (group + 1) * job.group_size
    total_weight = planes = 0
    for index in range(first, end):
        total_weight += state_of(job, index).best
        planes = max(planes, state_of(job, index).penalty_planes)
    if planes == 0:
        return
    leader = open_replica(job, first, job.blocks)
    planes_in_use = 0
    for block in range(job.blocks):
        for column in range(BLOCK_WORDS):
            for shift in range(0, 64, BLOCK_WORDS):  # Eight vertices at a time, one in each lane.
                sums = splat(total_weight >> 1)  # Rounds the quotient to nearest.
                for index in range(first, end):
                    member = open_replica(job, index, job.blocks)
                    for plane in range(planes):
                        bits = spread_bits(word_of(member, PENALTY + plane, block, column) >> shift)
                        sums += bits & splat(member.state.best << plane)
                for plane in range(planes - 1, -1, -1):  # Long division yields the planes directly.
                    bits = lanes_above(sums, splat((total_weight << plane) - 1))
                    sums = where(spread_bits(bits), sums - splat(total_weight << plane), sums)
                    at = block * BLOCK_STRIDE + (PENALTY + plane) * BLOCK_WORDS + column
                    leader.sets[at] = leader.sets[at] & ~(0xFF << shift) | bits << shift
                    planes_in_use |= (bits != 0) << plane
    for index in range(first, end):
        member = open_replica(job, index, job.blocks)
        member.state.penalty_planes = bit_length(planes_in_use)
        for block in range(job.blocks):
            for plane in range(planes):
                put(member, PENALTY + plane, block, get(leader, PENALTY + plane, block))
