"""Drawing one vertex from a set: uniformly, among the least by some count, or by weight.

Candidates are ranked by column (their word's place in its block) and then by number. In that
order a vector register, or a warp, counts them with no sum across lanes until the end.
"""

from typing import Any, NamedTuple

from cpu_fallback.core.randomness import below, below_large
from cpu_fallback.core.replica import NOBODY, Replica, get, has, put, vertex_at, word_of
from cpu_fallback.jit.blocks import (
    Block,
    bit_counts,
    first_flagged_lane,
    lane,
    lane_numbers,
    lane_sum,
    lanes_above,
    lanes_as_bytes,
    least_small_lane,
    load_eight,
    occupied_lanes,
    running_sums,
    small_minimum,
    splat,
    spread_bits,
    where,
    zeros,
)
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import bit_count, either, lowest_bit, nth_bit, widened
from cpu_fallback.layout import BLOCK_WORDS, CLIQUE, KEYS, MOST_TRIALS, TIES

_EACH_BYTE = 0x0101010101010101
_SCALAR_BLOCKS = 2  # Up to this width, a set is counted sooner word by word than in vectors.
_DENSE_BLOCK = 16  # With more candidates in a block, whole words are summed faster than single bits.


class Tally(NamedTuple):
    """How many vertices a set has before each column, up to its end, and in all."""

    before: Block
    through: Block
    total: int


@inlined
def _column_counts(replica: Replica, set_id: int) -> Block:
    counts = zeros()
    for block in range(replica.blocks):
        counts += bit_counts(get(replica, set_id, block))
    return counts


@inlined
def _summed(counts: Block) -> Tally:
    through = running_sums(counts)
    return Tally(through - counts, through, lane(through, BLOCK_WORDS - 1))


@inlined
def tally_of(replica: Replica, set_id: int) -> Tally:
    return _summed(_column_counts(replica, set_id))


@inlined
def _nth_in_column(replica: Replica, set_id: int, column: int, rank: int) -> int:
    word = word_of(replica, set_id, 0, column)
    home, home_word, home_rank = 0, word, rank
    for block in range(1, replica.blocks):
        rank -= bit_count(word)
        word = word_of(replica, set_id, block, column)
        home = either(rank >= 0, block, home)
        home_word = either(rank >= 0, word, home_word)
        home_rank = either(rank >= 0, rank, home_rank)
    return vertex_at(home, column, nth_bit(home_word, home_rank))


@inlined
def _locate(tally: Tally, rank: int) -> tuple[int, int]:
    """Return the column that has that rank, and the rank within it."""
    flags = lanes_above(tally.through, splat(rank))
    return lowest_bit(flags), rank - first_flagged_lane(tally.before, flags)


@inlined
def nth_vertex(replica: Replica, set_id: int, tally: Tally, rank: int) -> int:
    column, rank = _locate(tally, rank)
    return _nth_in_column(replica, set_id, column, rank)


@inlined
def _small_column_counts(replica: Replica, set_id: int) -> int:
    """Each column's count in a byte of its own, or 0 if any is 16 or more."""
    if replica.blocks > _SCALAR_BLOCKS:
        counts = _column_counts(replica, set_id)
        return 0 if occupied_lanes(counts & splat(-16)) else lanes_as_bytes(counts)
    in_bytes = all_bits = 0
    for column in range(BLOCK_WORDS):
        count = 0
        for block in range(replica.blocks):
            count += bit_count(word_of(replica, set_id, block, column))
        in_bytes, all_bits = in_bytes | count << 8 * column, all_bits | count
    return in_bytes if all_bits < 16 else 0


@inlined
def draw(replica: Replica, set_id: int) -> int:
    """Return a uniformly random vertex of a set that is not empty."""
    counts = _small_column_counts(replica, set_id)
    if counts:
        through = counts * _EACH_BYTE  # The product makes the running sums.
        rank = below(replica, through >> 56)
        shift = lowest_bit((through + (127 - rank) * _EACH_BYTE) >> 7 & _EACH_BYTE)
        column, rank = shift >> 3, rank - (through << 8 >> shift & 255)
    else:
        tally = tally_of(replica, set_id)
        column, rank = _locate(tally, below(replica, tally.total))
    return _nth_in_column(replica, set_id, column, rank)


@inlined
def draw_outsider(replica: Replica, draw_table: Any, entries: int) -> int:
    """Return a vertex of the draw table that is not in the clique. There must be one."""
    while True:
        vertex = widened(draw_table[below(replica, entries)])
        if not has(replica, CLIQUE, vertex):
            return vertex


@inlined
def next_rank(tally: Tally, rank: int) -> int:
    return either(rank + 1 == tally.total, 0, rank + 1)


@inlined
def keep_least(replica: Replica, set_id: int, first_plane: int, planes: int) -> None:
    """TIES becomes the vertices of a set whose bit-sliced value is least."""
    least = splat(1 << 30)
    for block in range(replica.blocks):
        # Each word finds its own least value first, which needs no test across lanes.
        ties = get(replica, set_id, block)
        key = where(ties, zeros(), splat(1))  # An empty word loses to any other.
        for plane in range(planes - 1, -1, -1):
            lower = ties & ~get(replica, first_plane + plane, block)
            ties = where(lower, lower, ties)
            key = where(lower, key + key, key + key + splat(1))
        put(replica, TIES, block, ties)
        put(replica, KEYS, block, key)
        least = small_minimum(least, key)
    least = least_small_lane(least)
    for block in range(replica.blocks):
        put(replica, TIES, block, where(get(replica, KEYS, block) ^ least, zeros(), get(replica, TIES, block)))


@inlined
def _column_weight(replica: Replica, set_id: int, column: int, weights: Any, dense: bool) -> int:
    total, sums = 0, zeros()
    for block in range(replica.blocks):
        word, first = word_of(replica, set_id, block, column), vertex_at(block, column, 0)
        if dense and word:
            for bit in range(0, 64, BLOCK_WORDS):
                sums += spread_bits(word >> bit) & load_eight(weights, first + bit)
        else:
            while word:
                total += weights[first + lowest_bit(word)]
                word &= word - 1
    return total + lane_sum(sums)


@inlined
def _draw_by_sums(replica: Replica, set_id: int, tally: Tally, weights: Any) -> int:
    columns, sums = lanes_above(tally.through, tally.before), zeros()
    while columns:
        column = lowest_bit(columns)
        columns &= columns - 1
        weight = _column_weight(replica, set_id, column, weights, tally.total > _DENSE_BLOCK * replica.blocks)
        sums = where(lane_numbers() ^ splat(column), sums, splat(weight))
    through = running_sums(sums)
    amount = below_large(replica, lane(through, BLOCK_WORDS - 1))
    column = lowest_bit(lanes_above(through, splat(amount)))
    amount -= lane(through - sums, column)
    for block in range(replica.blocks):
        word = word_of(replica, set_id, block, column)
        while word:
            vertex = vertex_at(block, column, lowest_bit(word))
            word &= word - 1
            amount -= weights[vertex]
            if amount < 0:
                return vertex
    return NOBODY


@inlined
def draw_by_weight(replica: Replica, set_id: int, weights: Any, heaviest: int) -> int:
    """Return a vertex of a set that is not empty, with probability in proportion to its positive weight.

    `heaviest` is no less than any weight, or 0 if no such number is known.
    """
    tally = tally_of(replica, set_id)
    if tally.total == 1:
        return nth_vertex(replica, set_id, tally, 0)
    # Rejection usually spares a large set the sum over all its weights, and is just as exact.
    for _ in range(min(tally.total >> 1, MOST_TRIALS) if heaviest else 0):
        vertex = nth_vertex(replica, set_id, tally, below(replica, tally.total))
        if below(replica, heaviest) < weights[vertex]:
            return vertex
    return _draw_by_sums(replica, set_id, tally, weights)
