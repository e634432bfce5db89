"""Sparse subgraphs that every symmetry of a dense graph keeps. bliss is far quicker on those.

The functions yield their work, a few hundredths of a second at a time.
"""

from collections.abc import Generator
from functools import partial

import numpy as np

from cpu_fallback.layout import NEAREST
from mclique_gpu.devices import Cpu, cpu_kernels
from mclique_gpu.graph.adjacency import Lists, lists_of
from mclique_gpu.problems.symmetry.pairs import Pairs

_STRIP_BYTES, _LOOKUPS_AT_ONCE = 2**19, 2**25
_STRIPS_AT_ONCE = 4  # whatever the threads, so that the work is counted alike
_NEAREST_OF_THOSE = 8
_FAR = np.iinfo(np.int32).max


def _lists(vertices: int, firsts: np.ndarray, seconds: np.ndarray) -> Lists:
    return lists_of(vertices, [firsts.astype(np.int64) << 32 | seconds])


def nearest_pairs(pairs: Pairs, cpu: Cpu, most: int) -> Generator[int, None, tuple[Lists, np.ndarray] | None]:
    """Pair each vertex with those whose rows differ least from its own, and give its largest such distance.

    None if ties leave more than `most` pairs.
    """
    count, words = pairs.vertices, pairs.row_words
    strip_words = min(max(_STRIP_BYTES // (512 * words), 1), 4)
    least = np.full((_STRIPS_AT_ONCE, count, NEAREST), _FAR, np.int32)
    scratch = np.empty((_STRIPS_AT_ONCE, 64 * strip_words * int(pairs.degrees.max()) + 1, 3), np.int32)

    def near_in(first: int, lane: int) -> np.ndarray:
        first += lane * strip_words
        arguments = first, first + strip_words, least[lane], scratch[lane]
        return scratch[
            lane, : cpu_kernels.run("symmetry.invariants.find_near_pairs", *arguments, **pairs.record)
        ].copy()

    def still_near(found: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        limits, near = np.sort(np.hstack(list(least)))[:, NEAREST - 1], np.concatenate(found)
        return near[near[:, 2] <= np.maximum(limits[near[:, 0]], limits[near[:, 1]])], limits

    found, step = list[np.ndarray](), _STRIPS_AT_ONCE * strip_words
    for first in range(0, -(-count // 64), step):
        found += cpu.map(partial(near_in, first), range(_STRIPS_AT_ONCE))
        if sum(map(len, found)) > 4 * most:
            found = [still_near(found)[0]]
            if len(found[0]) > 3 * most:
                return None
        yield 64 * step * 2 * pairs.count * (count - 64 * first) // count**2 * (20 + words // 2)
    near, limits = still_near(found)
    return (_lists(count, near[:, 0], near[:, 1]), limits) if len(near) <= most else None


def thinned(pairs: Pairs, subgraph: Lists, cpu: Cpu) -> Generator[int, None, Lists]:
    """Keep those of a vertex's neighbours in the subgraph whose own neighbours are most often its partners."""
    count, lookups = pairs.vertices, int((subgraph.degrees**2).sum())
    least, distances = np.full((count, NEAREST), _FAR, np.int32), np.empty(len(subgraph.listed), np.int32)
    joined = np.concatenate([subgraph.offsets, subgraph.listed], dtype=np.int32)
    step = max(count * _LOOKUPS_AT_ONCE // (lookups + 1), 1)

    def measure(first: int) -> None:
        arguments = first, min(first + step, count), joined, distances, least
        cpu_kernels.run("symmetry.invariants.measure_subgraph", *arguments, **pairs.record)

    for first in range(0, count, _STRIPS_AT_ONCE * step):
        cpu.map(measure, firsts := range(first, count, step)[:_STRIPS_AT_ONCE])
        yield 2 * min(len(firsts) * _LOOKUPS_AT_ONCE, lookups)
    near = subgraph.only(distances <= least[:, _NEAREST_OF_THOSE - 1].repeat(subgraph.degrees))
    return _lists(count, near.owners(), near.listed)
