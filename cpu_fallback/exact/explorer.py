"""A kernel's view of one worker of the exact search. Its vertices are those of one root's neighbourhood."""

from typing import Any, NamedTuple

from cpu_fallback.core.populations import memory_of, scratch_of
from cpu_fallback.core.replica import Job
from cpu_fallback.jit.blocks import Block, Words, bit_counts, lane_sum, load, single_bit, store, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset, record_at
from cpu_fallback.layout import BLOCK_WORDS, WORKER_ROWS, WORKER_SCRATCH_ROWS

# The lists that follow the rows of a worker's memory: two by vertex, three by depth, and the cliques that it found.
NAMES, WEIGHTS, PATH, PATH_WEIGHTS, SHARES, FOUND = range(6)
# And those of its scratch.
KEYS, MEMBERS, ORDER, RESIDUES, COLOURS, UNITS, TABLE = range(7)


class Worker(NamedTuple):
    state: Any  # a layout.WORKER record
    matrix: Words
    candidates: Words  # a row for each depth
    branches: Words  # the candidates that are still to be branched on, for each depth
    classes: Words  # scratch: a row for each colour
    spare: Words  # scratch rows
    lists: Words
    scratch_lists: Words
    capacity: int
    blocks: int


@inlined
def open_worker(job: Job, index: int, blocks: int) -> Worker:
    memory, scratch, rows = memory_of(job, index), scratch_of(job, index), job.capacity * blocks * BLOCK_WORDS
    return Worker(
        record_at(job.workers, index),
        memory,
        offset(memory, rows),
        offset(memory, 2 * rows),
        scratch,
        offset(scratch, rows),
        offset(memory, WORKER_ROWS * rows),
        offset(scratch, WORKER_SCRATCH_ROWS * rows),
        job.capacity,
        blocks,
    )


@inlined
def list_of(worker: Worker, which: int) -> Words:
    return offset(worker.lists, which * worker.capacity)


@inlined
def scratch_list(worker: Worker, which: int) -> Words:
    return offset(worker.scratch_lists, which * worker.capacity)


@inlined
def row_of(worker: Worker, rows: Words, number: int) -> Words:
    return offset(rows, number * worker.blocks * BLOCK_WORDS)


@inlined
def block_of(row: Words, block: int) -> Block:
    return load(row, block * BLOCK_WORDS)


@inlined
def set_block(row: Words, block: int, value: Block) -> None:
    store(row, block * BLOCK_WORDS, value)


@inlined
def copy_row(worker: Worker, target: Words, source: Words) -> None:
    for block in range(worker.blocks):
        set_block(target, block, block_of(source, block))


@inlined
def toggle(worker: Worker, row: Words, vertex: int) -> None:
    block = vertex >> 9 if worker.blocks > 1 else 0
    set_block(row, block, block_of(row, block) ^ single_bit(vertex & 511))


@inlined
def size_of(worker: Worker, row: Words) -> int:
    counts = zeros()
    for block in range(worker.blocks):
        counts += bit_counts(block_of(row, block))
    return lane_sum(counts)


@inlined
def used_words(worker: Worker) -> int:
    return (worker.state.size + 63) >> 6
