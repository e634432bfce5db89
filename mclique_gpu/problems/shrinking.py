"""What a rule of kernelisation leaves of a graph, and the way back."""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from mclique_gpu.graph.adjacency import Adjacency


class Rules(IntEnum):
    """Each has the rules of those before it. A checkpoint goes on with those that its run began with."""

    BASIC = 1
    MATCHING = 2
    STRUCTION = 3


class Matching(NamedTuple):
    """Half of these flows are a fractional matching."""

    pairs: np.ndarray  # a row for each: its receiver and its sender
    flows: np.ndarray

    def within(self, kept: np.ndarray, vertices: int) -> "Matching":
        if len(kept) == vertices:
            return self
        numbers = np.full(vertices, -1)
        numbers[kept] = np.arange(len(kept))
        pairs = numbers[self.pairs]
        whole = (pairs >= 0).all(axis=1)
        return Matching(pairs[whole], self.flows[whole])

    def bound(self, weights: np.ndarray) -> int:
        """Bound an independent set: a cover of the edges weighs at least as much as a fractional matching."""
        return (2 * int(weights.sum()) - int(self.flows.sum())) // 2


class Shrunk(NamedTuple):
    graph: Adjacency
    weights: np.ndarray
    kept: np.ndarray  # each vertex's number in the larger graph
    undo: Callable[[np.ndarray], np.ndarray]  # extends an independent set of `graph`
    matching: Matching | None = None  # of `graph`

    @classmethod
    def not_at_all(cls, graph: Adjacency, weights: np.ndarray) -> "Shrunk":
        return cls(graph, weights, np.arange(graph.vertex_count), np.asarray)

    def then(self, later: "Shrunk") -> "Shrunk":
        return later._replace(kept=self.kept[later.kept], undo=lambda chosen: self.undo(later.undo(chosen)))
