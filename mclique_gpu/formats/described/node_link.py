"""Lists of nodes and of links, as NetworkX, D3, Gephi and Cytoscape write them in JSON."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

from mclique_gpu.errors import InputError
from mclique_gpu.formats import decoding
from mclique_gpu.formats.described import Description
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.graph import Graph

_LINKS = ("links", "edges", "adjacency")
_SYNONYMS = dict.fromkeys(["V", "vertices", "Vertices", "Nodes"], "nodes") | {"Edges": "edges"}
_IDENTIFIERS = ("id", "key", "name", "label")
_BYTES_FOR_A_NODE = 400
_ENDS = [("source", "target"), ("from", "to")]


def hashable(value: Any) -> Any:
    """JSON writes a tuple as a list."""
    if isinstance(value, list):
        return tuple(map(hashable, value))
    return value if isinstance(value, Hashable) else None


def _body(source: Mapping[Any, Any]) -> Any:
    """Its keys may also be the V and E of a textbook."""
    source = {_SYNONYMS.get(key, key): value for key, value in source.items()}
    source = {"nodes": source["nodes"], "edges": source["E"]} if source.keys() == {"nodes", "E"} else source
    inner: Any = source.get("elements", source.get("graph"))
    if are_elements(inner):
        is_edge = ["source" in each["data"] for each in inner]
        return {
            name: [each for each, own in zip(inner, is_edge, strict=True) if own == (name == "edges")]
            for name in ("nodes", "edges")
        }
    return inner if "nodes" not in source and isinstance(inner, Mapping) and "nodes" in inner else source


def are_elements(items: Any) -> bool:
    """Cytoscape's one list of nodes and edges."""
    return (
        isinstance(items, list)
        and bool(items)
        and all(isinstance(each, Mapping) and isinstance(each.get("data"), Mapping) for each in items)
    )


def recognises(source: Mapping[Any, Any]) -> bool:
    body = _body(source)
    lists = [body[name] for name in ("nodes", *_LINKS) if name in body]
    nested = any(isinstance(each, list) and (not each or isinstance(each[0], Mapping | list)) for each in lists)
    return nested and any(name in body for name in _LINKS)


def _attributes(item: Mapping[Any, Any]) -> dict[str, Any]:
    inner = [item[name] for name in ("data", "attributes", "metadata") if isinstance(item.get(name), Mapping)]
    return {str(name).lower(): value for part in (*inner, item) for name, value in part.items()}


def _list(body: Mapping[Any, Any], name: str) -> list[Any]:
    items = body.get(name, [])
    if name == "nodes" and isinstance(items, Mapping):
        return [{**(each if isinstance(each, Mapping) else {}), "id": key} for key, each in items.items()]
    if name == "nodes" and type(items) is int:  # They are counted, and the links tell from where.
        decoding.require_room(_BYTES_FOR_A_NODE * items, f"a graph of {items:,} vertices")
        first = not any(0 in link[:2] for link in _list(body, "edges") if isinstance(link, list))
        return list(range(first, first + items))
    if not isinstance(items, list):
        raise InputError(f"its {name} are not a list")
    return items


def _link(link: Any, end_names: list[Any]) -> tuple[Any, Any, Any]:
    """Return its two ends and its attributes."""
    if isinstance(link, list) and len(link) in (2, 3):
        has_attributes = link[2:] and isinstance(link[2], Mapping)
        return link[0], link[1], link[2] if has_attributes else dict(zip(["weight"], link[2:], strict=False))
    attributes = _attributes(link) if isinstance(link, Mapping) else {}
    if not (names := next((pair for pair in end_names if pair[0] in attributes), None)):
        raise InputError(f"a link has no source and target: {link!a:.80}; name their keys with --columns")
    one, other = (end.get("id") if isinstance(end, Mapping) else end for end in map(attributes.get, names))
    return one, other, attributes


def _links(body: Mapping[Any, Any], identifiers: list[Hashable], options: ReadingOptions) -> Iterator[tuple[Any, ...]]:
    for identifier, others in zip(identifiers, _list(body, "adjacency"), strict=False):
        if not (isinstance(others, list) and all(isinstance(each, Mapping) for each in others)):
            raise InputError("its adjacency must have a list of nodes for each node")
        yield from ((identifier, each.get("id"), each) for each in others)
    chosen = [tuple(str(name).lower() for name in options.columns[:2])] if options.columns else []
    yield from (_link(link, chosen + _ENDS) for link in _list(body, "links") + _list(body, "edges"))


def _matched(ends: list[Any], identifiers: list[Hashable]) -> list[Any]:
    """Cytoscape's ids are text while NetworkX leaves the ends as they are, and D3's ends count the nodes."""
    printed = {str(each): each for each in identifiers}
    if not identifiers or set(ends) <= set(identifiers):
        return ends
    if all(str(end) in printed for end in ends):
        return [printed[str(end)] for end in ends]
    are_places = all(type(end) is int and 0 <= end < len(identifiers) for end in ends)
    return [identifiers[end] for end in ends] if are_places else ends


def _add_nodes(found: Description, items: list[Any]) -> None:
    nodes = [_attributes(each) if isinstance(each, Mapping) else {"id": each} for each in items]
    key = next((name for name in _IDENTIFIERS if all(name in node for node in nodes)), None)
    for place, node in enumerate(nodes):
        kept = {name: hashable(node[name]) for name in ("name", "label", "weight") if node.get(name) is not None}
        found.add_vertex(hashable(node[key]) if key else place, kept)


def read(source: Mapping[Any, Any], options: ReadingOptions) -> Graph:
    body, found = _body(source), Description(options)
    _add_nodes(found, _list(body, "nodes"))
    for one, other, attributes in _links(body, list(found.vertices), options):
        found.add_edge(hashable(one), hashable(other), attributes)
    found.ends = _matched(found.ends, list(found.vertices))
    found.arcs = source.get("directed", options.mutual) is True
    found.declares = bool(found.vertices) and "adjacency" not in body
    return found.graph(*("name", "label") * ("elements" in source or "attributes" in source))
