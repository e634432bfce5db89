"""Graphs from other libraries' objects. None of those libraries is imported here."""

import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import collect
from mclique_gpu.graph.matrices import on_the_host


class Converted(NamedTuple):
    graph: Graph
    attribute: Callable[[Any], list[Any]] = lambda _: []  # a vertex attribute's values by its name; None where missing


def _is(source: Any, library: str) -> bool:
    return isinstance(source, getattr(sys.modules.get(library), "Graph", ()))


def _directed(either_arc: str, both_arcs: str) -> InputError:
    return InputError(
        f"the graph is directed: pass `{either_arc}` if one arc makes an edge, or `{both_arcs}` if both are needed"
    )


def _from_networkx(source: Any) -> Converted:
    if source.is_directed():
        raise _directed("G.to_undirected()", "G.to_undirected(reciprocal=True)")
    return Converted(Graph(source.edges(), source), lambda name: [values.get(name) for values in source.nodes.values()])


def _from_igraph(source: Any) -> Converted:
    if source.is_directed():
        raise _directed("g.as_undirected()", "g.as_undirected('mutual')")
    count, known = source.vcount(), source.vs.attributes()
    names = tuple(source.vs["name"]) if "name" in known else ()
    adjacency = collect(count, [np.array(source.get_edgelist(), np.int64).reshape(-1, 2)]).adjacency
    graph = Graph._of(adjacency, names if len(set(names)) == count else range(count))
    return Converted(graph, lambda name: source.vs[name] if name in known else [])


def _from_array(entries: np.ndarray) -> Graph:
    if entries.shape == (2, 2) and entries.dtype.kind in "iuf" and not np.isin(entries, (0, 1)).all():
        raise InputError("a 2 by 2 array could be two edges or a matrix: pass Graph(it) or Graph.from_adjacency(it)")
    if entries.ndim != 2 or entries.shape[1] != 2 or (len(entries) == 2 and entries.dtype.kind in "biuf"):
        return Graph.from_adjacency(entries)
    if entries.dtype.kind not in "iu":
        return Graph(entries)
    labels, numbers = np.unique(entries, return_inverse=True)
    return Graph._of(collect(len(labels), [numbers.reshape(-1, 2)]).adjacency, tuple(labels.tolist()))


def convert(source: Any) -> Converted:
    if _is(source, "networkx"):
        return _from_networkx(source)
    return _from_igraph(source) if _is(source, "igraph") else Converted(_from_plain(source))


def _from_plain(source: Any) -> Graph:
    if isinstance(source, Graph):
        return source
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
