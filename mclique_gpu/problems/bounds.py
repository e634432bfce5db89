"""Upper bounds on a clique."""

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement, Matrix
from mclique_gpu.problems.peeling import Peeling


def colour_leaders(graph: Matrix | Complement) -> np.ndarray:
    """The first vertex of each colour. With the heaviest vertices first, no clique outweighs these."""
    count = graph.vertex_count
    if graph.edge_count == 0:
        return np.arange(min(count, 1))
    if isinstance(graph, Complement):
        lists, leader_of, scratch = graph.non_neighbours, np.full(count, -1), np.zeros((2, count), np.int64)
        cpu_kernels.run(
            "preparation.colouring.colour_complement", lists.offsets, lists.listed, leader_of, *scratch, count
        )
        return np.unique(leader_of)
    rows, leaders = graph.rows.view(np.int64), bitsets.pack(np.ones(count, bool)).view(np.int64)
    cpu_kernels.run("preparation.colouring.colour_greedily", rows, leaders, np.empty_like(leaders), count, len(leaders))
    return bitsets.members(leaders)


def by_degeneracy(peeling: Peeling, weights: np.ndarray) -> int:
    """A clique lies within its first vertex and that one's later neighbours."""
    assert peeling.later is not None
    if (weights == weights[0]).all():
        return int(weights[0]) * (peeling.degeneracy + 1)
    filled = peeling.later.degrees > 0
    sums = np.add.reduceat(weights[peeling.later.listed], peeling.later.offsets[:-1][filled])
    return int(max((sums + weights[filled]).max(), weights.max()))
