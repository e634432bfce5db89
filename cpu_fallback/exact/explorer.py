"""A kernel's view of one explorer of the exact search. Its vertices are those of one root's neighbourhood."""

from typing import Any, NamedTuple

from cpu_fallback.core.replica import Job
from cpu_fallback.jit.blocks import Block, Words, bit_counts, lane_sum, load, single_bit, store, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset, part_of, record_at
from cpu_fallback.layout import BLOCK_WORDS


class Explorer(NamedTuple):
    state: Any  # a layout.EXPLORER record
    matrix: Words
    names: Words  # by vertex: its number in the whole graph
    weights: Words
    candidates: Words  # by depth: a row of them
    branches: Words  # by depth: the candidates that are still to be branched on
    path: Words  # by depth: the vertex that was chosen
    path_weights: Words
    shares: Words  # by depth: each branch's share of the whole tree
    classes: Words  # scratch: a row for each colour
    classes_by_word: Words  # scratch: for each word of a row, that word of each colour
    spare: Words  # scratch rows
    marks: Words  # scratch: two more rows
    order: Words  # scratch: a neighbourhood's vertices as they are peeled
    listed: Words  # scratch: some vertices
    residues: Words  # scratch: the weight of each vertex that no colour covers yet
    log: Words  # its lines of a proof
    logs: bool  # It is compiled in, so a search that writes no proof pays nothing.
    capacity: int  # rows of each matrix. The last row of `matrix` is blank.
    blocks: int


@inlined
def open_logging_explorer(job: Job, index: int, blocks: int, logs: bool) -> Explorer:
    return Explorer(
        record_at(job.explorers, index),
        part_of(job.matrix, index),
        part_of(job.names, index),
        part_of(job.own_weights, index),
        part_of(job.candidates, index),
        part_of(job.branches, index),
        part_of(job.path, index),
        part_of(job.path_weights, index),
        part_of(job.shares, index),
        part_of(job.classes, index),
        part_of(job.classes_by_word, index),
        part_of(job.spare, index),
        part_of(job.marks, index),
        part_of(job.peeled, index),
        part_of(job.vertex_list, index),
        part_of(job.residues, index),
        part_of(job.log, index),
        logs,
        job.capacity,
        blocks,
    )


@inlined
def open_explorer(job: Job, index: int, blocks: int) -> Explorer:
    return open_logging_explorer(job, index, blocks, False)


@inlined
def row_of(explorer: Explorer, rows: Words, number: int) -> Words:
    return offset(rows, number * explorer.blocks * BLOCK_WORDS)


@inlined
def block_of(row: Words, block: int) -> Block:
    return load(row, block * BLOCK_WORDS)


@inlined
def set_block(row: Words, block: int, value: Block) -> None:
    store(row, block * BLOCK_WORDS, value)


@inlined
def copy_row(explorer: Explorer, target: Words, source: Words) -> None:
    for block in range(explorer.blocks):
        set_block(target, block, block_of(source, block))


@inlined
def clear_row(explorer: Explorer, row: Words) -> None:
    for block in range(explorer.blocks):
        set_block(row, block, zeros())


@inlined
def toggle(explorer: Explorer, row: Words, vertex: int) -> None:
    block = vertex >> 9 if explorer.blocks > 1 else 0
    set_block(row, block, block_of(row, block) ^ single_bit(vertex & 511))


@inlined
def size_of(explorer: Explorer, row: Words) -> int:
    counts = zeros()
    for block in range(explorer.blocks):
        counts += bit_counts(block_of(row, block))
    return lane_sum(counts)


@inlined
def used_words(explorer: Explorer) -> int:
    return (explorer.state.size + 63) >> 6
