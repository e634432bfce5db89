"""The NetworkX backend `mclique`. NetworkX loads it at the first call that asks for it."""

from collections.abc import Hashable, Iterator
from typing import Any

import networkx as nx

from mclique_gpu.errors import InputError
from mclique_gpu.formats import ReadingOptions, objects, weights
from mclique_gpu.listing import cliques
from mclique_gpu.problems.scaling import LARGEST
from mclique_gpu.result import Result
from mclique_gpu.solve import solve

# NetworkX's approximations take no limit. This one keeps a call under about a second, and the seed repeats it.
_APPROXIMATION = {"steps": 2_000_000, "seed": 0, "replicas": 16}

_undirected = nx.utils.not_implemented_for("directed")
_simple = nx.utils.not_implemented_for("multigraph")


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Any:
    """Each function converts for itself, because only it knows which weights it needs."""
    return graph


def convert_to_nx(value: Any, **_: Any) -> Any:
    return value


def can_run(name: str, arguments: Any, keywords: dict[str, Any]) -> bool | str:
    """If not, it says why, and NetworkX turns to its next backend."""
    if name == "max_weight_clique":
        given = {"weight": "weight"} | dict(zip(("G", "weight"), arguments, strict=False)) | keywords
        nodes = () if given["weight"] is None else getattr(given.get("G"), "nodes", {}).values()
        if any(isinstance(weight := values.get(given["weight"]), int) and weight > LARGEST for values in nodes):
            return "a weight does not fit in 64 bits"
    return True


def _converted(graph: Any) -> objects.Converted:
    """NetworkX has just cached the graph itself as its conversion, and would warn of that at the next call."""
    (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).pop("mclique", None)
    return objects.convert(graph, ReadingOptions())


def _approximate(graph: Any, problem: str, options: dict[str, Any]) -> Result:
    return solve(_converted(graph).graph, problem=problem, **options or _APPROXIMATION)


@_undirected
@_simple
def max_clique(G: Any, **options: Any) -> set[Hashable]:
    return set(_approximate(G, "clique", options).vertices)


@_undirected
@_simple
def maximum_independent_set(G: Any, **options: Any) -> set[Hashable]:
    return set(_approximate(G, "independent-set", options).vertices)


@_undirected
@_simple
def large_clique_size(G: Any, **options: Any) -> int:
    return _approximate(G, "clique", options).size


@_undirected
def max_weight_clique(G: Any, weight: str | None = "weight") -> tuple[list[Hashable], int]:
    """Exact. Its errors are of the kinds that NetworkX's own function raises."""
    graph, attribute = _converted(G)
    for node, values in G.nodes.items() if weight is not None else ():
        if weight not in values:
            raise KeyError(f"node {node!r} has no {weight!r}")
        if not isinstance(values[weight], int):
            raise ValueError(f"the {weight!r} of node {node!r} must be an integer")
    given = None if weight is None else weights.of_attribute(graph, attribute(weight))
    try:
        result = solve(graph, "exact", weights=given, seed=0)
    except InputError as error:  # A sum of weights is too large, or the graph is.
        raise NotImplementedError(str(error)) from None
    return result.vertices, int(result.weight)


@_undirected
def find_cliques(G: Any, nodes: list[Hashable] | None = None, **options: Any) -> Iterator[list[Hashable]]:
    graph, required = _converted(G).graph, [] if nodes is None else list(nodes)
    if not graph.is_clique(required):
        raise ValueError(f"the nodes {nodes} are not a clique")
    return cliques(graph, require=required, **options)


@_undirected
def enumerate_all_cliques(G: Any, **options: Any) -> Iterator[list[Hashable]]:
    """They come by rising size, as NetworkX promises."""
    graph, least, most = _converted(G).graph, options.pop("min_size", 1), options.pop("max_size", None)
    for size in range(max(least, 1), (most or graph.vertex_count) + 1):
        if not any(cliques(graph, size, all=True, max_size=size, limit=1)):
            return
        yield from cliques(graph, size, all=True, max_size=size, **options)
