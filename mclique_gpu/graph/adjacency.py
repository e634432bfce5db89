"""Who is adjacent to whom, among vertices that count from 0.

A graph is held as a matrix of bits, as lists if it is sparse, or as the lists of its complement if that is sparse.
"""

import hashlib
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cpu_fallback import layout
from mclique_gpu.errors import InputError
from mclique_gpu.graph import bitsets

MAX_VERTICES = 50_000_000
MAX_EDGES = 1_000_000_000

_ALWAYS_A_MATRIX = 4096  # vertices, which take 2 MB
_NEARLY_COMPLETE_VERTICES, _NEARLY_COMPLETE_NON_DEGREE = 16_384, 32
_LOW_HALF = 2**32 - 1


def suits_a_matrix(vertices: int, edges: int) -> bool:
    """The counts alone decide, so that a graph is searched alike whatever it was read from."""
    return vertices <= _ALWAYS_A_MATRIX or (vertices <= layout.MAX_MATRIX_VERTICES and vertices**2 <= 64 * edges)


def is_nearly_complete(vertices: int, non_edges: int) -> bool:
    """Such a graph is held by its non-edges."""
    return vertices > _NEARLY_COMPLETE_VERTICES and 2 * non_edges <= _NEARLY_COMPLETE_NON_DEGREE * vertices


class _Counts:
    degrees: np.ndarray

    @property
    def vertex_count(self) -> int:
        return len(self.degrees)

    @cached_property
    def edge_count(self) -> int:
        return int(self.degrees.sum()) // 2

    @property
    def non_edge_count(self) -> int:
        return self.vertex_count * (self.vertex_count - 1) // 2 - self.edge_count


class Matrix(_Counts):
    def __init__(self, rows: np.ndarray, may_have_loops: bool = True) -> None:
        """It takes over symmetric rows, and clears their diagonal."""
        if may_have_loops:
            bitsets.clear_diagonal(rows)
        self.rows, self.degrees = rows, bitsets.row_sizes(rows)

    def neighbours(self, vertex: int) -> np.ndarray:
        return bitsets.members(self.rows[vertex])

    def degrees_within(self, vertices: np.ndarray) -> np.ndarray:
        """Count how many of these vertices each of them is adjacent to."""
        chosen = np.zeros(self.vertex_count, bool)
        chosen[vertices] = True
        return bitsets.row_sizes(self.rows[vertices] & bitsets.pack(chosen))

    def induced(self, kept: np.ndarray) -> "Matrix":
        return Matrix(bitsets.induced(self.rows, kept))

    def complement(self) -> "Matrix":
        return Matrix(bitsets.complement(self.rows))

    def as_matrix(self) -> "Matrix":
        return self

    def as_lists(self) -> "Lists":
        strips = [bitsets.columns_of(self.rows[strip]) for strip in bitsets.strips(self.vertex_count)]
        return Lists(self.degrees, np.concatenate([np.zeros(0, np.int32), *strips], dtype=np.int32))


class Lists(_Counts):
    def __init__(self, degrees: np.ndarray, listed: np.ndarray) -> None:
        """`listed` has the neighbours of one vertex after those of another."""
        self.degrees, self.listed, self.offsets = degrees, listed, np.concatenate([[0], np.cumsum(degrees)])

    def neighbours(self, vertex: int) -> np.ndarray:
        return self.listed[self.offsets[vertex] : self.offsets[vertex + 1]]

    def degrees_within(self, vertices: np.ndarray) -> np.ndarray:
        if 16 * len(vertices) < self.vertex_count:
            return self.induced(vertices).degrees
        chosen = np.zeros(self.vertex_count, bool)  # So small an array stays in the cache.
        chosen[vertices] = True
        return self.sums(chosen)[vertices]

    def induced(self, kept: np.ndarray) -> "Lists":
        numbers = np.full(self.vertex_count, -1, np.int32)
        numbers[kept] = np.arange(len(kept))
        renamed = Lists(self.degrees[kept], numbers[self.listed[spans(self.offsets[kept], self.degrees[kept])]])
        return renamed.only(renamed.listed >= 0)

    def only(self, wanted: np.ndarray) -> "Lists":
        """Return the lists with only those entries of `listed`."""
        places = np.flatnonzero(wanted)
        return Lists(np.diff(np.searchsorted(places, self.offsets)), self.listed[places])

    def sums(self, values: np.ndarray) -> np.ndarray:
        """Sum the values of each vertex's neighbours."""
        return stretch_sums(values[self.listed], self.offsets)

    def owners(self) -> np.ndarray:
        """Tell whose neighbour each entry of `listed` is."""
        return np.arange(self.vertex_count, dtype=np.int32).repeat(self.degrees)

    def as_matrix(self) -> Matrix:
        rows = bitsets.empty_matrix(self.vertex_count)
        bitsets.set_bits(rows, self.owners().astype(np.int64), self.listed)
        return Matrix(rows)

    def as_lists(self) -> "Lists":
        return self


class Complement(_Counts):
    """The complement of a large sparse graph, which is not built unless an algorithm needs a matrix."""

    def __init__(self, non_neighbours: Lists) -> None:
        self.non_neighbours, self.degrees = non_neighbours, non_neighbours.vertex_count - 1 - non_neighbours.degrees

    def neighbours(self, vertex: int) -> np.ndarray:
        return np.delete(np.arange(self.vertex_count), np.append(self.non_neighbours.neighbours(vertex), vertex))

    def degrees_within(self, vertices: np.ndarray) -> np.ndarray:
        return len(vertices) - 1 - self.non_neighbours.degrees_within(vertices)

    def induced(self, kept: np.ndarray) -> "Complement":
        return Complement(self.non_neighbours.induced(kept))

    def as_matrix(self) -> Matrix:
        return self.non_neighbours.as_matrix().complement()

    def as_lists(self) -> Lists:
        return self.as_matrix().as_lists()

    def strips(self) -> Iterator[np.ndarray]:
        """Yield the rows of its matrix, a few at a time."""
        lists, everyone = self.non_neighbours, bitsets.pack(np.ones(self.vertex_count, bool))
        for strip in bitsets.strips(self.vertex_count):
            own, missing = (
                np.arange(strip.stop - strip.start),
                np.zeros((strip.stop - strip.start, len(everyone)), np.uint8),
            )
            listed = lists.listed[lists.offsets[strip.start] : lists.offsets[strip.stop]]
            bitsets.set_bits(missing, own.repeat(lists.degrees[strip]), listed)
            bitsets.set_bits(missing, own, own + strip.start)
            yield missing ^ everyone


Adjacency = Matrix | Lists | Complement


def spans(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Return the numbers of several ranges, one range after another."""
    places = (starts - (np.cumsum(lengths) - lengths)).repeat(lengths)
    places += np.arange(len(places))
    return places


def stretch_sums(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Sum the values from each offset to the next. A running total may wrap, but the differences are still right."""
    return np.diff(np.concatenate([np.zeros(1, values.dtype), values]).cumsum()[offsets])


def fitted(adjacency: Adjacency) -> Adjacency:
    count = adjacency.vertex_count
    if isinstance(adjacency, Complement) and count > layout.MAX_MATRIX_VERTICES:
        return adjacency
    if is_nearly_complete(count, adjacency.non_edge_count):
        return (
            adjacency
            if isinstance(adjacency, Complement)
            else Complement(adjacency.as_matrix().complement().as_lists())
        )
    return adjacency.as_matrix() if suits_a_matrix(count, adjacency.edge_count) else adjacency.as_lists()


def row_strips(adjacency: Adjacency) -> Iterable[np.ndarray]:
    """Return the rows of its matrix. A nearly complete graph never has them all at once."""
    return adjacency.strips() if isinstance(adjacency, Complement) else [adjacency.as_matrix().rows]


def digest_of(adjacency: Adjacency) -> str:
    """Checkpoints and batches store it, so it must never change."""
    digest = hashlib.sha256(adjacency.degrees.astype("<i8").tobytes())
    if isinstance(adjacency, Lists):
        digest.update(adjacency.listed.astype("<i4").tobytes())
    elif isinstance(adjacency, Complement) and adjacency.vertex_count > layout.MAX_MATRIX_VERTICES:
        lists = adjacency.non_neighbours
        digest.update(lists.listed[np.lexsort((lists.listed, lists.owners()))].astype("<i4").tobytes())
    else:
        for rows in row_strips(adjacency):
            digest.update(rows.tobytes())
    return digest.hexdigest()


def require_size(vertices: int, edges: int = 0) -> None:
    for count, most, things in (vertices, MAX_VERTICES, "vertices"), (edges, MAX_EDGES, "edges"):
        if count > most:
            raise InputError(f"more than the limit of {most:,} {things}")


class Collected(NamedTuple):
    adjacency: Adjacency
    listed: int  # pairs, whatever became of them
    loops: int
    looped: tuple[int, ...] = ()  # the vertices that have one
    one_way: int | None = None  # arcs that were left out, if only mutual ones count


def _collect_mutual(vertices: int, pieces: Iterable[np.ndarray]) -> Collected:
    arcs = np.concatenate([np.zeros((0, 2), np.int64), *pieces])
    is_mutual = np.isin(arcs[:, 0] << 32 | arcs[:, 1], arcs[:, 1] << 32 | arcs[:, 0])
    return collect(vertices, [arcs[is_mutual]])._replace(listed=len(arcs), one_way=int(np.count_nonzero(~is_mutual)))


def collect(vertices: int, pieces: Iterable[np.ndarray], mutual: bool = False) -> Collected:
    """Build the graph of some arrays of pairs, less loops and repeats. With `mutual`, an edge needs both arcs."""
    require_size(vertices)
    if mutual:
        return _collect_mutual(vertices, pieces)
    keys: list[np.ndarray] = []
    rows, listed, looped = None, 0, list[int]()
    for pairs in pieces:
        listed += len(pairs)
        require_size(vertices, listed)
        if not (distinct := pairs[:, 0] != pairs[:, 1]).all():
            looped += pairs[~distinct, 0].tolist()
            pairs = pairs[distinct]
        keys.append(pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1])
        if suits_a_matrix(vertices, listed):
            rows = bitsets.empty_matrix(vertices) if rows is None else rows
            while keys:
                bitsets.set_bits(rows, keys[-1] >> 32, keys.pop() & _LOW_HALF)
    if rows is not None:
        bitsets.mirror(rows)
    adjacency = fitted(lists_of(vertices, keys) if rows is None else Matrix(rows))
    return Collected(adjacency, listed, len(looped), tuple(sorted(set(looped))))


def lists_of(vertices: int, pieces: list[np.ndarray]) -> Lists:
    """Make lists from arrays of pairs, each as `first << 32 | second`. It uses up the list."""
    keys, end = np.empty(2 * sum(map(len, pieces)), np.int64), 0
    while pieces:
        piece = pieces.pop()
        for each in piece, (piece & _LOW_HALF) << 32 | piece >> 32:
            keys[end : end + len(each)], end = each, end + len(each)
    keys.sort()
    if len(repeats := np.flatnonzero(keys[1:] == keys[:-1])):
        keys = np.delete(keys, repeats)
    return Lists(np.diff(np.searchsorted(keys, np.arange(vertices + 1) << 32)), keys.astype(np.int32))
