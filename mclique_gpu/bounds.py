"""Upper bounds on a clique."""

from mclique_gpu.graph import Graph


def colouring_bound(graph: Graph) -> int:
    """The colours of a greedy colouring: a clique has at most one vertex of each."""
    rows = graph._rows
    uncoloured, colours = (1 << graph.vertex_count) - 1, 0
    while uncoloured:
        colours += 1
        fitting = uncoloured
        while fitting:
            lowest = fitting & -fitting
            uncoloured ^= lowest
            fitting &= ~(int.from_bytes(rows[lowest.bit_length() - 1].data, "little") | lowest)
    return colours
