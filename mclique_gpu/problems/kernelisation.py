"""Shrinks an independent set question: by the standard reductions, and by solving small components outright."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph.adjacency import Adjacency, Lists, spans
from mclique_gpu.problems.branch_and_bound import solve_briefly
from mclique_gpu.problems.prepared import Instance

# These keep the whole in proportion to the graph's size, because no limit can cut it short.
_MOST_MEAN_DEGREE = 256
_EFFORT_PER_ENTRY = 50
_SMALL_COMPONENT, _MOST_COMPONENTS, _STEPS_PER_VERTEX = 200, 2000, 1000


class Reduction(NamedTuple):
    graph: Adjacency
    units: np.ndarray
    undo: Callable[[np.ndarray], np.ndarray] = np.asarray  # extends an independent set of `graph`


def reduce(graph: Adjacency, units: np.ndarray) -> Reduction:
    if not graph.vertex_count or 2 * graph.edge_count > _MOST_MEAN_DEGREE * graph.vertex_count:
        return Reduction(graph, units)
    first = _by_rules(graph.as_lists(), units)
    second = _by_components(first.graph.as_lists(), first.units)
    return Reduction(second.graph, second.units, lambda chosen: first.undo(second.undo(chosen)))


def _by_rules(graph: Lists, units: np.ndarray) -> Reduction:
    count, entries = graph.vertex_count, len(graph.listed)
    pool = np.zeros(3 * entries + 1000, np.int32)  # Folded vertices get new lists at its end.
    pool[:entries] = graph.listed
    starts, lengths, degrees = graph.offsets[:-1].copy(), graph.degrees.copy(), graph.degrees.copy()
    weights, stands_for, log = units.copy(), np.arange(count), np.zeros(4 * count, np.int32)
    scratch, counts = np.zeros((3, count), np.int64), np.zeros(8, np.int64)
    effort = _EFFORT_PER_ENTRY * (count + entries)
    arrays = pool, starts, lengths, degrees, weights, stands_for, *scratch, log, counts
    logged = cpu_kernels.run("preparation.kernelisation.shrink", *arrays, count, len(pool), effort)
    alive = stands_for == np.arange(count)
    kept = np.flatnonzero(alive)

    def undo(left: np.ndarray) -> np.ndarray:
        chosen = np.zeros(count, np.int8)
        chosen[kept[left]] = 1
        cpu_kernels.run("preparation.kernelisation.undo", log, int(logged), chosen)
        return np.flatnonzero(chosen)

    numbers = (np.cumsum(alive) - 1).astype(np.int32)
    return Reduction(Lists(lengths[kept], numbers[pool[spans(starts[kept], lengths[kept])]]), weights[kept], undo)


def _by_components(graph: Lists, units: np.ndarray) -> Reduction:
    """Together, the components would multiply each other's search trees."""
    count, labels = graph.vertex_count, np.full(graph.vertex_count, -1)
    cpu_kernels.run(
        "preparation.kernelisation.label_components", graph.offsets, graph.listed, labels, np.empty_like(labels), count
    )
    sizes, members = np.bincount(labels), np.argsort(labels, kind="stable")
    if len(sizes) < 2:
        return Reduction(graph, units)
    ends, sorted_graph = np.cumsum(sizes), graph.induced(members)
    solved: dict[tuple[object, ...], np.ndarray | None] = {}  # Copies of one component are common.
    taken, unsolved = [np.zeros(0, np.int64)], np.ones(count, bool)
    for first, end in np.column_stack([ends - sizes, ends])[sizes <= _SMALL_COMPONENT].tolist():
        own = members[first:end]
        degrees = sorted_graph.degrees[first:end]
        listed = sorted_graph.listed[sorted_graph.offsets[first] : sorted_graph.offsets[end]] - first
        key = degrees.tobytes(), listed.tobytes(), *units[own].tolist()
        if key not in solved and len(solved) < _MOST_COMPONENTS:
            instance = Instance(Lists(degrees, listed).as_matrix().complement(), units[own])
            solved[key] = solve_briefly(instance, _STEPS_PER_VERTEX * len(own))
        if (best := solved.get(key)) is not None:
            taken.append(own[best])
            unsolved[own] = False
    kept, settled = np.flatnonzero(unsolved), np.concatenate(taken)
    return Reduction(graph.induced(kept), units[kept], lambda left: np.concatenate([settled, kept[left]]))
