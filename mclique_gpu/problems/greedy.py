"""Greedy independent sets of a graph of conflicts."""

from typing import NamedTuple

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph.adjacency import Lists


def taken_in_order(conflicts: Lists, order: np.ndarray) -> np.ndarray:
    """Return each of those vertices that has no conflict with one that was taken before it."""
    order, blocked = order.astype(np.int64), np.zeros(conflicts.vertex_count, np.int8)
    lists = {"offsets": conflicts.offsets, "listed": conflicts.listed}
    return order[: cpu_kernels.run("preparation.greedy.take_in_order", order, len(order), blocked, **lists)]


def merits(conflict_counts: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return each vertex's weight for each vertex that it rules out, as a float of at most 1."""
    return (weights / weights.max(initial=1)).astype(float) / (conflict_counts + 1)


def order_by_merit(conflict_counts: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.argsort(-merits(conflict_counts, weights), kind="stable")


def by_merit(conflicts: Lists, weights: np.ndarray) -> np.ndarray:
    return taken_in_order(conflicts, order_by_merit(conflicts.degrees, weights))


class BreadthFirst(NamedTuple):
    order: np.ndarray  # In it, a greedy choice takes one whole side of a bipartite graph.
    widest: int  # front. That of a map is short, and that of a random graph holds a good share of it.


def breadth_first(conflicts: Lists) -> BreadthFirst:
    count = conflicts.vertex_count
    queue, lists = np.empty(count + 1, np.int32), {"offsets": conflicts.offsets, "listed": conflicts.listed}
    widest = cpu_kernels.run("preparation.greedy.order_breadth_first", queue, np.zeros(count, np.int8), count, **lists)
    return BreadthFirst(queue[:count], widest)
