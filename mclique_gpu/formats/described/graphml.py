"""GraphML."""

import re
from typing import Any

from mclique_gpu.errors import InputError
from mclique_gpu.formats.described import markup
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.graph import Graph


def recognises(text: bytes) -> bool:
    return re.search(rb"(?i)<(\w+:)?graphml\b", text[: 2**16]) is not None


class _Reader(markup.Reader):
    def __init__(self, options: ReadingOptions) -> None:
        super().__init__(options)
        self._names: dict[tuple[str, str | None], str] = {}  # of the keys, by their owner's tag and their id
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._directed = False

    def begin(self, tag: str, given: dict[str, str]) -> dict[str, Any]:
        found, parent = self.found, self.open[-1][0] if self.open else ""
        if tag == "graph" and len(self.open) == 1:
            found.graphs += 1
            self._directed = given.get("edgedefault", "").lower() == "directed"
        elif tag == "key":
            name = given.get("attr.name", given.get("id", "")).lower()
            owners = [each for each in self._defaults if given.get("for", "all").lower() in (each, "all")]
            self._names |= {(owner, given.get("id")): name for owner in owners}
            return {"name": name, "owners": owners}
        elif tag in ("data", "default"):
            return {"name": self._names.get((parent, given.get("key"))), "text": []}
        elif found.graphs == 1 and parent == "graph":
            if tag == "hyperedge":
                raise InputError("it has a hyperedge, which a graph cannot")
            kept: dict[str, Any] = {"attributes": dict(self._defaults.get(tag, {}))}
            if tag == "node":
                found.add_vertex(given.get("id"), kept["attributes"])
            elif tag == "edge":
                kept["ends"] = given.get("source"), given.get("target")
                found.arcs |= given.get("directed", str(self._directed)).lower() == "true"
            return kept
        return {}

    def end(self, tag: str, kept: dict[str, Any]) -> None:
        parent = self.open[-1][1] if self.open else {}
        if "ends" in kept:
            self.found.add_edge(kept["ends"][0], kept["ends"][1], kept["attributes"])
        elif tag == "data" and kept["name"] and "attributes" in parent:
            parent["attributes"][kept["name"]] = "".join(kept["text"]).strip()
        elif tag == "default":
            for owner in parent.get("owners", ()):
                self._defaults[owner][parent["name"]] = "".join(kept["text"]).strip()


def read(content: bytes, options: ReadingOptions) -> Graph:
    found = _Reader(options).parse(content)
    # igraph and others number their nodes n0, n1 and so on, and keep the user's names apart.
    numbered = all(identifier == f"n{place}" for place, identifier in enumerate(found.vertices))
    return found.graph(*("name", "label") * numbered)
