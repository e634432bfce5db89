"""Shrinks an instance of independent set: by the standard rules, and by solving small components outright."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph.adjacency import Adjacency, Lists, spans
from mclique_gpu.problems.branch_and_bound import solve_briefly
from mclique_gpu.problems.prepared import PreparedInstance

# These keep the whole in proportion to the graph's size, because no limit can cut it short.
_MOST_MEAN_DEGREE = 256
_EFFORT_PER_ENTRY = 50
_SMALL_COMPONENT, _MOST_COMPONENTS, _STEPS_PER_VERTEX = 200, 2000, 1000


class Shrunk(NamedTuple):
    graph: Adjacency
    weights: np.ndarray
    kept: np.ndarray  # each vertex's number in the larger graph
    undo: Callable[[np.ndarray], np.ndarray]  # extends an independent set of `graph`

    @classmethod
    def not_at_all(cls, graph: Adjacency, weights: np.ndarray) -> "Shrunk":
        return cls(graph, weights, np.arange(graph.vertex_count), np.asarray)


def kernelise(graph: Adjacency, weights: np.ndarray) -> Shrunk:
    if not graph.vertex_count or 2 * graph.edge_count > _MOST_MEAN_DEGREE * graph.vertex_count:
        return Shrunk.not_at_all(graph, weights)
    first = _by_rules(graph.as_lists(), weights)
    second = _by_components(first.graph.as_lists(), first.weights)
    return second._replace(kept=first.kept[second.kept], undo=lambda chosen: first.undo(second.undo(chosen)))


def _by_rules(graph: Lists, weights: np.ndarray) -> Shrunk:
    count, entries = graph.vertex_count, len(graph.listed)
    pool = np.zeros(3 * entries + 1000, np.int32)  # Folded vertices get new lists at its end.
    pool[:entries] = graph.listed
    starts, lengths, weights = graph.offsets[:-1].copy(), graph.degrees.copy(), weights.copy()
    stands_for, log = np.arange(count), np.zeros(4 * count, np.int32)
    logged = cpu_kernels.run(
        "preparation.kernelisation.shrink",
        vertices=count,
        pool=pool,
        starts=starts,
        lengths=lengths,
        degrees=graph.degrees.copy(),
        weights=weights,
        stands_for=stands_for,
        log=log,
        pool_end=entries,
        pool_size=len(pool),
        effort_left=_EFFORT_PER_ENTRY * (count + entries),
        **{name: np.zeros(count, np.int64) for name in ("stamps", "waiting", "stack")},
        **dict.fromkeys(["top", "logged", "stamp"], 0),
    )
    alive = stands_for == np.arange(count)
    kept = np.flatnonzero(alive)

    def undo(left: np.ndarray) -> np.ndarray:
        chosen = np.zeros(count, np.int8)
        chosen[kept[left]] = 1
        cpu_kernels.run("preparation.kernelisation.undo", log, int(logged), chosen)
        return np.flatnonzero(chosen)

    numbers = (np.cumsum(alive) - 1).astype(np.int32)
    return Shrunk(Lists(lengths[kept], numbers[pool[spans(starts[kept], lengths[kept])]]), weights[kept], kept, undo)


def _by_components(graph: Lists, weights: np.ndarray) -> Shrunk:
    """Together, the components would multiply each other's search trees."""
    count, labels = graph.vertex_count, np.full(graph.vertex_count, -1)
    cpu_kernels.run(
        "preparation.kernelisation.label_components", graph.offsets, graph.listed, labels, np.empty_like(labels), count
    )
    sizes, members = np.bincount(labels), np.argsort(labels, kind="stable")
    if len(sizes) < 2:
        return Shrunk.not_at_all(graph, weights)
    ends, sorted_graph = np.cumsum(sizes), graph.induced(members)
    solved: dict[tuple[object, ...], np.ndarray | None] = {}  # Copies of one component are common.
    taken, unsolved = [np.zeros(0, np.int64)], np.ones(count, bool)
    for first, end in np.column_stack([ends - sizes, ends])[sizes <= _SMALL_COMPONENT].tolist():
        own = members[first:end]
        degrees = sorted_graph.degrees[first:end]
        listed = sorted_graph.listed[sorted_graph.offsets[first] : sorted_graph.offsets[end]] - first
        key = degrees.tobytes(), listed.tobytes(), *weights[own].tolist()
        if key not in solved and len(solved) < _MOST_COMPONENTS:
            component = PreparedInstance(Lists(degrees, listed).as_matrix().complement(), weights[own])
            solved[key] = solve_briefly(component, _STEPS_PER_VERTEX * len(own))
        if (best := solved.get(key)) is not None:
            taken.append(own[best])
            unsolved[own] = False
    kept, settled = np.flatnonzero(unsolved), np.concatenate(taken)
    return Shrunk(graph.induced(kept), weights[kept], kept, lambda left: np.concatenate([settled, kept[left]]))
