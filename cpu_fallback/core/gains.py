"""Choosing a move by the weight that it gains, among a few candidates in a row from a random one."""

from typing import NamedTuple

from cpu_fallback.core.randomness import below
from cpu_fallback.core.replica import NOBODY, Replica, conflict_of, get, vertex_at, word_of
from cpu_fallback.core.selection import draw, next_rank, nth_vertex, tally_of
from cpu_fallback.jit.blocks import occupied_lanes
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import bit_length, either
from cpu_fallback.layout import CLIQUE, LEVEL


class Choice(NamedTuple):
    vertex: int
    gain: int


@inlined
def last_member(replica: Replica) -> Choice:
    """It is the best drop, if the heaviest vertices come first."""
    block = replica.blocks - 1
    while not occupied_lanes(get(replica, CLIQUE, block)):
        block -= 1
    column = bit_length(occupied_lanes(get(replica, CLIQUE, block))) - 1
    member = vertex_at(block, column, bit_length(word_of(replica, CLIQUE, block, column)) - 1)
    return Choice(member, -replica.weights[member])


@inlined
def best_of(replica: Replica, set_id: int, sample: int) -> Choice:
    """Return the best add, swap or drop, for the set ADDABLE, LEVEL or CLIQUE. With no weights all are as good."""
    if not replica.weighted:
        return Choice(draw(replica, set_id), 0)
    tally = tally_of(replica, set_id)
    rank = below(replica, tally.total)
    best, best_gain = NOBODY, -0x7FFFFFFFFFFFFFFF
    for _ in range(min(tally.total, sample)):
        vertex = nth_vertex(replica, set_id, tally, rank)
        rank = next_rank(tally, rank)
        gain = -replica.weights[vertex] if set_id == CLIQUE else replica.weights[vertex]
        if set_id == LEVEL:
            gain -= replica.weights[conflict_of(replica, vertex)]
        best, best_gain = either(gain > best_gain, vertex, best), max(gain, best_gain)
    return Choice(best, best_gain)
