"""A subgroup's quotient: its orbits that are cliques become weighted vertices, which conflict if any members do."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cpu_fallback.layout import BLOCK_WORDS, MOST_QUOTIENT_VERTICES
from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement, Lists, Matrix
from mclique_gpu.problems.prepared import Searched
from mclique_gpu.problems.symmetry.groups import orbits_of
from mclique_gpu.problems.symmetry.pairs import Pairs

_CALL_WORK = 100_000
_SPARSE_NON_DEGREE = 16  # Up to this mean, quotients are lists.
_MOST_IN_LISTS = 2**15  # vertices of a quotient


class Shape(NamedTuple):
    """Subgroups that differ only by a symmetry have the same, and most others do not."""

    orbits: int
    vertices: int  # in those orbits
    cubes: int  # the sum of their sizes' cubes


class CliqueOrbits(NamedTuple):
    """The vertices of a quotient."""

    numbers: np.ndarray  # for each vertex of the graph: its orbit's number, or -1 if that is no clique
    usable: np.ndarray  # as bits, the vertices that have a number
    leaders: np.ndarray  # the first vertex of each
    sizes: np.ndarray

    @property
    def shape(self) -> Shape:
        return Shape(len(self.sizes), int(self.sizes.sum()), int((self.sizes.astype(np.int64) ** 3).sum()))

    def within(self, clique: np.ndarray) -> np.ndarray:
        """Flags of those that lie wholly within a clique of the graph."""
        return np.bincount(self.numbers[clique] + 1, minlength=len(self.sizes) + 1)[1:] == self.sizes


@dataclass(frozen=True)
class Unbuilt:
    """A quotient's matrix, which the device that searches it will build. So the host never knows its degrees."""

    whole: Searched
    orbits: CliqueOrbits
    blocks: int  # of a row. Quotients of any size can share a launch if they are padded alike.

    edge_count = None

    @property
    def vertex_count(self) -> int:
        return len(self.orbits.sizes)

    @property
    def degrees(self) -> np.ndarray:
        """Return the least that the degrees can be."""
        return np.zeros(self.vertex_count, np.int64)


class Quotient(NamedTuple):
    orbits: CliqueOrbits
    weights: np.ndarray
    graph: Any  # a Matrix, a Complement or Unbuilt


def most_orbits(graph: Matrix | Complement) -> int:
    return _MOST_IN_LISTS if _suits_lists(graph) else MOST_QUOTIENT_VERTICES


def _suits_lists(graph: Matrix | Complement) -> bool:
    return 2 * graph.non_edge_count <= _SPARSE_NON_DEGREE * graph.vertex_count


def completed(non_edges: Pairs, members: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Return a clique with all the vertices that fit, taken in that order."""
    clique = np.empty(non_edges.vertices, np.int64)
    clique[: len(members)] = members
    arguments = clique, len(members), order, non_edges.everyone.copy()
    return np.sort(clique[: cpu_kernels.run("symmetry.quotients.complete", *arguments, **non_edges.record)])


class Quotients:
    """Those of one graph. Each method also returns its work."""

    def __init__(self, graph: Matrix | Complement, weights: np.ndarray) -> None:
        self.on_lists, self._most, self._weights = (
            _suits_lists(graph),
            min(most_orbits(graph), graph.vertex_count - 1),
            weights,
        )
        self._non_edges = Pairs(Complement(Pairs(graph).as_lists()) if self.on_lists else graph)
        self._greedy_order = np.argsort((self._non_edges.degrees + 1) / weights, kind="stable")

    def clique_orbits(self, generators: np.ndarray) -> tuple[CliqueOrbits | None, int]:
        """Return None if there is none, or there are too many."""
        pairs, orbits = self._non_edges, orbits_of(generators)
        numbers, usable = np.full(pairs.vertices, -1, np.int32), np.zeros_like(pairs.everyone)
        leaders, sizes = np.empty((2, self._most + 1), np.int32)
        record = {"members": orbits.members, "orbit_of": orbits.orbit_of, "leaders": leaders, "sizes": sizes}
        arguments = orbits.ends, len(orbits.ends), self._most, numbers, usable
        count = cpu_kernels.run("symmetry.quotients.number_cliques", *arguments, **pairs.record, **record)
        found = CliqueOrbits(numbers, usable, leaders[:count], sizes[:count]) if 0 < count <= self._most else None
        return found, _CALL_WORK + pairs.vertices * (15 + 5 * len(generators))

    def of(self, orbits: CliqueOrbits) -> tuple[Quotient, int]:
        pairs, count = self._non_edges, len(orbits.sizes)
        weights, given = self._weights[orbits.leaders] * orbits.sizes, (count, orbits.numbers, orbits.usable)
        record = pairs.record | {"leaders": orbits.leaders, "partners": np.empty(pairs.vertices + 1, np.int32)}
        if self.on_lists:
            degrees, listed = np.empty(count, np.int64), np.empty(pairs.degrees[orbits.leaders].sum() + 1, np.int32)
            record["marks"] = np.full(count, -1, np.int32)
            end = cpu_kernels.run("symmetry.quotients.list_conflicts", *given, degrees, listed, **record)
            return Quotient(orbits, weights, Complement(Lists(degrees, listed[:end]))), _CALL_WORK + 20 * end
        rows = np.zeros((count, bitsets.block_count(count) * BLOCK_WORDS), np.int64)
        looked = cpu_kernels.run("symmetry.quotients.mark_conflicts", *given, rows, rows.shape[1], **record)
        conflicts = rows.view(np.uint8)
        graph = Matrix(bitsets.complement(conflicts, out=conflicts))
        return Quotient(orbits, weights, graph), _CALL_WORK + 5 * (looked + count * pairs.row_words)

    def unbuilt(self, whole: Searched, all_orbits: list[CliqueOrbits]) -> list[tuple[Quotient, int]]:
        """They are all as wide as the widest, up to a power of two, since each width needs a kernel."""
        blocks = 2 ** (bitsets.block_count(max((len(each.sizes) for each in all_orbits), default=1)) - 1).bit_length()
        return [
            (Quotient(each, self._weights[each.leaders] * each.sizes, Unbuilt(whole, each, blocks)), _CALL_WORK)
            for each in all_orbits
        ]

    def lifted(self, quotient: Quotient, chosen: np.ndarray) -> tuple[np.ndarray, int]:
        """Return the members of the flagged orbits, and all other vertices that fit greedily."""
        pairs, members = self._non_edges, np.flatnonzero(np.append(chosen, False)[quotient.orbits.numbers])
        clique = completed(pairs, members, self._greedy_order)
        return clique, _CALL_WORK + 10 * pairs.vertices + len(clique) * (40 + pairs.row_words)
