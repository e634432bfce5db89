"""A root's subproblem: its neighbours that come later in the order, as a small matrix of their own."""

from cpu_fallback.core.replica import NOBODY, Job
from cpu_fallback.exact.explorer import (
    Explorer,
    clear_row,
    row_of,
)
from cpu_fallback.exact.logs import log, log_line
from cpu_fallback.jit.blocks import Words, bits_at, load_eight
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.jit.words import bit_length, widened
from cpu_fallback.layout import BLOCK_WORDS
from cpu_fallback.preparation.peeling import peel
from cpu_fallback.proof_lines import DROP, ROOT

_EMPTY = -1


@inlined
def list_later_neighbours(job: Job, place: int, members: Words) -> int:
    root, count = job.order[place], 0
    if job.row_words:
        for later in range(job.vertices - 1, place, -1):
            vertex = members[count] = job.order[later]
            adjacent = job.rows[root * job.row_words + (vertex >> 6)] >> (vertex & 63)
            count += adjacent & (job.settled_at[later] >= place)
        return count
    for at in range(job.offsets[root], job.offsets[root + 1]):  # These lists hold later neighbours only.
        members[count] = job.listed[at]
        count += 1
    return count


@inlined
def could_outweigh(job: Job, members: Words, count: int, gap: int) -> bool:
    if not job.weighted:
        return count > gap
    for place in range(count):
        if gap >= 0:
            gap -= job.weights[members[place]]
    return gap < 0


@inlined
def _gather_word(source: Words, row_words: int, members: Words, bits: int) -> int:
    """Return the row's bits of so many members. Those beyond may be set too."""
    word = 0
    if row_words == BLOCK_WORDS:
        for bit in range(0, bits, BLOCK_WORDS):
            word |= bits_at(load_eight(source, 0), load_eight(members, bit)) << bit
        return word
    for bit in range(bits):
        word |= (source[members[bit] >> 6] >> (members[bit] & 63) & 1) << bit
    return word


@inlined
def gather_row(explorer: Explorer, row: Words, source: Words, row_words: int, members: Words, count: int) -> None:
    """Gather those members' bits of a row of another matrix."""
    clear_row(explorer, row)
    for first in range(0, count, 64):
        bits = min(count - first, 64)
        row[first >> 6] = _gather_word(source, row_words, offset(members, first), bits) & ~(-2 << bits - 1)


@inlined
def gather_rows(explorer: Explorer, target: Words, rows: Words, row_words: int, members: Words, count: int) -> None:
    """Gather the matrix of some vertices of another matrix."""
    for place in range(count):
        source = offset(rows, members[place] * row_words)
        gather_row(explorer, row_of(explorer, target, place), source, row_words, members, count)


@inlined
def _slot_of(table: Words, mask: int, vertex: int) -> int:
    slot = vertex * 0x9E3779B1 >> 15 & mask
    while table[slot] != _EMPTY and table[slot] >> 32 != vertex:
        slot = slot + 1 & mask
    return slot


@inlined
def fill_table(table: Words, members: Words, count: int) -> int:
    """Fill the table, and return its mask.

    A small hash table stays in the cache, where a mark on every vertex would not.
    """
    mask = (8 << bit_length(count)) - 1
    for slot in range(mask + 1):
        table[slot] = _EMPTY
    for place in range(count):
        table[_slot_of(table, mask, members[place])] = members[place] << 32 | place
    return mask


@inlined
def place_in(table: Words, mask: int, vertex: int) -> int:
    """Return the vertex's place among the table's members, or NOBODY."""
    entry = table[_slot_of(table, mask, vertex)]
    return NOBODY if entry == _EMPTY else entry & 0xFFFFFFFF


@inlined
def gather_lists(job: Job, explorer: Explorer, table: Words, members: Words, count: int) -> None:
    """Do as `gather_rows` does, but from lists."""
    target, mask = explorer.classes, fill_table(table, members, count)
    for place in range(count):
        clear_row(explorer, row_of(explorer, target, place))
    for place in range(count):
        first, end = job.offsets[members[place]], job.offsets[members[place] + 1]
        explorer.state.clock += end - first >> 1
        for at in range(first, end):
            other = place_in(table, mask, widened(job.listed[at]))
            if other != NOBODY:
                row_of(explorer, target, place)[other >> 6] |= 1 << (other & 63)
                row_of(explorer, target, other)[place >> 6] |= 1 << (place & 63)


@inlined
def build_neighbourhood(job: Job, explorer: Explorer, table: Words, count: int, gap: int) -> None:
    """The listed vertices become the explorer's, the innermost first, less those of too low a degree for the gap.

    An order by colour is kept as it is, because greedy colouring then finds those classes again.
    """
    # The pruning's scratch lists are free meanwhile.
    members, order, row_words = explorer.listed, explorer.order, explorer.blocks * BLOCK_WORDS
    if job.row_words:
        gather_rows(explorer, explorer.classes, job.rows, job.row_words, members, count)
    else:
        gather_lists(job, explorer, table, members, count)
    kept = explorer.residues
    size = count
    if not job.by_colour:
        size -= peel(explorer.classes, row_words, count, kept, order, -1 if job.weighted else gap - 1)[0]
    for vertex in range(size):
        kept[vertex] = vertex if job.by_colour else order[count - 1 - vertex]
        name = explorer.names[vertex] = members[kept[vertex]]
        explorer.weights[vertex] = job.weights[name]
    gather_rows(explorer, explorer.matrix, explorer.classes, row_words, kept, size)
    clear_row(explorer, explorer.candidates)
    for first in range(0, size, 64):
        explorer.candidates[first >> 6] = -1 if size - first >= 64 else (1 << size - first) - 1
    explorer.state.size = size


@inlined
def log_root(job: Job, explorer: Explorer, count: int) -> None:
    """Its neighbourhood was just built, from so many listed vertices. Those that were peeled off come last."""
    size, members, order = explorer.state.size, explorer.listed, explorer.order
    log_line(explorer, ROOT, job.proof_names[explorer.state.root])
    for vertex in range(count):
        log(explorer, job.proof_names[explorer.names[vertex] if vertex < size else members[order[count - 1 - vertex]]])
    if size < count:
        log(explorer, DROP)
    for vertex in range(count - 1, size - 1, -1):
        log(explorer, vertex)
