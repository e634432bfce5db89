"""Upper bounds on a clique."""

from collections.abc import Callable

import numpy as np

from mclique_gpu import bitsets
from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph import Graph


def colour_leaders(graph: Graph, on_compile: Callable[[], None]) -> np.ndarray:
    """The first vertex of each colour. With the heaviest vertices first, no clique outweighs these."""
    if graph.edge_count == 0:
        return np.arange(min(graph.vertex_count, 1))
    leaders = bitsets.pack(np.ones(graph.vertex_count, bool))
    scratch = np.empty_like(leaders)
    addresses = (array.ctypes.data for array in (graph._rows, leaders, scratch))
    cpu_kernels.load("colour_greedily", on_compile).call(*addresses, graph.vertex_count, len(leaders) // 8)
    return bitsets.members(leaders)
