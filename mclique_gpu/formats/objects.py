"""Graphs from other libraries' objects. None of those libraries is imported here."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.weights import in_order
from mclique_gpu.graph import Graph, on_the_host
from mclique_gpu.graph.adjacency import collect


def _is(source: Any, library: str) -> bool:
    return isinstance(source, getattr(sys.modules.get(library), "Graph", ()))


def _directed(either_arc: str, both_arcs: str) -> InputError:
    return InputError(
        f"the graph is directed: pass `{either_arc}` if one arc makes an edge, or `{both_arcs}` if both are needed"
    )


def _weighted(graph: Graph, values: list[Any]) -> Graph:
    """A vertex with no value weighs 1."""
    if all(value is None for value in values):
        return graph
    weights = in_order(graph.vertices, [1 if value is None else value for value in values])
    return Graph._of(graph._adjacency, graph.vertices, weights=weights)


def from_networkx(source: Any, attribute: str | None) -> Graph:
    if source.is_directed():
        raise _directed("G.to_undirected()", "G.to_undirected(reciprocal=True)")
    values = [value for _, value in source.nodes(data=attribute)] if attribute else []
    return _weighted(Graph(source.edges(), source), values)


def _from_igraph(source: Any, attribute: str | None) -> Graph:
    if source.is_directed():
        raise _directed("g.as_undirected()", "g.as_undirected('mutual')")
    count, known = source.vcount(), source.vs.attributes()
    names = tuple(source.vs["name"]) if "name" in known else ()
    adjacency = collect(count, [np.array(source.get_edgelist(), np.int64).reshape(-1, 2)]).adjacency
    graph = Graph._of(adjacency, names if len(set(names)) == count else range(count))
    return _weighted(graph, source.vs[attribute] if attribute in known else [])


def _from_array(entries: np.ndarray) -> Graph:
    if entries.shape == (2, 2) and entries.dtype.kind in "iuf" and not np.isin(entries, (0, 1)).all():
        raise InputError("a 2 by 2 array could be two edges or a matrix: pass Graph(it) or Graph.from_adjacency(it)")
    if entries.ndim != 2 or entries.shape[1] != 2 or (len(entries) == 2 and entries.dtype.kind in "biuf"):
        return Graph.from_adjacency(entries)
    if entries.dtype.kind not in "iu":
        return Graph(entries)
    labels, numbers = np.unique(entries, return_inverse=True)
    return Graph._of(collect(len(labels), [numbers.reshape(-1, 2)]).adjacency, tuple(labels.tolist()))


def has_attribute(source: Any, name: Any) -> bool:
    """Whether `name` is that of a vertex attribute of a NetworkX or igraph graph."""
    if not isinstance(name, str):
        return False
    if _is(source, "networkx"):
        return any(name in values for values in source.nodes.values())
    return _is(source, "igraph") and name in source.vs.attributes()


def as_graph(source: Any, attribute: str | None = "weight") -> Graph:
    """`attribute` names the vertex weights, where a library has attributes."""
    if isinstance(source, Graph):
        return source
    if _is(source, "networkx"):
        return from_networkx(source, attribute)
    if _is(source, "igraph"):
        return _from_igraph(source, attribute)
    source = on_the_host(source)
    if hasattr(source, "tocoo"):
        return Graph.from_adjacency(source)
    if hasattr(source, "__array__"):
        return _from_array(np.asarray(source))
    if isinstance(source, Mapping) and all(isinstance(others, Iterable) for others in source.values()):
        return Graph(((vertex, other) for vertex, others in source.items() for other in others), source)
    if isinstance(source, Iterable) and not isinstance(source, bytes | Mapping):
        rows = list(source)
        square = len(rows) > 2 and all(isinstance(row, list) and len(row) == len(rows) for row in rows)
        return Graph.from_adjacency(rows) if square else Graph(rows)
    raise InputError(
        f"cannot solve a {type(source).__name__}: pass a path, a built-in name, a Graph, "
        "a NetworkX or igraph graph, an adjacency matrix or a list of edges"
    )
