"""Upper bounds on a clique."""

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement, Matrix
from mclique_gpu.problems.peeling import Peeling


def leader_of_each(graph: Matrix | Complement, among: np.ndarray | None = None) -> np.ndarray:
    """Return the first vertex of each one's class in a greedy colouring.

    Of a matrix, it can colour only the vertices that `among` flags. The others get -1.
    """
    count = graph.vertex_count
    leader_of = np.full(count, -1)
    if isinstance(graph, Complement):
        lists, scratch = graph.non_neighbours, np.zeros((2, count), np.int64)
        cpu_kernels.run(
            "preparation.colouring.colour_complement", lists.offsets, lists.listed, leader_of, *scratch, count
        )
        return leader_of
    uncoloured = bitsets.pack(np.ones(count, bool) if among is None else among).view(np.int64)
    arrays = graph.rows.view(np.int64), uncoloured, np.empty_like(uncoloured), leader_of
    cpu_kernels.run("preparation.colouring.colour_greedily", *arrays, count, len(uncoloured))
    return leader_of


def colour_leaders(graph: Matrix | Complement, among: np.ndarray | None = None) -> np.ndarray:
    """Return the first vertex of each colour. With the heaviest vertices first, no clique outweighs these."""
    if graph.edge_count == 0:
        return np.arange(min(graph.vertex_count, 1))
    return np.flatnonzero(leader_of_each(graph, among) == np.arange(graph.vertex_count))


def by_degeneracy(peeling: Peeling, weights: np.ndarray, firsts: np.ndarray | slice = slice(None)) -> int:
    """A clique lies within its first vertex, which is one of `firsts`, and that one's later neighbours."""
    assert peeling.later is not None
    if (weights == weights[0]).all():
        return int(weights[0]) * (int(peeling.later.degrees[firsts].max(initial=-1)) + 1)
    return int((peeling.later.sums(weights) + weights)[firsts].max(initial=0))
