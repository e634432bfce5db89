"""The graph that a search runs on."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from mclique_gpu import bitsets
from mclique_gpu.errors import InputError

Weights = tuple[int | float, ...] | None


class Graph:
    """An undirected graph whose vertices have labels. It does not change once it is made.

    `Graph(edges)` takes pairs of hashable labels. `vertices` adds isolated ones and fixes the order.
    Loops and repeated edges make no difference.
    """

    def __init__(self, edges: Iterable[Iterable[Hashable]] = (), vertices: Iterable[Hashable] = ()) -> None:
        numbers: dict[Hashable, int] = {}
        ends = []
        for label in vertices:
            numbers.setdefault(label, len(numbers))
        for edge in edges.tolist() if isinstance(edges, np.ndarray) else edges:
            try:
                first, second = edge
                ends.append((numbers.setdefault(first, len(numbers)), numbers.setdefault(second, len(numbers))))
            except (TypeError, ValueError):
                raise InputError(f"an edge must be a pair of hashable labels, not {edge!r}") from None
        matrix = bitsets.empty_matrix(len(numbers))
        bitsets.set_bits(matrix, *np.array(ends, np.int64).reshape(-1, 2).T)
        bitsets.mirror(matrix)
        self._adopt(matrix, tuple(numbers))

    @classmethod
    def from_adjacency(cls, matrix: Any) -> Self:
        """The graph of a symmetric matrix, whose non-zero entries are edges. Vertices count from 0."""
        entries = np.asarray(matrix)
        if entries.ndim != 2 or entries.shape[0] != entries.shape[1] or entries.dtype.kind not in "biuf":
            raise InputError(f"an adjacency matrix must be square and numeric, not {entries.shape} of {entries.dtype}")
        if entries.dtype.kind == "f" and np.isnan(entries).any():
            raise InputError("the adjacency matrix holds NaN; use 0 where there is no edge")
        adjacent = entries != 0
        if (adjacent != adjacent.T).any():
            row, column = np.argwhere(adjacent & ~adjacent.T)[0]
            raise InputError(
                f"the adjacency matrix is directed: it has {row}->{column} but not {column}->{row}; "
                "pass `m + m.T` if one arc makes an edge, or `m * m.T` if both are needed"
            )
        rows = bitsets.empty_matrix(len(adjacent))
        rows[:] = bitsets.pack(adjacent)
        return cls._from_rows(rows, range(len(rows)))

    @classmethod
    def _from_rows(
        cls, rows: np.ndarray, labels: Sequence[Hashable], notes: Sequence[str] = (), weights: Weights = None
    ) -> Self:
        graph = cls.__new__(cls)
        graph._adopt(rows, labels, notes, weights)
        return graph

    def _adopt(
        self, rows: np.ndarray, labels: Sequence[Hashable], notes: Sequence[str] = (), weights: Weights = None
    ) -> None:
        bitsets.clear_diagonal(rows)
        rows.flags.writeable = False
        self._rows, self._labels, self._notes = rows, labels, tuple(notes)
        self._weights = weights
        self._degrees = bitsets.row_sizes(rows)

    @property
    def vertices(self) -> Sequence[Hashable]:
        """The labels, in the graph's own order."""
        return self._labels

    @property
    def vertex_count(self) -> int:
        return len(self._labels)

    @property
    def edge_count(self) -> int:
        return int(self._degrees.sum()) // 2

    @property
    def weights(self) -> Weights:
        """The vertex weights from the graph's file, in the order of `vertices`, or None."""
        return self._weights

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader had to overlook in the graph's file."""
        return self._notes

    def edges(self) -> Iterator[tuple[Hashable, Hashable]]:
        """Each edge once."""
        for number, label in enumerate(self._labels):
            neighbours = bitsets.members(self._rows[number])
            for neighbour in neighbours[neighbours > number].tolist():
                yield label, self._labels[neighbour]

    def is_clique(self, vertices: Iterable[Hashable]) -> bool:
        """Whether these are distinct vertices of the graph, all adjacent to each other."""
        numbers = [self._numbers.get(label, -1) for label in vertices]
        return -1 not in numbers and self._all_adjacent(np.array(numbers, np.int64))

    def _all_adjacent(self, numbers: np.ndarray) -> bool:
        chosen = np.zeros(self.vertex_count, bool)
        chosen[numbers] = True
        return bool((bitsets.row_sizes(self._rows[numbers] & bitsets.pack(chosen)) == len(numbers) - 1).all())

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return {label: number for number, label in enumerate(self._labels)}

    def __repr__(self) -> str:
        return f"<Graph of {self.vertex_count:,} vertices and {self.edge_count:,} edges>"
