"""The host's side of a listing of cliques."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cpu_fallback import jobs, layout
from mclique_gpu.devices import Cpu, Epoch, Search
from mclique_gpu.devices.workspaces import Workspace
from mclique_gpu.errors import InputError
from mclique_gpu.graph.adjacency import Adjacency, Complement, fitted
from mclique_gpu.problems import peeling
from mclique_gpu.problems.explorers import FIELDS, Explorers, shape_of
from mclique_gpu.problems.instance import CLIQUE, Instance
from mclique_gpu.problems.preparation import open_vertices
from mclique_gpu.problems.scaling import LARGEST, as_multiples, exact
from mclique_gpu.support import memory

SEARCH = Search(
    "exact.listing.list_cliques",
    (
        *FIELDS,
        *jobs.integers("max_size", "only_counting", "only_maximal", "has_weights", "min_weight"),
        *jobs.arrays("earlier_offsets", "vertex_weights"),
        *jobs.arrays("earlier_listed", item=np.int32),
        *jobs.workspaces("later", "earlier", "earlier_counts", "earlier_rows", "members"),
    ),
    jobs.DISPATCH,
    cpu_only=True,
    widest_fixed=1,
)
EPOCH = Epoch(SEARCH, ("exact.listing.share_listing",), 1000)
COUNTING = replace(EPOCH, search=replace(SEARCH, kernel="exact.counting.count_cliques"))

# The order of a listing depends on these, so they must not depend on the computer.
_MOST_EXPLORERS, _EARLIER_ROWS_BYTES, _MOST_EPOCHS = 64, 2**28, 8
_MATRICES_OF_AN_EXPLORER = 10  # with the graph's own, and its lists


class Found(NamedTuple):
    """Some cliques, one after another and each sorted."""

    total: int
    members: np.ndarray = np.zeros(0, np.int64)
    offsets: np.ndarray = np.zeros(1, np.int64)

    def first(self, most: int) -> "Found":
        offsets = self.offsets[: min(most, len(self.offsets)) + 1]
        return Found(min(self.total, most), self.members[: offsets[-1]], offsets)


def _clique_graph(instance: Instance, kept: np.ndarray) -> Adjacency:
    """Its cliques are the instance's answers. The explorers need a matrix or lists."""
    graph = instance.graph._adjacency
    graph = graph if len(kept) == graph.vertex_count else fitted(graph.induced(kept))
    if instance.problem != CLIQUE and isinstance(graph, Complement):
        return fitted(graph.non_neighbours)
    if instance.problem == CLIQUE and not isinstance(graph, Complement):
        return graph
    if len(kept) > layout.MAX_MATRIX_VERTICES or _MATRICES_OF_AN_EXPLORER * len(kept) ** 2 > 8 * memory.free_bytes():
        raise InputError(f"this listing needs several matrices of {len(kept):,} vertices, which are too large to build")
    return graph.as_matrix() if instance.problem == CLIQUE else graph.as_matrix().complement()


class Wanted(NamedTuple):
    min_size: int
    max_size: int | None
    min_weight: float | None
    only_maximal: bool
    only_counting: bool


def _whole_weights(instance: Instance, least: float) -> tuple[np.ndarray, int]:
    """Return the weights as whole numbers, and the least that the vertices beyond the required ones must add."""
    weights, unit = as_multiples(instance.weights or (1,) * instance.graph.vertex_count)
    if (total := sum(map(abs, weights.tolist()))) >= LARGEST:
        raise InputError("the weights' sum must fit in 64 bits when they are made whole, so round them or scale them")
    wanted = math.ceil(Fraction(exact(least)) / unit) - int(weights[list(instance.required)].sum())
    return weights.astype(np.int64), max(min(wanted, total + 1), -total)


@lru_cache(2**16)
def _subset_count(size: int, fewest: int, most: int) -> int:
    if fewest <= 0 and most >= size:
        return 2**size
    return sum(math.comb(size, each) for each in range(max(fewest, 0), min(most, size) + 1))


class Listing:
    def __init__(self, instance: Instance, wanted: Wanted) -> None:
        self._required, self._wanted = np.array(instance.required, np.int64), wanted
        self._kept = open_vertices(instance, np.ones(instance.graph.vertex_count))
        self._graph = _clique_graph(instance, self._kept)
        self._min_size = wanted.min_size - len(self._required)
        self._max_size = (wanted.max_size or instance.graph.vertex_count) - len(self._required)
        self._weights, self._min_weight = None, 0
        if wanted.min_weight is not None:
            weights, self._min_weight = _whole_weights(instance, wanted.min_weight)
            self._weights = weights[self._kept]
            most_by_size = np.cumsum(np.append(0, np.sort(self._weights.clip(0))[::-1]))
            self._min_size = max(self._min_size, int(most_by_size.searchsorted(self._min_weight)))
        self._counts_by_pivots = wanted.only_counting and not wanted.only_maximal and self._weights is None
        self.finished = False

    def _explorers(self) -> Explorers:
        graph, count = self._graph, self._graph.vertex_count
        order = peeling.peel(graph)
        earlier, (capacity, words) = peeling.earlier_neighbours(graph, order.order), shape_of(order)
        rows = int(earlier.degrees.max()) + 1
        workspaces = {
            **{"later": Workspace((capacity, words)), "earlier_rows": Workspace((rows, words))},
            **{"earlier": Workspace((rows,)), "earlier_counts": Workspace((capacity,))},
            "members": Workspace((layout.LISTED_WORDS + capacity,)),
        }
        values = {
            **{"earlier_offsets": earlier.offsets, "earlier_listed": earlier.listed},
            **{"max_size": self._max_size, "only_counting": self._wanted.only_counting},
            **{"only_maximal": self._wanted.only_maximal, "has_weights": self._weights is not None},
            **{"vertex_weights": self._weights, "min_weight": self._min_weight},
            **{"settled_at": np.arange(count), "finished_before": np.zeros(count, np.int8)},
            **{"weights": np.ones(count, np.int64), "weighted": False, "by_colour": False},
        }
        most = min(_MOST_EXPLORERS, _EARLIER_ROWS_BYTES // (8 * rows * words))
        explorers = Explorers(COUNTING if self._counts_by_pivots else EPOCH, graph, order, most, workspaces, values)
        explorers.records["floor"] = max(self._min_size - 1, 0)
        return explorers

    def _counted(self, explorers: Explorers) -> Found:
        tables = explorers.workspaces.buffers["members"][:, : 2 * layout.COUNTED_KINDS]
        keys, counts = tables[:, ::2][used := tables[:, ::2] != 0], tables[:, 1::2][used]
        tables[:] = explorers.records["members"] = 0
        kinds = zip((keys >> 32).tolist(), (keys & 0xFFFFFFFF).tolist(), counts.tolist(), strict=True)
        least, most = self._min_size, self._max_size
        return Found(sum(count * _subset_count(pivots, least - held, most - held) for held, pivots, count in kinds))

    def _taken(self, explorers: Explorers) -> Found:
        records, held = explorers.records, explorers.workspaces.buffers["members"]
        counts, lengths = records["found"].copy(), records["members"].tolist()
        records["found"] = records["members"] = 0
        if self._wanted.only_counting or not counts.any():
            return Found(int(counts.sum()))
        firsts, numbers = (np.cumsum(counts) - counts) << 32, np.arange(counts.sum() + 1) << 32
        keys = np.concatenate([own[:length] + first for own, length, first in zip(held, lengths, firsts, strict=True)])
        if len(self._required):
            keys = np.append(keys >> 32 << 32 | self._kept[keys & 0xFFFFFFFF], numbers[:-1, None] | self._required)
        keys.sort()
        return Found(len(numbers) - 1, keys & 0xFFFFFFFF, np.searchsorted(keys, numbers))

    def slices(self, cpu: Cpu) -> Iterator[Found]:
        """Yield what each short while has found. `finished` is set before the last."""
        self.finished = not len(self._kept) or self._max_size < 1
        is_wanted = self._min_size <= 0 <= self._max_size and not (self._wanted.only_maximal and len(self._kept))
        if is_wanted and len(self._required):
            yield Found(1, self._required, np.array([0, len(self._required)]))
        elif self.finished:
            yield Found(0)
        explorers = None if self.finished else self._explorers()
        while explorers and not self.finished:
            explorers.advance(cpu, min(1 + explorers.epochs // 2, _MOST_EPOCHS))
            self.finished = explorers.finished
            yield self._counted(explorers) if self._counts_by_pivots else self._taken(explorers)
