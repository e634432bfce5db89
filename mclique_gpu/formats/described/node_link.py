"""Lists of nodes and of links, as NetworkX, D3, Gephi and Cytoscape write them in JSON."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

from mclique_gpu.errors import InputError
from mclique_gpu.formats.described import Description
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.graph import Graph

_LINKS = ("links", "edges", "adjacency")
_IDENTIFIERS = ("id", "key", "name", "label")
_ENDS = [("source", "target"), ("from", "to")]


def hashable(value: Any) -> Any:
    """JSON writes a tuple as a list."""
    if isinstance(value, list):
        return tuple(map(hashable, value))
    return value if isinstance(value, Hashable) else None


def _body(source: Mapping[Any, Any]) -> Any:
    inner = source.get("elements", source.get("graph"))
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
    if not isinstance(items, list):
        raise InputError(f"its {name} are not a list")
    return items


def _links(body: Mapping[Any, Any], identifiers: list[Hashable], options: ReadingOptions) -> Iterator[tuple[Any, ...]]:
    """Each with its two ends, its attributes, and perhaps its value."""
    for identifier, others in zip(identifiers, _list(body, "adjacency"), strict=False):
        if not (isinstance(others, list) and all(isinstance(each, Mapping) for each in others)):
            raise InputError("its adjacency must have a list of nodes for each node")
        yield from ((identifier, each.get("id"), each) for each in others)
    chosen = [tuple(str(name).lower() for name in options.columns[:2])] if options.columns else []
    for link in _list(body, "links") + _list(body, "edges"):
        if isinstance(link, list) and len(link) in (2, 3):
            yield (
                link[0],
                link[1],
                link[2]
                if isinstance(link[-1], Mapping) and link[2:]
                else dict(zip(["weight"], link[2:], strict=False)),
            )
            continue
        attributes = _attributes(link) if isinstance(link, Mapping) else {}
        if not (names := next((pair for pair in chosen + _ENDS if pair[0] in attributes), None)):
            raise InputError(f"a link has no source and target: {link!a:.80}; name their keys with --columns")
        ends = [attributes.get(name) for name in names]
        yield *(end.get("id") if isinstance(end, Mapping) else end for end in ends), attributes


def read(source: Mapping[Any, Any], options: ReadingOptions) -> Graph:
    body, found = _body(source), Description(options)
    nodes = [_attributes(each) if isinstance(each, Mapping) else {"id": each} for each in _list(body, "nodes")]
    key = next((name for name in _IDENTIFIERS if all(name in node for node in nodes)), None)
    for place, node in enumerate(nodes):
        kept = {name: hashable(node[name]) for name in ("name", "label", "weight") if node.get(name) is not None}
        found.add_vertex(hashable(node[key]) if key else place, kept)
    identifiers, printed = list(found.vertices), {str(each): each for each in found.vertices}
    for one, other, attributes in _links(body, identifiers, options):
        found.add_edge(hashable(one), hashable(other), attributes)
    if nodes and not all(end in found.vertices for end in found.ends):
        if all(str(end) in printed for end in found.ends):  # Cytoscape's ids are text, and NetworkX leaves the ends.
            found.ends = [printed[str(end)] for end in found.ends]
        elif all(type(end) is int and 0 <= end < len(nodes) for end in found.ends):  # D3 counts the nodes.
            found.ends = [identifiers[end] for end in found.ends if isinstance(end, int)]
    found.arcs, found.declares = source.get("directed") is True, bool(nodes) and "adjacency" not in body
    return found.graph(*("name", "label") * ("elements" in source or "attributes" in source))
