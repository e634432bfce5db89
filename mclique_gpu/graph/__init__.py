"""The graph that users hold."""

import hashlib
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.graph import matrices, pickling
from mclique_gpu.graph.adjacency import Adjacency, collect, digest_of, fitted
from mclique_gpu.graph.rules import Rule

Weights = tuple[int | float, ...] | None

_PRINTED_NUMBER = re.compile("[1-9][0-9]{0,8}")


def _are_pairs(edges: Any) -> bool:
    """Here two pairs are never a matrix of 2 by 2."""
    if isinstance(edges, np.ndarray):
        return edges.shape[1:] == (2,) and not np.ma.isMaskedArray(edges)
    return isinstance(edges, list | tuple) and all(
        isinstance(each, list | tuple) and len(each) == 2 for each in edges[:1]
    )


class Graph:
    """A graph is undirected, and its vertices have labels. It does not change once it is made.

    Args:
        edges: Pairs of hashable labels, or anything else that `solve` takes. Loops and repeats make no difference.
        vertices: Labels that come first in the graph's order. They need have no edge.

    Example:
        >>> from mclique_gpu import Graph
        >>> Graph([("Ann", "Bo"), ("Bo", "Cy")], vertices=["Di"])
        <Graph of 4 vertices and 2 edges>
    """

    _convert: ClassVar[Callable[[Any], tuple["Graph", Weights]]]

    def __init__(self, edges: Any = (), vertices: Iterable[Hashable] = ()) -> None:
        edges, vertices = (
            list(edges) if isinstance(edges, Iterator) and not hasattr(edges, "read") else edges,
            list(vertices),
        )
        if _are_pairs(edges):
            graph, weights = Graph._of_pairs(edges.tolist() if isinstance(edges, np.ndarray) else edges, vertices), None
        else:
            graph, weights = Graph._convert(edges)
            if vertices:
                by_label, loops = (
                    dict(zip(graph.vertices, weights or (), strict=False)),
                    graph._labelled(np.array(graph._loops, int)),
                )
                graph = Graph._of_pairs([*graph.edges(), *zip(loops, loops, strict=True)], [*vertices, *graph.vertices])
                weights = weights and tuple(by_label.get(label, 1) for label in graph.vertices)
        self._adopt(graph._rule or graph._adjacency, graph.vertices, graph.notes, weights, graph._loops)

    @classmethod
    def _of_pairs(cls, edges: Iterable[Any], vertices: Iterable[Hashable] = ()) -> Self:
        numbers: dict[Hashable, int] = {}
        ends: list[int] = []
        for label in vertices:
            numbers.setdefault(label, len(numbers))
        for edge in edges:
            try:
                first, second = edge
                ends += numbers.setdefault(first, len(numbers)), numbers.setdefault(second, len(numbers))
            except (TypeError, ValueError):
                raise InputError(f"an edge must be a pair of hashable labels, not {edge!r:.80}") from None
        if any(isinstance(label, float) and label != label for label in numbers):
            raise InputError(
                "an edge has NaN for a vertex: leave it out, or pass a data frame, where it is an empty cell"
            )
        found = collect(len(numbers), [np.array(ends, np.int64).reshape(-1, 2)])
        return cls._of(found.adjacency, tuple(numbers), loops=found.looped)

    @classmethod
    def from_adjacency(cls, matrix: Any) -> Self:
        """Make the graph of an adjacency matrix. Its vertices count from 0.

        Args:
            matrix: A symmetric NumPy or CuPy array, nested lists or sparse matrix. Each entry but 0 is an edge.

        Example:
            >>> from mclique_gpu import Graph
            >>> list(Graph.from_adjacency([[0, 1, 0], [1, 0, 1], [0, 1, 0]]).edges())
            [(0, 1), (1, 2)]
        """
        adjacency, loops = matrices.adjacency_of(matrix)
        return cls._of(adjacency, range(adjacency.vertex_count), loops=loops)

    @classmethod
    def _of(
        cls,
        adjacency: Adjacency | Rule,
        labels: Sequence[Hashable],
        notes: Sequence[str] = (),
        weights: Weights = None,
        loops: tuple[int, ...] = (),
    ) -> Self:
        """`loops` are the numbers of the vertices that had one."""
        graph = cls.__new__(cls)
        graph._adopt(adjacency, labels, notes, weights, loops)
        return graph

    def _adopt(
        self,
        adjacency: Adjacency | Rule,
        labels: Sequence[Hashable],
        notes: Sequence[str],
        weights: Weights,
        loops: tuple[int, ...],
    ) -> None:
        self._labels, self._notes, self._weights, self._loops = labels, tuple(notes), weights, loops
        self._rule = adjacency if isinstance(adjacency, Rule) else None
        if not isinstance(adjacency, Rule):
            self._adjacency = fitted(adjacency)

    @cached_property
    def _adjacency(self) -> Adjacency:
        """The edges of a graph that is a rule are built only when they are needed, and may be too many."""
        assert self._rule
        return fitted(self._rule.built())

    @property
    def _has_no_matrix(self) -> bool:
        """It is a rule, and too large to build."""
        return self._rule is not None and not self._rule.can_be_built

    def _require_a_matrix(self, needer: str, advice: str = "") -> None:
        if self._rule:
            self._rule.require_a_matrix(needer, advice)

    @property
    def _held(self) -> Adjacency | Rule:
        """This tells who is adjacent, and builds nothing."""
        return self._rule if self._rule and "_adjacency" not in vars(self) else self._adjacency

    @property
    def vertices(self) -> Sequence[Hashable]:
        """These are the labels, in the graph's own order.

        Example:
            >>> from mclique_gpu import Graph
            >>> list(Graph([("Ann", "Bo"), ("Bo", "Cy")]).vertices)
            ['Ann', 'Bo', 'Cy']
        """
        return self._labels

    @property
    def vertex_count(self) -> int:
        """This is the number of vertices.

        Example:
            >>> from mclique_gpu import Graph
            >>> Graph([("Ann", "Bo"), ("Bo", "Cy")]).vertex_count
            3
        """
        return len(self._labels)

    @property
    def edge_count(self) -> int:
        """This is the number of edges, without loops or repeats.

        Example:
            >>> from mclique_gpu import Graph
            >>> Graph([("Ann", "Bo"), ("Bo", "Ann"), ("Bo", "Bo")]).edge_count
            1
        """
        return self._held.edge_count

    @property
    def weights(self) -> Weights:
        """These are the vertex weights from the graph's file, in the order of `vertices`, or None.

        Example:
            >>> from mclique_gpu import read_graph
            >>> from io import StringIO
            >>> read_graph(StringIO("p edge 2 1\\nn 2 7\\ne 1 2")).weights
            (1, 7)
        """
        return self._weights

    @property
    def notes(self) -> tuple[str, ...]:
        """These tell what the reader had to overlook or assume in the graph's file.

        Example:
            >>> from mclique_gpu import read_graph
            >>> from io import StringIO
            >>> read_graph(StringIO("p edge 2 3\\ne 1 2\\ne 1 1\\ne 2 2")).notes
            ('2 self loops were left out',)
        """
        return self._notes

    def edges(self) -> Iterator[tuple[Hashable, Hashable]]:
        """Yield each edge once, as a pair of labels.

        Example:
            >>> from mclique_gpu import Graph
            >>> list(Graph([("Ann", "Bo"), ("Bo", "Cy")]).edges())
            [('Ann', 'Bo'), ('Bo', 'Cy')]
        """
        for number, label in enumerate(self._labels):
            neighbours = self._held.neighbours(number)
            for neighbour in np.sort(neighbours[neighbours > number]).tolist():
                yield label, self._labels[neighbour]

    def is_clique(self, vertices: Iterable[Hashable]) -> bool:
        """Tell whether some labels are distinct vertices of the graph, all adjacent to each other.

        Args:
            vertices: The labels, in any order.

        Example:
            >>> from mclique_gpu import Graph
            >>> graph = Graph([("Ann", "Bo"), ("Bo", "Cy")])
            >>> graph.is_clique(["Bo", "Cy"]), graph.is_clique(["Ann", "Cy"])
            (True, False)
        """
        numbers = list(map(self._number_with, vertices))
        if None in numbers or len(set(numbers)) < len(numbers):
            return False
        return bool((self._held.degrees_within(np.array(numbers, np.int64)) == len(numbers) - 1).all())

    def words(self, vertices: Iterable[Hashable]) -> list[str]:
        """Return the words that these vertices of a hamming, johnson or keller graph stand for.

        Args:
            vertices: Their labels, which count from 1.

        Example:
            >>> from mclique_gpu import read_graph
            >>> read_graph("johnson5-2-4").words([1, 10])
            ['00011', '11000']
        """
        if self._rule is None:
            raise InputError("only the vertices of a built-in hamming, johnson or keller graph are words")
        labels = list(vertices)
        numbers = list(map(self._number_of, labels))
        if None in numbers:
            raise InputError(f"{labels[numbers.index(None)]!r} is no vertex of the graph")
        return self._rule.spelled(np.array(numbers, np.int64))

    def _numbered(self) -> "Graph":
        """Return a copy for a search elsewhere, whose labels are the vertices' numbers. It keeps its rule."""
        return Graph._of(self._rule or self._adjacency, range(self.vertex_count), self.notes, self.weights, self._loops)

    def _labelled(self, numbers: np.ndarray) -> list[Hashable]:
        return [self._labels[number] for number in numbers.tolist()]

    def _number_of(self, label: Any) -> int | None:
        """A label may also be given as it prints, as on a command line. A rule's vertex may be given as its word."""
        number = self._number_with(label) if isinstance(label, Hashable) else None
        if number is not None or not isinstance(label, str):
            return number
        if self._rule is None:
            return self._printed.get(label)
        if _PRINTED_NUMBER.fullmatch(label) and int(label) <= self.vertex_count:
            return int(label) - 1
        (number,) = self._rule.vertices_spelled([label]).tolist()
        return None if number < 0 else number

    def _number_with(self, label: Hashable) -> int | None:
        if self._rule is None:
            return self._numbers.get(label)
        # A rule's labels count from 1, and are too many for a table. Whatever equals a small number has it as its hash.
        return hash(label) - 1 if 1 <= hash(label) <= self.vertex_count and hash(label) == label else None

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return {label: number for number, label in enumerate(self._labels)}

    @cached_property
    def _printed(self) -> dict[str, int]:
        return {str(label): number for number, label in enumerate(self._labels)}

    @cached_property
    def _digest(self) -> str:
        if self._rule and self._has_no_matrix:
            return hashlib.sha256(f"{self._rule.family} {self._rule.parameters}".encode()).hexdigest()
        return digest_of(self._adjacency)

    def __getstate__(self) -> dict[str, Any]:
        edges = self._rule or self._adjacency
        return pickling.state_of(edges, self._labels, self._notes, self._weights) | {"loops": self._loops}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._adopt(*pickling.parts_of(state), state.get("loops", ()))

    def __repr__(self) -> str:
        return f"<Graph of {self.vertex_count:,} vertices and {self.edge_count:,} edges>"
