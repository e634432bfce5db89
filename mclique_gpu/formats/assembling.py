"""The last step of every reader: a graph, with notes on all that was odd or doubtful in its file."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from mclique_gpu.formats.values import Sieve
from mclique_gpu.graph import Graph, Weights
from mclique_gpu.graph.adjacency import Collected

# Each begins a note that is a warning.
_CUT_OFF, _DOUBT = "the file looks cut off: ", "check the reading: "
UNNAMED_VERTICES = "of the vertices that it counts are in no row, and were left out (--vertices lists them all)"


class Loaded(NamedTuple):
    graph: Graph
    format: str
    account: Any = None  # of a table


def is_warning(note: str) -> bool:
    return note.startswith((_CUT_OFF, _DOUBT))


def noted(graph: Graph, remarks: Iterable[str] = (), doubts: Iterable[str] = ()) -> Graph:
    """A doubt says what was assumed, and which option settles it."""
    more = [*(_DOUBT + doubt for doubt in doubts), *remarks]
    edges = graph._rule or graph._adjacency
    return Graph._of(edges, graph.vertices, [*graph.notes, *more], graph.weights, graph._loops) if more else graph


def relabelled(graph: Graph, labels: Sequence[Hashable]) -> Graph:
    return Graph._of(graph._adjacency, labels, graph.notes, graph.weights, graph._loops)


def _oddities(found: Collected, arcs: bool, unnamed: int) -> Iterator[str]:
    edges = found.adjacency.edge_count
    repeats, hint = found.listed - found.loops - edges, " (--mutual keeps only the arcs that go both ways)"
    if found.one_way:
        yield f"{found.one_way:,} arcs go only one way, and were left out"
    if arcs and found.one_way is None:
        yield f"its arcs were read as undirected edges{hint}"
    if found.loops:
        yield f"{found.loops:,} self loops were left out"
    if repeats > 0 and not arcs and found.one_way is None:
        yield f"{repeats:,} repeated edges were left out{hint if repeats < edges else ''}"
    if unnamed:
        yield f"{unnamed:,} {UNNAMED_VERTICES}" if unnamed > 0 else f"it has {-unnamed:,} more vertices than it counts"


def assemble(
    found: Collected,
    labels: Sequence[Hashable],
    *,
    claimed: int | None = None,
    claimed_vertices: int | None = None,
    arcs: bool = False,
    weights: Weights = None,
    remarks: Iterable[str] = (),
    doubts: Iterable[str] = (),
    cut: str | None = None,
    whole: bool = False,
) -> Graph:
    """`claimed` is the header's edge count. `cut` is a sign that the file ends early, and `whole` says it cannot."""
    edges, unnamed = found.adjacency.edge_count, 0 if claimed_vertices is None else claimed_vertices - len(labels)
    oddities = [*remarks, *_oddities(found, arcs, unnamed)]
    if found.one_way and not edges:
        doubts = [*doubts, "no arc goes both ways, so it may list each edge once (leave out --mutual)"]
    if claimed is not None and claimed not in (edges, found.listed):
        if claimed > found.listed and claimed != 2 * edges and not whole:
            cut = f"it lists {found.listed:,} of {claimed:,} edges"
        else:
            oddities.append(f"the header counts {claimed:,} edges but the file has {edges:,}")
    graph = Graph._of(found.adjacency, labels, [_CUT_OFF + cut] if cut else [], weights, found.looped)
    return noted(graph, (["; ".join(oddities)] if oddities else []), doubts)


def assemble_matrix(
    found: Collected, labels: Sequence[Hashable], sieve: Sieve, cut: str | None = None, doubts: Sequence[str] = ()
) -> Graph:
    """A diagonal that is full, as among correlations, has no loops."""
    edges, full = found.adjacency.edge_count, found.loops == len(labels) or sieve.active
    arcs = not cut and found.listed - found.loops < 2 * edges
    found = found._replace(listed=edges, loops=0, looped=()) if full else found._replace(listed=found.loops + edges)
    return assemble(found, labels, arcs=arcs, cut=cut, doubts=[*doubts, *sieve.doubts(found.adjacency, of_matrix=True)])
