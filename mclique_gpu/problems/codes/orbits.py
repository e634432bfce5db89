"""A group's good orbits on words, and the weighted graph that they make. An orbit is *good* if it is a code itself.

The long routines are generators, which yield their work in instalments.
"""

from collections.abc import Generator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from cpu_fallback import layout
from cpu_fallback.layout import BLOCK_BITS, BLOCK_WORDS, CONFLICT_KEY
from mclique_gpu.devices import cpu_kernels
from mclique_gpu.devices.host import aligned_zeros
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.graph.words import POINT, WordSpace
from mclique_gpu.problems.codes.groups import CALL_WORK, WordGroup
from mclique_gpu.problems.symmetry.groups import new_tally, orbits_of
from mclique_gpu.problems.symmetry.subgroups import Dice

Value = TypeVar("Value")

_INSTALMENT = 2 * 10**7  # work
_IMAGES_AT_ONCE = 2**20
_MOST_CONFLICTS = 64  # of a word that is worth listing
_WORD = np.dtype(np.int64)


class WordOrbits(NamedTuple):
    words: np.ndarray  # one of each
    sizes: np.ndarray

    def only(self, chosen: np.ndarray) -> "WordOrbits":
        return WordOrbits(self.words[chosen], self.sizes[chosen])

    def joined(self, others: "WordOrbits") -> "WordOrbits":
        return WordOrbits(np.concatenate([self.words, others.words]), np.concatenate([self.sizes, others.sizes]))


class Nearness(NamedTuple):
    """This asks for the orbits that fit the fixed words of a code, and conflict with few of its other words."""

    words: np.ndarray
    fixed_count: int  # The first so many are fixed.
    noise: int = 1  # conflicts that chance may outweigh


class Listed(NamedTuple):
    orbits: WordOrbits
    good_count: int  # of all that were met, listed or not
    shape: int  # With no code given, groups that differ only by a symmetry have the same, and most others do not.


def finished(instalments: Generator[int, None, Value]) -> Value:
    """Return the outcome of a routine, with no pause."""
    while True:
        try:
            next(instalments)
        except StopIteration as end:
            return end.value


def _columns(space: WordSpace, words: np.ndarray) -> np.ndarray:
    """Return for each point, and for one more, the words that have it, as bits."""
    columns = aligned_zeros((space.points + 1, -(-len(words) // BLOCK_BITS) * BLOCK_WORDS), _WORD)
    cpu_kernels.run("codes.orbits.mark_columns", words, len(words), space.size, columns, columns.shape[1])
    return columns


def _group_fields(space: WordSpace, group: WordGroup) -> dict[str, Any]:
    parts, stride = -(-space.points // 64), -(-group.order // BLOCK_WORDS) * BLOCK_WORDS
    image_bits = aligned_zeros((space.points, parts, stride), _WORD)
    cpu_kernels.run("codes.orbits.spread_images", group.elements, group.order, space.points, image_bits, parts, stride)
    images = aligned_zeros((space.size + 1, parts, stride), _WORD)
    return {"order": group.order, "parts": parts, "stride": stride, "image_bits": image_bits, "images": images}


def _code_fields(space: WordSpace, near: Nearness) -> dict[str, Any]:
    columns = _columns(space, near.words)
    width = columns.shape[1]
    planes, fixed = aligned_zeros((space.size, space.apart + 1, width), _WORD), aligned_zeros((width,), _WORD)
    if width:
        planes[0] = np.bitwise_or.reduce(columns)
        fixed[:] = bitsets.pack(np.arange(len(near.words)) < near.fixed_count).view(np.int64)
    fields = {"code_words": width, "columns": columns, "planes": planes, "fixed": fixed}
    return fields | {"key_noise": near.noise * CONFLICT_KEY}


def _rule_fields(space: WordSpace) -> dict[str, Any]:
    return {"size": space.size, "apart": space.apart, "needs_opposites": space.needs_opposites}


def _order_fields(space: WordSpace) -> dict[str, Any]:
    """Tell which points may stand at each depth of a word."""
    depths = np.arange(space.size)
    ends = depths + 1 + space.points - space.size if space.has_constant_weight else (depths + 1) * space.symbols
    return {"starts": depths * space.symbols, "ends": ends, "chosen": np.full(space.size, -1)}


def good_orbits(
    space: WordSpace, group: WordGroup, most: int, dice: Dice, near: Nearness | None = None, most_met: int = 2**62
) -> Generator[int, None, Listed | None]:
    """List them all, or else `most` of them: a sample, or the nearest to a code. Give up beyond `most_met`."""
    near, room, tally = near or Nearness(np.zeros((0, space.size), POINT), 0), 3 * most, new_tally(dice)
    words, sizes, keys = np.empty((room, space.size), POINT), np.empty(room, np.int64), np.empty(room, np.int64)
    walk = _rule_fields(space) | _order_fields(space) | _group_fields(space, group) | _code_fields(space, near)
    walk |= {"words": words, "sizes": sizes, "keys": keys, "room": room, "tally": tally}
    yield 2 * CALL_WORK + 2 * group.elements.size + 4 * near.words.size
    depth, key_limit = 0, _MOST_CONFLICTS * CONFLICT_KEY
    while depth >= 0:
        tally[layout.TALLY_WORK] = 0
        depth = cpu_kernels.run("codes.orbits.list_orbits", **walk, last_work=_INSTALMENT, key_limit=key_limit)
        work, count = CALL_WORK + int(tally[layout.TALLY_WORK]), int(tally[layout.TALLY_LISTED])
        if count > most:
            key_limit = int(np.partition(keys[:count], most)[most])
            kept = np.flatnonzero(keys[:count] < key_limit)
            for array in words, sizes, keys:
                array[: len(kept)] = array[kept]
            work += 20 * count
            tally[layout.TALLY_LISTED] = count = len(kept)
        yield work
        if tally[layout.TALLY_GOOD] > most_met:
            return None
    listed = WordOrbits(words, sizes).only(np.argsort(keys[:count], kind="stable"))
    return Listed(listed, int(tally[layout.TALLY_GOOD]), int(tally[layout.TALLY_SHAPE]))


def quotient_work(space: WordSpace, order: int, orbits: int) -> int:
    """Estimate the work of building a quotient."""
    blocks = (bitsets.block_count(orbits) + 1) / 2
    return int(orbits * order * space.size * (0.5 + 0.6 * blocks)) + orbits**2 // 8


def quotient(space: WordSpace, group: WordGroup, words: np.ndarray) -> Generator[int, None, Matrix]:
    """Return the graph of these words' orbits, in which two are adjacent if all their words fit."""
    count, blocks = len(words), bitsets.block_count(len(words))
    by_block = aligned_zeros((blocks, space.points + 1, BLOCK_WORDS), _WORD)
    by_block[:] = _columns(space, words).reshape(-1, blocks, BLOCK_WORDS).swapaxes(0, 1)
    rows = aligned_zeros((blocks * BLOCK_BITS, blocks * BLOCK_WORDS), _WORD)
    job = _rule_fields(space) | {"words": words, "rows": rows, "row_words": rows.shape[1], "columns": by_block}
    job |= {"elements": group.elements, "order": group.order, "points": space.points}
    job |= {"image": np.full(space.size + 1, space.points * BLOCK_WORDS)}
    work = quotient_work(space, group.order, count)
    at_once = max(count * _INSTALMENT // (work + 1), 1)
    for first in range(0, count, at_once):
        end = min(first + at_once, count)
        cpu_kernels.run("codes.quotients.mark_conflicts", first, end, **job)
        yield 2 * CALL_WORK + work * (end - first) // count
    cpu_kernels.run("codes.quotients.mirror_blocks", rows, rows.shape[1], np.empty(64 * rows.shape[1], np.int64))
    conflicts = rows[:count].view(np.uint8)
    return Matrix(bitsets.complement(conflicts, out=conflicts))


def code_of(space: WordSpace, group: WordGroup, words: np.ndarray) -> np.ndarray:
    """Return the ranks of all the words in these words' orbits, in order."""
    at_once = max(_IMAGES_AT_ONCE // (group.order * space.size), 1)
    pieces = [words[first : first + at_once] for first in range(0, len(words), at_once)]
    ranks = np.sort(np.concatenate([[-1], *(space.ranks_of_images(group.elements, each).ravel() for each in pieces)]))
    return ranks[1:][np.diff(ranks) > 0]


def split_into_orbits(
    space: WordSpace, group: WordGroup, code: np.ndarray
) -> tuple[np.ndarray, np.ndarray, WordOrbits]:
    """For a code that the group keeps, return its words, the number of each one's orbit, and the orbits."""
    words = space.words_of(code)
    moves = code.searchsorted(space.ranks_of_images(group.generators, words)).astype(np.int32)
    found = orbits_of(moves)
    sizes = np.diff(found.ends, prepend=0).astype(np.int64)
    return words, found.orbit_of, WordOrbits(words[found.members[found.ends - sizes]], sizes)
