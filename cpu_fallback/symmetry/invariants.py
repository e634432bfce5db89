"""Numbers of a matrix's vertices and pairs that every symmetry keeps."""

from typing import Any

from cpu_fallback.jit.blocks import Block, Words, bit_counts, lane_sum, load_eight, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.jit.words import lowest_bit
from cpu_fallback.layout import BLOCK_WORDS, NEAREST
from cpu_fallback.symmetry.pairs import Pairs, are_paired


def hash_neighbours(masks: Words, mask_count: int, hashes: Words, pairs: Pairs) -> int:
    """Mix into each vertex's hash how many neighbours it has in each set."""
    for vertex in range(pairs.vertices):
        for mask in range(mask_count):
            counts = zeros()
            for word in range(0, pairs.row_words, BLOCK_WORDS):
                row = load_eight(pairs.rows, vertex * pairs.row_words + word)
                counts += bit_counts(row & load_eight(masks, mask * pairs.row_words + word))
            hashes[vertex] = hashes[vertex] * 0x2545F4914F6CDD1D + lane_sum(counts)
    return 0


@inlined
def add_three(one: Block, two: Block, three: Block) -> tuple[Block, Block]:
    """Bit by bit: the sum, and the carry."""
    return one ^ two ^ three, one & two | (one ^ two) & three


@inlined
def differing(one: Words, other: Words, word: int) -> Block:
    return load_eight(one, word) ^ load_eight(other, word)


@inlined
def distance_between(one: Words, other: Words, words: int) -> int:
    """Return the distance between two rows. Harley and Seal's adders leave one count of bits for four blocks."""
    ones = twos = fours = zeros()
    whole = words - words % (4 * BLOCK_WORDS)
    for word in range(0, whole, 4 * BLOCK_WORDS):
        ones, first = add_three(ones, differing(one, other, word), differing(one, other, word + 8))
        ones, second = add_three(ones, differing(one, other, word + 16), differing(one, other, word + 24))
        twos, carry = add_three(twos, first, second)
        fours += bit_counts(carry)
    halves = fours + fours + bit_counts(twos)
    counts = halves + halves + bit_counts(ones)
    for word in range(whole, words, BLOCK_WORDS):
        counts += bit_counts(differing(one, other, word))
    return lane_sum(counts)


@inlined
def rank_among(least: Words, distance: int) -> bool:
    """Enter a distance in a vertex's sorted NEAREST. Is it as small as one of them?"""
    if distance > least[NEAREST - 1]:
        return False
    for place in range(NEAREST):
        least[place], distance = min(least[place], distance), max(least[place], distance)
    return True


def find_near_pairs(first: int, end: int, least: Words, found: Words, pairs: Pairs) -> int:
    """Of the pairs whose first vertex is in those words, write the ones that are among the nearest so far.

    Each is its two vertices and the distance between their rows. The first vertices' rows stay in the cache.
    """
    count, words = 0, pairs.row_words
    for later in range(64 * first, pairs.vertices):
        row = offset(pairs.rows, later * words)
        for word in range(first, min(end, (later >> 6) + 1)):
            bits = (row[word] ^ pairs.flip) & (-1 if word < later >> 6 else (1 << (later & 63)) - 1)
            while bits:
                earlier = 64 * word + lowest_bit(bits)
                bits &= bits - 1
                distance = distance_between(row, offset(pairs.rows, earlier * words), words)
                found[count], found[count + 1], found[count + 2] = earlier, later, distance
                near_one = rank_among(offset(least, earlier * NEAREST), distance)
                count += 3 * (near_one | rank_among(offset(least, later * NEAREST), distance))
    return count // 3


def measure_subgraph(first: int, end: int, subgraph: Any, distances: Words, least: Words, pairs: Pairs) -> int:
    """For each entry of those vertices' lists, count those on that neighbour's list that are not paired with it.

    `subgraph` holds the lists' offsets, and then their entries.
    """
    listed = offset(subgraph, pairs.vertices + 1)
    for vertex in range(first, end):
        for at in range(subgraph[vertex], subgraph[vertex + 1]):
            paired, start, stop = 0, subgraph[listed[at]], subgraph[listed[at] + 1]
            for place in range(start, stop):
                paired += are_paired(pairs, vertex, listed[place])
            distances[at] = stop - start - paired
            rank_among(offset(least, vertex * NEAREST), distances[at])
    return 0
