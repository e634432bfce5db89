"""Good colourings: large independent sets are taken out one by one, and the classes are then coloured again."""

from typing import Any, NamedTuple

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import cpu_kernels, host
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.problems.scaling import LARGEST

_WORD = np.dtype(np.int64)


class Colouring(NamedTuple):
    """Independent sets with weights. A vertex's classes weigh at least as much as it, so no clique outweighs all."""

    classes: np.ndarray  # rows of bits
    weights: np.ndarray

    @property
    def total(self) -> int:
        return sum(self.weights.tolist())

    def holds_for(self, graph: Matrix, weights: np.ndarray) -> bool:
        """Tell whether its classes are independent sets of that graph, and cover those weights."""
        rows, count = graph.rows.view(np.int64), len(self.weights)
        fits = self.classes.shape == (count, rows.shape[1]) and self.classes.dtype == self.weights.dtype == _WORD
        if not fits or (self.weights < 0).any():
            return False
        arguments = self.classes, self.weights, count, weights.astype(np.int64)
        record: dict[str, Any] = {"rows": rows, "words": rows.shape[1], "vertices": graph.vertex_count}
        return bool(cpu_kernels.run("preparation.checking.is_colouring", *arguments, **record))


class IndependentSets:
    """Finds large ones with the tabu walk."""

    def __init__(self, graph: Matrix) -> None:
        count, self._words = graph.vertex_count, graph.rows.shape[1] // 8
        blocks, self._padding = bitsets.block_count(count), ~bitsets.pack(np.ones(count, bool)).view(np.int64)
        self._rows, self._state = host.aligned_zeros((count + 1, self._words), _WORD), np.zeros(1, layout.REPLICA)
        self._rows[:count] = graph.rows.view(np.int64)
        self._job = {
            **{"rows": self._rows, "state": self._state, "vertices": count, "blocks": blocks},
            "sets": host.aligned_zeros((blocks * layout.SETS * layout.BLOCK_WORDS,), _WORD),
            "high_planes": layout.high_planes_for(int(graph.degrees.max())),
            **{"draw_table": np.empty(count, np.int32), "draw_table_size": 0},
        }

    def take_out(self, count: int, steps: int, seed: int, weights: np.ndarray | None = None) -> tuple[np.ndarray, int]:
        """Up to `count` sets, each of the vertices that no earlier one has. Also the steps that it made."""
        self._rows[-1], self._state["random"], self._state["steps"] = self._padding, seed, 0
        classes = host.aligned_zeros((count, self._words), _WORD)
        given = {"weights": np.zeros(0, np.int64) if weights is None else weights, "weighted": int(weights is not None)}
        job: dict[str, Any] = self._job | given
        found = cpu_kernels.run("searches.colour_classes.take_out_classes", count, steps, classes, **job)
        return classes[:found], int(self._state["steps"][0])


def recoloured(
    graph: Matrix, weights: np.ndarray, start: Colouring, only_an_order: bool, passes: int, enough: int, seed: int
) -> tuple[Colouring, int]:
    """It stops at a total of `enough`. Also the passes that it made.

    With `only_an_order`, the classes that it starts from need not cover the weights.
    """
    count, words = graph.vertex_count, graph.rows.shape[1] // 8
    room = count if weights.max() > 1 else len(start.classes)  # A vertex adds at most one class.
    rows = np.empty((3, room, words), np.int64)
    lists = np.empty((4, rows.shape[1]), np.int64)
    rows[0, : len(start.classes)], lists[0, : len(start.classes)] = start
    job = dict(zip(("classes", "new_classes", "blocked"), rows, strict=True))
    job |= zip(("class_weights", "new_weights", "class_order", "sizes"), lists, strict=True)
    job |= {"rows": graph.rows.view(np.int64), "weights": weights, "random": np.array([seed])}
    job |= {"seen": np.empty(words, np.int64), "vertex_order": np.empty(count, np.int64)}
    totals = np.array([len(start.classes), LARGEST if only_an_order else start.total])
    made = cpu_kernels.run(
        "preparation.recolouring.recolour", passes, enough, totals, **job, vertices=count, words=words
    )
    return Colouring(rows[0, : totals[0]].copy(), lists[0, : totals[0]].copy()), made
