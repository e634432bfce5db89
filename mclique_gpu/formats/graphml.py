"""GraphML, streamed through expat."""

import re
from typing import Any
from xml.parsers import expat

from mclique_gpu.errors import InputError
from mclique_gpu.formats.described import MAX_NESTING, Description
from mclique_gpu.graph import Graph

_START = re.compile(rb"(?i)<(?:\?xml|!doctype|!--|(?:\w+:)?graphml)")


def recognises(text: bytes) -> bool:
    return re.search(rb"(?i)<(\w+:)?graphml\b", text[: 2**16]) is not None


class _Reader:
    def __init__(self) -> None:
        self.found = Description()
        self._open: list[tuple[str, dict[str, Any]]] = []  # elements, with a node's attributes or a value's text
        self._names: dict[str | None, str] = {}  # of the keys
        self._defaults: dict[str, str] = {}
        self._directed = False

    def begin(self, tag: str, given: dict[str, str]) -> None:
        if len(self._open) > MAX_NESTING:
            raise InputError(f"elements are nested deeper than the limit of {MAX_NESTING}")
        found, tag = self.found, tag.rpartition(":")[2].lower()
        given = {name.lower(): value for name, value in given.items()}
        kept: dict[str, Any] = {}
        if tag == "graph" and len(self._open) == 1:
            found.graphs += 1
            self._directed = given.get("edgedefault", "").lower() == "directed"
        elif tag == "key" and given.get("for", "all").lower() in ("node", "all"):
            kept["name"] = self._names[given.get("id")] = given.get("attr.name", given.get("id", "")).lower()
        elif tag in ("data", "default"):
            kept = {"name": self._names.get(given.get("key")), "text": []}
        elif found.graphs == 1 and self._open[-1][0] == "graph":
            if tag == "node":
                found.add_vertex(given.get("id"), kept := dict(self._defaults))
            elif tag == "edge":
                found.add_edge(given.get("source"), given.get("target"))
                found.arcs |= given.get("directed", str(self._directed)).lower() == "true"
            elif tag == "hyperedge":
                raise InputError("it has a hyperedge, which a graph cannot")
        self._open.append((tag, kept))

    def text(self, text: str) -> None:
        if self._open[-1][0] in ("data", "default"):
            self._open[-1][1]["text"].append(text)

    def end(self, _: str) -> None:
        tag, kept = self._open.pop()
        parent, values = self._open[-1] if self._open else ("", {})
        if tag == "data" and parent == "node" and kept["name"]:
            values[kept["name"]] = "".join(kept["text"]).strip()
        elif tag == "default" and parent == "key" and values:
            self._defaults[values["name"]] = "".join(kept["text"]).strip()

    @property
    def inside(self) -> bool:
        return bool(self._open)


def _refuse_entity(*_: object) -> None:
    raise InputError("it declares an XML entity, which could expand without limit")


def read(content: bytes) -> Graph:
    start = match.start() if (match := _START.search(content)) else 0
    reader, parser = _Reader(), expat.ParserCreate("utf-8")
    parser.StartElementHandler, parser.EndElementHandler = reader.begin, reader.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = reader.text, _refuse_entity
    try:
        parser.Parse(content[start:].rstrip().removesuffix(b"```"), False)
    except (expat.ExpatError, InputError) as error:
        number = parser.CurrentLineNumber + content.count(b"\n", 0, start)
        cause = (
            f"not well-formed XML: {expat.ErrorString(error.code)}" if isinstance(error, expat.ExpatError) else error
        )
        raise InputError(f"line {number}: {cause}") from None
    found = reader.found
    found.cut = "its last element is never closed" if reader.inside else None
    # igraph and others number their nodes n0, n1 and so on, and keep the user's names apart.
    numbered = all(identifier == f"n{place}" for place, identifier in enumerate(found.vertices))
    return found.graph(*("name", "label") * numbered)
