"""Builds a quotient's matrix from one word of each orbit. Each image of a word is compared with 512 others at once."""

from typing import Any

from cpu_fallback.jit.blocks import Block, load, splat, store, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.layout import BLOCK_BITS, BLOCK_WORDS
from cpu_fallback.symmetry.pairs import transpose_squares


@inlined
def sharing_enough(job: Any, columns: Any, planes: int) -> Block:
    """Return the words that share too many points with the image. The counts begin so that just those overflow."""
    start = (1 << planes) - (job.size - job.apart + 1)
    ones, twos, fours = splat(-(start & 1)), splat(-(start >> 1 & 1)), splat(-(start >> 2 & 1))
    eights, sixteens, over = splat(-(start >> 3 & 1)), splat(-(start >> 4 & 1)), zeros()
    for depth in range(0, job.size, 2):
        first, second = load(columns, job.image[depth]), load(columns, job.image[depth + 1])
        carry = first & second | ones & (first ^ second)
        ones ^= first ^ second
        twos, carry = twos ^ carry, twos & carry
        if planes > 2:
            fours, carry = fours ^ carry, fours & carry
        if planes > 3:
            eights, carry = eights ^ carry, eights & carry
            sixteens, carry = sixteens ^ carry, sixteens & carry
        over |= carry
    return over


@inlined
def unopposed(job: Any, columns: Any) -> Block:
    opposed = zeros()
    for depth in range(job.size):
        opposed |= load(columns, job.image[depth] ^ 2 * BLOCK_WORDS)
    return ~opposed


@inlined
def mark_row(job: Any, number: int, planes: int) -> None:
    """Mark the conflicts with the orbits up to the end of its own block."""
    word, row = offset(job.words, number * job.size), offset(job.rows, number * job.row_words)
    for element in range(job.order):
        images = offset(job.elements, element * job.points)
        for depth in range(job.size):
            job.image[depth] = images[word[depth]] * BLOCK_WORDS
        for block in range(number // BLOCK_BITS + 1):
            columns = offset(job.columns, block * (job.points + 1) * BLOCK_WORDS)
            conflicts = sharing_enough(job, columns, planes)
            if job.needs_opposites:
                conflicts |= unopposed(job, columns)
            store(row, block * BLOCK_WORDS, load(row, block * BLOCK_WORDS) | conflicts)


def mark_conflicts(first: int, end: int, job: Any) -> None:
    """Mark those rows. `columns` is `[block, point, word]`, and `image` ends with a last point that no word has."""
    enough = job.size - job.apart + 1
    for number in range(first, end):
        if enough <= 4:
            mark_row(job, number, 2)
        elif enough <= 8:
            mark_row(job, number, 3)
        else:
            mark_row(job, number, 5)


def mirror_blocks(rows: Any, row_words: int, strip: Any) -> None:
    """Fill the blocks above the diagonal from those below it. The matrix has as many rows as a row has bits."""
    for word in range(BLOCK_WORDS, row_words):
        below = word - word % BLOCK_WORDS
        for bit in range(64):
            for column in range(below):
                strip[bit * below + column] = rows[(64 * word + bit) * row_words + column]
        transpose_squares(strip, below)
        for column in range(below):
            for bit in range(64):
                rows[(64 * column + bit) * row_words + word] = strip[bit * below + column]
