"""The host's side of the search that fills the empty classes of a colouring."""

from typing import Any, NamedTuple

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Lists


class Walk(NamedTuple):
    last: np.ndarray  # as flags
    best: np.ndarray
    moves: int


class Filler:
    def __init__(self, conflicts: Lists, classes: np.ndarray) -> None:
        """The classes are rows of bits. A vertex that is in several counts for one of them."""
        colours = np.zeros(conflicts.vertex_count, np.int64)
        colours[bitsets.columns_of(classes)] = np.arange(len(classes)).repeat(bitsets.row_sizes(classes))
        _, colours, sizes = np.unique(colours, return_inverse=True, return_counts=True)
        self._class_count = len(sizes)
        self._graph: dict[str, Any] = {
            "offsets": conflicts.offsets,
            "listed": conflicts.listed,
            "vertices": len(colours),
        }
        self._graph |= {"colours": colours, "members": np.argsort(colours, kind="stable")}
        self._graph["class_starts"] = np.append(0, sizes.cumsum())

    def walk(self, start: np.ndarray, moves: int, chance: int, random_state: int) -> Walk:
        """The chance is in percent."""
        count, classes = len(start), self._class_count
        inside, best = np.zeros(count, np.int8), np.zeros(count, np.int8)
        own: dict[str, Any] = {"inside": inside, "misses": np.zeros(count, np.int32), "chance": chance}
        own |= {"empty": np.arange(classes), "places": np.arange(classes), "empty_count": classes}
        own |= {"changes": np.zeros(2 * count, np.int64), "change_count": 0, "tally": np.array([random_state])}
        made = cpu_kernels.run("searches.filling.fill_classes", start.view(np.int8), best, moves, **self._graph | own)
        return Walk(inside.view(bool), best.view(bool), made)
