"""Lists a group's good orbits on words: those that are codes themselves.

A word is a set of `size` points. The search adds points in rising order, and keeps the images of each prefix under
all the elements side by side. A word that is the first of its orbit has only such prefixes, as in Read's orderly
generation, so nearly all words are never visited. It also counts each word's conflicts with a given code.
"""

from typing import Any, TypeAlias

from cpu_fallback.core.randomness import random_below
from cpu_fallback.jit.blocks import bit_counts, lane_sum, lanes_above, load, occupied_lanes, splat, store, where, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.jit.words import bit_count
from cpu_fallback.layout import (
    BLOCK_WORDS,
    CONFLICT_KEY,
    TALLY_DEPTH,
    TALLY_GOOD,
    TALLY_LISTED,
    TALLY_SHAPE,
    TALLY_WORK,
)

Walk: TypeAlias = Any  # a record

_BARRED = 1 << 20  # conflicts, for a word that conflicts with a fixed one


@inlined
def count_fixers(walk: Walk, depth: int, point: int, parts: int) -> int:
    """Add a point to the prefix and to its images. Return how many elements keep it, or 0 if it leads nowhere."""
    row = parts * walk.stride
    before, after = offset(walk.images, depth * row), offset(walk.images, (depth + 1) * row)
    bits = offset(walk.image_bits, point * row)
    # An image that shares too much is harmless only if the two can still become the same word.
    most_shared, room = splat(walk.size - walk.apart), splat(2 * (depth + 1) - walk.size)
    fixers = walk.order - walk.stride  # Identities pad the elements.
    for first in range(0, walk.stride, BLOCK_WORDS):
        shared = earlier = differing = opposite = zeros()
        for part in range(parts - 1, -1, -1):
            at = part * walk.stride
            word = splat(before[at] | bits[at])
            image = load(before, at + first) | load(bits, at + first)
            store(after, at + first, image)
            difference = word ^ image
            earlier = where(difference, image & difference & (zeros() - difference), earlier)
            differing |= difference
            shared += bit_counts(word & image)
        bad = lanes_above(shared, most_shared) & lanes_above(room, shared)
        if walk.needs_opposites and depth + 1 == walk.size:
            own = before[0] | bits[0]
            opposite = load(after, first) & splat((own & 0x3333333333333333) << 2 | own >> 2 & 0x3333333333333333)
            bad |= occupied_lanes(differing) & ~occupied_lanes(opposite)
        if bad | occupied_lanes(earlier):
            walk.tally[TALLY_WORK] += 6 + first * parts // 4
            return 0
        fixers += BLOCK_WORDS - bit_count(occupied_lanes(differing))
    walk.tally[TALLY_WORK] += 4 + row // 4
    return fixers


@inlined
def plane_of(walk: Walk, depth: int, misses: int) -> Any:
    """Return the code's words that lack at most so many points of the prefix. Plane `apart` has the unopposed."""
    return offset(walk.planes, (depth * (walk.apart + 1) + misses) * walk.code_words)


@inlined
def count_conflicts(walk: Walk, depth: int, point: int) -> int:
    """Count the code's words that conflict with the prefix and this point, however it goes on."""
    misses = walk.apart - walk.size + depth
    if misses < 0:
        return 0
    holders = offset(walk.columns, point * walk.code_words)
    counts = zeros()
    for at in range(0, walk.code_words, BLOCK_WORDS):
        near = load(plane_of(walk, depth, misses), at) & load(holders, at)
        if misses:
            near |= load(plane_of(walk, depth, misses - 1), at)
        if walk.needs_opposites and depth + 1 == walk.size:
            opposites = load(walk.columns, (point ^ 2) * walk.code_words + at)
            near |= load(plane_of(walk, depth, walk.apart), at) & ~opposites
        if occupied_lanes(near & load(walk.fixed, at)):
            walk.tally[TALLY_WORK] += 3 + at // BLOCK_WORDS
            return _BARRED
        counts += bit_counts(near)
    walk.tally[TALLY_WORK] += 3 + walk.code_words // BLOCK_WORDS
    return lane_sum(counts)


@inlined
def count_misses(walk: Walk, depth: int, point: int) -> None:
    holders = offset(walk.columns, point * walk.code_words)
    for misses in range(max(walk.apart - walk.size + depth, 0), walk.apart):
        for at in range(0, walk.code_words, BLOCK_WORDS):
            near = load(plane_of(walk, depth, misses), at) & load(holders, at)
            if misses:
                near |= load(plane_of(walk, depth, misses - 1), at)
            store(plane_of(walk, depth + 1, misses), at, near)
        walk.tally[TALLY_WORK] += 1 + walk.code_words // BLOCK_WORDS
    for at in range(0, walk.code_words * walk.needs_opposites, BLOCK_WORDS):
        opposites = load(walk.columns, (point ^ 2) * walk.code_words + at)
        store(plane_of(walk, depth + 1, walk.apart), at, load(plane_of(walk, depth, walk.apart), at) & ~opposites)


@inlined
def add_to_shape(walk: Walk, parts: int) -> None:
    """Add a number that tells how the word meets its images. Groups that differ by a symmetry get the same sum."""
    images, overlaps = offset(walk.images, walk.size * parts * walk.stride), 0
    for number in range(walk.order):
        shared = 0
        for part in range(parts):
            shared += bit_count(images[part * walk.stride] & images[part * walk.stride + number])
        overlaps += shared * shared
    walk.tally[TALLY_SHAPE] += overlaps * overlaps
    walk.tally[TALLY_WORK] += walk.order * parts // 4


@inlined
def list_word(walk: Walk, fixers: int, conflicts: int) -> None:
    """Those with the least keys are wanted: with few conflicts, and otherwise at random."""
    walk.tally[TALLY_GOOD] += 1
    key = conflicts * CONFLICT_KEY + random_below(walk.tally, walk.key_noise)
    if key < walk.key_limit:
        listed = walk.tally[TALLY_LISTED]
        for depth in range(walk.size):
            walk.words[listed * walk.size + depth] = walk.chosen[depth]
        walk.keys[listed], walk.sizes[listed] = key, walk.order // fixers
        walk.tally[TALLY_LISTED] = listed + 1


@inlined
def go_on(walk: Walk, parts: int) -> int:
    depth = walk.tally[TALLY_DEPTH]
    while depth >= 0 and walk.tally[TALLY_WORK] < walk.last_work and walk.tally[TALLY_LISTED] < walk.room:
        point = walk.chosen[depth] + 1
        if point >= walk.ends[depth]:
            depth -= 1
            continue
        walk.chosen[depth] = point
        fixers = 1 if walk.order == 1 else count_fixers(walk, depth, point, parts)
        conflicts = count_conflicts(walk, depth, point) if fixers and walk.code_words else 0
        walk.tally[TALLY_WORK] += 2
        if fixers == 0 or conflicts * CONFLICT_KEY >= walk.key_limit:
            continue
        if depth + 1 == walk.size:
            list_word(walk, fixers, conflicts)
            if not walk.code_words:
                add_to_shape(walk, parts)
        else:
            if walk.code_words:
                count_misses(walk, depth, point)
            depth += 1
            walk.chosen[depth] = max(point, walk.starts[depth] - 1)
    walk.tally[TALLY_DEPTH] = depth
    return depth


def list_orbits(walk: Walk) -> int:
    """Go on until the list is full or the work is used up. Return -1 once all are listed."""
    return go_on(walk, 1) if walk.parts == 1 else go_on(walk, walk.parts)


def spread_images(elements: Any, order: int, points: int, image_bits: Any, parts: int, stride: int) -> None:
    """Write each point's image under each element as a bit, in `[point, part, element]`."""
    for number in range(stride):
        for point in range(points):
            image = elements[(number if number < order else 0) * points + point]
            image_bits[(point * parts + (image >> 6)) * stride + number] = 1 << (image & 63)


def mark_columns(words: Any, count: int, size: int, columns: Any, column_words: int) -> None:
    """For each point, set the bits of the words that have it."""
    for number in range(count):
        for depth in range(size):
            columns[words[number * size + depth] * column_words + (number >> 6)] |= 1 << (number & 63)
