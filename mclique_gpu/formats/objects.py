"""Graphs from Python's collections and other libraries' objects. None of those libraries is imported here."""

import sys
from collections.abc import Callable, Hashable, Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats import arrays, containers, name_lists, tables
from mclique_gpu.formats.assembling import noted
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables import frames
from mclique_gpu.formats.values import Sieve, number_in, refuse_threshold
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import collect
from mclique_gpu.graph.matrices import on_the_host


class Converted(NamedTuple):
    graph: Graph
    attribute: Callable[[Any], list[Any]] = lambda _: []  # a vertex attribute's values by its name; None where missing


def _is(source: Any, library: str, *classes: str) -> bool:
    return any(isinstance(source, getattr(sys.modules.get(library), name, ())) for name in classes)


def _graph_of(
    labels: Sequence[Hashable], pairs: Any, attributes: Iterable[Any], options: ReadingOptions, undirecting: str
) -> Graph:
    """`attributes` has each edge's, or its value. `undirecting` is the call that a directed graph would need."""
    if undirecting and not options.mutual:
        choices = f"`{undirecting}` if one arc makes an edge, or mutual=True if it must be reciprocal"
        raise InputError(f"the graph is directed: pass {choices}")
    sieve, pairs = Sieve(options), np.array(pairs, np.int64).reshape(-1, 2)
    if sieve.active:
        values = [sieve.value_in(each) if isinstance(each, dict) else number_in(each) for each in attributes]
        pairs = sieve.pairs(pairs, np.array(values, float))
    found = collect(len(labels), [pairs], bool(undirecting))
    return noted(Graph._of(found.adjacency, labels, loops=found.looped), doubts=sieve.doubts(found.adjacency))


def _from_networkx(source: Any, options: ReadingOptions) -> Converted:
    numbers = {label: number for number, label in enumerate(source)}
    ends, attributes = (
        [numbers[end] for edge in source.edges() for end in edge],
        map(itemgetter(2), source.edges(data=True)),
    )
    graph = _graph_of(tuple(numbers), ends, attributes, options, ("G.to_undirected()" if source.is_directed() else ""))
    return Converted(graph, lambda name: [values.get(name) for values in source.nodes.values()])


def _from_igraph(source: Any, options: ReadingOptions) -> Converted:
    count, known, attributes = source.vcount(), source.vs.attributes(), (edge.attributes() for edge in source.es)
    names = tuple(source.vs["name"]) if "name" in known else ()
    labels = names if len(set(names)) == count else range(count)
    graph = _graph_of(
        labels, source.get_edgelist(), attributes, options, ("g.as_undirected()" if source.is_directed() else "")
    )
    return Converted(graph, lambda name: source.vs[name] if name in known else [])


def _from_rustworkx(source: Any, options: ReadingOptions) -> Converted:
    """The labels are the nodes' payloads if those tell them apart, and else their indices."""
    indices, payloads = list(source.node_indices()), source.nodes()
    usable = all(isinstance(each, Hashable) and each is not None for each in payloads)
    labels = tuple(payloads if usable and len(set(payloads)) == len(payloads) else indices)
    undirecting = "graph.to_undirected()" if _is(source, "rustworkx", "PyDiGraph") else ""
    graph = _graph_of(labels, np.searchsorted(indices, list(source.edge_list())), source.edges(), options, undirecting)
    return Converted(graph, lambda name: [each.get(name) if isinstance(each, dict) else None for each in payloads])


def _from_plain(source: Any, options: ReadingOptions) -> Graph:
    if isinstance(source, Graph):
        refuse_threshold(options, "; pass the threshold when it is read")
        return source
    if _is(source, "networkx.classes.reportviews", "NodeView", "NodeDataView", "DiDegreeView"):
        raise InputError(f"a {type(source).__name__} holds no edges: pass the graph itself")
    if _is(source, "pandas", "DataFrame", "Series"):
        return tables.read(frames.of_pandas(source), options).graph
    if _is(source, "polars", "DataFrame", "LazyFrame"):
        return tables.read(frames.of_polars(source), options).graph
    if _is(source, "pyarrow", "Table"):
        return tables.read(frames.of_arrow(source), options).graph
    source = on_the_host(source)
    if hasattr(source, "tocoo") or isinstance(source, np.ndarray):
        return arrays.read(source, options)
    if hasattr(source, "__array__"):
        return arrays.read(np.asarray(source), options)
    if isinstance(source, Iterable) and not isinstance(source, bytes | bytearray):
        return containers.read(source, options)
    raise InputError(
        f"cannot solve a {type(source).__name__}: pass a path, a built-in name, a Graph, "
        "a NetworkX, igraph or rustworkx graph, a data frame, an adjacency matrix or a list of edges"
    )


def convert(source: Any, options: ReadingOptions) -> Converted:
    if type(source) is np.ndarray:  # A loop over small matrices would notice all the other questions.
        return Converted(arrays.read(source, options))
    if _is(source, "networkx", "Graph"):
        return _from_networkx(source, options)
    if _is(source, "igraph", "Graph"):
        return _from_igraph(source, options)
    if _is(source, "rustworkx", "PyGraph", "PyDiGraph"):
        return _from_rustworkx(source, options)
    return Converted(_from_plain(source, options))


def with_all_vertices(converted: Converted, options: ReadingOptions) -> Converted:
    given, graph = converted.graph, name_lists.with_all_vertices(converted.graph, options)
    return Converted(
        graph,
        lambda name: list(map(dict(zip(given.vertices, converted.attribute(name), strict=False)).get, graph.vertices)),
    )
