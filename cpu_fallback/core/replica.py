"""A kernel's view of one replica, and the vocabulary of its vertex sets."""

from typing import Any, NamedTuple, TypeAlias

from cpu_fallback.jit.blocks import (
    Block,
    Words,
    first_occupied_lane,
    load,
    occupied_lanes,
    single_bit,
    splat,
    store,
    zeros,
)
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset, record_at
from cpu_fallback.jit.words import either, lowest_bit, widened
from cpu_fallback.layout import BLOCK_WORDS, CLIQUE, SETS

Job: TypeAlias = Any  # a record of the fields that the search declares

NOBODY = -1
BLOCK_STRIDE = SETS * BLOCK_WORDS


class Replica(NamedTuple):
    state: Any  # a layout.REPLICA record
    sets: Words
    non_neighbours: Words
    weights: Words
    weighted: int
    vertices: int
    blocks: int
    high_planes: int


@inlined
def state_of(job: Job, index: int) -> Any:
    return record_at(job.replicas, index)


@inlined
def open_replica(job: Job, index: int, blocks: int) -> Replica:
    sets, rows = offset(job.sets, index * blocks * BLOCK_STRIDE), offset(job.non_neighbours, blocks * BLOCK_WORDS)
    return Replica(state_of(job, index), sets, rows, job.weights, job.weighted, job.vertices, blocks, job.high_planes)


@inlined
def open_unweighted(job: Job, index: int, blocks: int) -> Replica:
    """The compiler then leaves out all work on weights."""
    state, sets, rows, weights, _, vertices, _, high_planes = open_replica(job, index, blocks)
    return Replica(state, sets, rows, weights, widened(0), vertices, blocks, high_planes)


@inlined
def weight_of(replica: Replica, vertex: int) -> int:
    return replica.weights[vertex] if replica.weighted else 1


@inlined
def step_limit(job: Job, index: int, until: int) -> int:
    """`until`, or the replica's share of its run's budget if that is less."""
    budget = record_at(job.runs, index // job.run_size).budget
    return min(until, budget // job.run_size + (index % job.run_size < budget % job.run_size))


@inlined
def get(replica: Replica, set_id: int, block: int) -> Block:
    return load(replica.sets, block * BLOCK_STRIDE + set_id * BLOCK_WORDS)


@inlined
def put(replica: Replica, set_id: int, block: int, value: Block) -> None:
    store(replica.sets, block * BLOCK_STRIDE + set_id * BLOCK_WORDS, value)


@inlined
def word_of(replica: Replica, set_id: int, block: int, column: int) -> int:
    return replica.sets[block * BLOCK_STRIDE + set_id * BLOCK_WORDS + column]


@inlined
def non_neighbours_of(replica: Replica, vertex: int | None, block: int) -> Block:
    """Return a block of the vertices that are not adjacent to `vertex`."""
    if vertex is None:
        return zeros()
    return load(replica.non_neighbours, (vertex * replica.blocks + block) * BLOCK_WORDS)


@inlined
def padding(replica: Replica, block: int) -> Block:
    return non_neighbours_of(replica, replica.vertices, block)


@inlined
def vertex_at(block: int, column: int, bit: int) -> int:
    return (block << 9) + (column << 6) + bit


@inlined
def has(replica: Replica, set_id: int, vertex: int) -> int:
    return (word_of(replica, set_id, vertex >> 9, (vertex >> 6) & 7) >> (vertex & 63)) & 1


@inlined
def place_of(replica: Replica, set_id: int, vertex: int) -> int:
    """Return the place of the vertex's word among the replica's sets."""
    later_blocks = (vertex >> 9) * (BLOCK_STRIDE - BLOCK_WORDS) if replica.blocks > 1 else 0
    return later_blocks + set_id * BLOCK_WORDS + (vertex >> 6)


@inlined
def flip(replica: Replica, set_id: int, vertex: int) -> None:
    replica.sets[place_of(replica, set_id, vertex)] ^= 1 << (vertex & 63)


@inlined
def flip_in_block(replica: Replica, set_id: int, vertex: int) -> None:
    """Flip a vertex of a set that is needed at once: a wide load would stall on a narrower store."""
    block = vertex >> 9 if replica.blocks > 1 else 0
    put(replica, set_id, block, get(replica, set_id, block) ^ single_bit(vertex & 511))


@inlined
def take_out(replica: Replica, set_id: int, vertex: int) -> int:
    """Remove a vertex from a set that is only read word by word. Returns 1 if it was there."""
    at = place_of(replica, set_id, vertex)
    word = replica.sets[at]
    replica.sets[at] = word & ~(1 << (vertex & 63))
    return (word >> (vertex & 63)) & 1


@inlined
def clear(replica: Replica, set_id: int) -> None:
    for block in range(replica.blocks):
        put(replica, set_id, block, zeros())


@inlined
def copy(replica: Replica, target: int, source: int) -> None:
    for block in range(replica.blocks):
        put(replica, target, block, get(replica, source, block))


@inlined
def save_set(replica: Replica, set_id: int, rows: Words, row: int) -> None:
    for block in range(replica.blocks):
        store(rows, (row * replica.blocks + block) * BLOCK_WORDS, get(replica, set_id, block))


@inlined
def load_set(replica: Replica, set_id: int, rows: Words, row: int) -> None:
    for block in range(replica.blocks):
        put(replica, set_id, block, load(rows, (row * replica.blocks + block) * BLOCK_WORDS))


@inlined
def keep_neighbours(replica: Replica, set_id: int, vertex: int) -> bool:
    """Narrow a set that holds `vertex` to its neighbours. Is any left?"""
    left, itself = zeros(), single_bit(vertex & 511)
    for block in range(replica.blocks):
        at_home = splat(-1 if replica.blocks == 1 else either(block == vertex >> 9, -1, 0))
        neighbours = get(replica, set_id, block) & ~(non_neighbours_of(replica, vertex, block) | itself & at_home)
        put(replica, set_id, block, neighbours)
        left |= neighbours
    return occupied_lanes(left) != 0


@inlined
def list_members(replica: Replica, set_id: int, members: Words) -> int:
    """Write a set's vertices in rising order, and return their count."""
    count = 0
    for block in range(replica.blocks):
        columns = occupied_lanes(get(replica, set_id, block))
        while columns:
            column = lowest_bit(columns)
            columns &= columns - 1
            word = word_of(replica, set_id, block, column)
            while word:
                members[count] = vertex_at(block, column, lowest_bit(word))
                word &= word - 1
                count += 1
    return count


@inlined
def are_non_adjacent(replica: Replica, vertex: int, other: int) -> int:
    return (replica.non_neighbours[vertex * replica.blocks * BLOCK_WORDS + (other >> 6)] >> (other & 63)) & 1


@inlined
def conflict_of(replica: Replica, vertex: int) -> int:
    """Return the one member of the clique that a level vertex is not adjacent to."""
    conflicts = zeros()
    for block in range(replica.blocks):
        conflicts |= get(replica, CLIQUE, block) & non_neighbours_of(replica, vertex, block)
    column, home, home_word = first_occupied_lane(conflicts), 0, 0
    row = offset(replica.non_neighbours, vertex * replica.blocks * BLOCK_WORDS)
    for block in range(replica.blocks):
        word = word_of(replica, CLIQUE, block, column) & row[block * BLOCK_WORDS + column]
        home, home_word = either(word != 0, block, home), home_word | word
    return vertex_at(home, column, lowest_bit(home_word))
