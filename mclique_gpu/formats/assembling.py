"""The last step of every reader: a graph, with one note on all that was odd in its file."""

from collections.abc import Hashable, Iterable, Sequence

from mclique_gpu.graph import Graph, Weights
from mclique_gpu.graph.adjacency import Collected

CUT_OFF = "the file looks cut off"  # begins a note that is a warning


def assemble(
    found: Collected,
    labels: Sequence[Hashable],
    *,
    claimed: int | None = None,
    arcs: bool = False,
    weights: Weights = None,
    remarks: Iterable[str] = (),
    cut: str | None = None,
    whole: bool = False,
) -> Graph:
    """`claimed` is the header's edge count. `cut` is a sign that the file ends early, and `whole` says it cannot."""
    edges, oddities = found.adjacency.edge_count, list(remarks)
    repeats = found.listed - found.loops - edges
    if arcs:
        oddities.append("its arcs were read as undirected edges")
    if found.loops:
        oddities.append(f"{found.loops:,} self loops were left out")
    if repeats > 0 and not arcs:
        oddities.append(f"{repeats:,} repeated edges were left out")
    if claimed is not None and claimed not in (edges, found.listed):
        if claimed > found.listed and claimed != 2 * edges and not whole:
            cut = f"it lists {found.listed:,} of {claimed:,} edges"
        else:
            oddities.append(f"the header counts {claimed:,} edges but the file has {edges:,}")
    notes = [f"{CUT_OFF}: {cut}"] if cut else []
    return Graph._of(found.adjacency, labels, notes + ["; ".join(oddities)] * bool(oddities), weights)
