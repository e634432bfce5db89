"""The host's side of the two searches that fill empty classes."""

from typing import Any, NamedTuple

import numpy as np

from cpu_fallback.layout import BREAKOUT_TENURE
from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Lists


class Walk(NamedTuple):
    last: np.ndarray  # as flags
    best: np.ndarray
    moves: int


def _graph_record(conflicts: Lists, classes: Lists) -> dict[str, Any]:
    record: dict[str, Any] = {"offsets": conflicts.offsets, "listed": conflicts.listed}
    record |= {"class_starts": classes.offsets, "members": classes.listed}
    return record | {"vertices": conflicts.vertex_count, "class_count": len(classes.degrees)}


def _empty_walker(graph: dict[str, Any], random_state: int) -> dict[str, Any]:
    classes = graph["class_count"]
    walker: dict[str, Any] = {"inside": np.zeros(graph["vertices"], np.int8), "tally": np.array([random_state])}
    return graph | walker | {"empty": np.arange(classes), "places": np.arange(classes), "empty_count": classes}


class Filler:
    """It makes walks of the focused Metropolis search."""

    def __init__(self, conflicts: Lists, classes: np.ndarray) -> None:
        """The classes are rows of bits. A vertex that is in several counts for one of them."""
        colours = np.zeros(conflicts.vertex_count, np.int64)
        colours[bitsets.columns_of(classes)] = np.arange(len(classes)).repeat(bitsets.row_sizes(classes))
        _, colours, sizes = np.unique(colours, return_inverse=True, return_counts=True)
        members = np.argsort(colours, kind="stable").astype(np.int32)
        self._graph = _graph_record(conflicts, Lists(sizes, members)) | {"colours": colours}

    def walk(self, start: np.ndarray, moves: int, chance: int, random_state: int) -> Walk:
        """The chance is in percent."""
        count, walker = len(start), _empty_walker(self._graph, random_state)
        walker |= {"misses": np.zeros(count, np.int32), "chance": chance}
        walker |= {"changes": np.zeros(2 * count, np.int64), "change_count": 0}
        best = np.zeros(count, np.int8)
        made = cpu_kernels.run("searches.filling.fill_classes", start.view(np.int8), best, moves, **walker)
        return Walk(walker["inside"].view(bool), best.view(bool), made)


class Breaker:
    """It makes walks of the breakout method."""

    def __init__(self, conflicts: Lists, classes: Lists) -> None:
        numbers = np.arange(len(classes.degrees), dtype=np.int32).repeat(classes.degrees)
        counts = np.bincount(classes.listed, minlength=conflicts.vertex_count)
        own = Lists(counts, numbers[np.argsort(classes.listed, kind="stable")])
        self._graph = _graph_record(conflicts, classes) | {"own_starts": own.offsets, "own_classes": own.listed}

    def walk(self, start: np.ndarray, moves: int, plain_worth: int, random_state: int) -> Walk:
        """The plain worth is that of a vertex with no bonus."""
        count, walker = len(start), _empty_walker(self._graph, random_state)
        classes = walker["class_count"]
        walker |= {"worths": np.full(count, plain_worth), "plain_worth": plain_worth, "size": 0}
        walker |= {"left_at": np.full(count, -BREAKOUT_TENURE - 1)}
        walker |= {"bonuses": np.zeros(classes, np.int64), "favoured": np.zeros(classes, np.int64), "favoured_count": 0}
        walker |= {"is_unsaved": np.zeros(count, np.int8), "unsaved": np.zeros(count, np.int32), "unsaved_count": 0}
        best = np.zeros(count, np.int8)
        made = cpu_kernels.run("searches.breakout.break_out", start.view(np.int8), best, moves, **walker)
        return Walk(walker["inside"].view(bool), best.view(bool), made)
