"""A graph's edges or its non-edges, as the compiled routines read them."""

from functools import cached_property
from typing import Any

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement, Lists, Matrix


class Pairs:
    def __init__(self, graph: Matrix | Complement, of_edges: bool = False) -> None:
        """By default they are the non-edges."""
        self.graph, self.vertices, self._of_edges = graph, graph.vertex_count, of_edges
        self.count = graph.edge_count if of_edges else graph.non_edge_count
        self.degrees = graph.degrees if of_edges else self.vertices - 1 - graph.degrees
        self.row_words = graph.rows.shape[1] // 8 if isinstance(graph, Matrix) else 0

    @classmethod
    def fewer_of(cls, graph: Matrix | Complement) -> "Pairs":
        return cls(graph, isinstance(graph, Matrix) and graph.edge_count < graph.non_edge_count)

    @cached_property
    def record(self) -> dict[str, Any]:
        graph, no_words = self.graph, np.zeros(0, np.int64)
        lists = graph.non_neighbours if isinstance(graph, Complement) else Lists(no_words, np.zeros(0, np.int32))
        return {
            "vertices": self.vertices,
            "row_words": self.row_words,
            "flip": 0 if self._of_edges else -1,
            "rows": graph.rows.view(np.int64) if isinstance(graph, Matrix) else no_words,
            "offsets": lists.offsets,
            "listed": lists.listed,
        }

    @cached_property
    def everyone(self) -> np.ndarray:
        return bitsets.pack(np.ones(self.vertices, bool)).view(np.int64)

    def are_kept_by(self, permutation: np.ndarray, first: int, end: int) -> bool:
        """Only the pairs of the vertices from `first` to before `end` are looked at."""
        if self.row_words:
            routine, scratch = "symmetry.pairs.breaks_a_row", np.zeros(64 * self.row_words, np.int64)
        else:
            routine, scratch = "symmetry.pairs.breaks_a_listed_pair", np.full(self.vertices, -1, np.int32)
        return not cpu_kernels.run(routine, permutation, first, min(end, self.vertices), scratch, **self.record)

    def as_lists(self) -> Lists:
        if isinstance(self.graph, Complement):
            return self.graph.non_neighbours
        return (self.graph if self._of_edges else self.graph.complement()).as_lists()
