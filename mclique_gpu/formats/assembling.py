"""The last step of every reader: a graph, with notes on all that was odd or doubtful in its file."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from mclique_gpu.formats.values import Sieve
from mclique_gpu.graph import Graph, Weights
from mclique_gpu.graph.adjacency import Collected

# Each begins a note that is a warning.
_CUT_OFF, _DOUBT = "the file looks cut off: ", "check the reading: "


class Reading(NamedTuple):
    graph: Graph
    format: str


def is_warning(note: str) -> bool:
    return note.startswith((_CUT_OFF, _DOUBT))


def noted(graph: Graph, remarks: Iterable[str] = (), doubts: Iterable[str] = ()) -> Graph:
    """A doubt says what was assumed, and which option settles it."""
    more = [*(_DOUBT + doubt for doubt in doubts), *remarks]
    return (
        Graph._of(graph._rule or graph._adjacency, graph.vertices, [*graph.notes, *more], graph.weights, graph._loops)
        if more
        else graph
    )


def relabelled(graph: Graph, labels: Sequence[Hashable]) -> Graph:
    return Graph._of(graph._adjacency, labels, graph.notes, graph.weights, graph._loops)


def assemble(
    found: Collected,
    labels: Sequence[Hashable],
    *,
    claimed: int | None = None,
    arcs: bool = False,
    weights: Weights = None,
    remarks: Iterable[str] = (),
    doubts: Iterable[str] = (),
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
    graph = Graph._of(found.adjacency, labels, [_CUT_OFF + cut] if cut else [], weights, found.looped)
    return noted(graph, ["; ".join(oddities)] * bool(oddities), doubts)


def assemble_matrix(
    found: Collected, labels: Sequence[Hashable], sieve: Sieve, cut: str | None = None, doubts: Sequence[str] = ()
) -> Graph:
    """A diagonal that is full, as among correlations, has no loops."""
    edges, full = found.adjacency.edge_count, found.loops == len(labels) or sieve.active
    arcs = not cut and found.listed - found.loops < 2 * edges
    found = Collected(found.adjacency, edges, 0) if full else found._replace(listed=found.loops + edges)
    return assemble(found, labels, arcs=arcs, cut=cut, doubts=[*doubts, *sieve.doubts(found.adjacency, of_matrix=True)])
