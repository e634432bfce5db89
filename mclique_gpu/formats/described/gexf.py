"""Gephi's GEXF, and Cytoscape's XGMML, which has the same nodes and edges."""

import re
from typing import Any

from mclique_gpu.formats.described import markup
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.graph import Graph

_PLAIN_WEIGHT = 1.0  # Gephi leaves it out.


def recognises(text: bytes) -> bool:
    return re.search(rb"(?i)<(\w+:)?gexf\b|<graph\b[^>]{0,2000}xgmml", text[: 2**16]) is not None


class _Reader(markup.Reader):
    def __init__(self, options: ReadingOptions) -> None:
        super().__init__(options)
        self._titles: dict[tuple[str, str | None], str] = {}  # of the attributes, by their owner's tag and their id
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._kind = "undirected"

    def _begin_item(self, tag: str, given: dict[str, str]) -> dict[str, Any]:
        attributes = self._defaults[tag] | given
        if tag == "node":
            self.found.add_vertex(given.get("id"), attributes)
        else:
            self.found.arcs |= given.get("type", self._kind).lower() == "directed"
        return {"owner": tag, "attributes": attributes}

    def _take_value(self, given: dict[str, str]) -> None:
        parent_tag, parent = self.open[-1] if self.open else ("", {})
        if "attributes" in parent and "value" in given:
            title = self._titles.get((parent["owner"], given.get("for", given.get("id"))), given.get("for", ""))
            name = title if parent_tag == "attvalues" else given.get("name", title).lower()
            if name not in ("source", "target"):
                parent["attributes"][name] = given["value"]

    def begin(self, tag: str, given: dict[str, str]) -> dict[str, Any]:
        parent = self.open[-1][1] if self.open else {}
        if tag == "graph" and len(self.open) <= 1:
            self.found.graphs += 1
            self._kind = given.get("defaultedgetype", "directed" if given.get("directed") == "1" else "undirected")
        elif tag == "attributes":
            return {"owner": given.get("class", "node").lower()}
        elif tag == "attribute" and "owner" in parent:
            title = self._titles[parent["owner"], given.get("id")] = given.get("title", "").lower()
            return parent | {"title": title}
        elif tag == "default" and "title" in parent:
            return parent | {"text": []}
        elif tag in self._defaults and self.found.graphs == 1 and "xlink:href" not in given:
            return self._begin_item(tag, given)
        elif tag in ("attvalue", "att"):
            self._take_value(given)
        return parent if tag == "attvalues" else {}

    def end(self, tag: str, kept: dict[str, Any]) -> None:
        if tag == "edge" and kept:
            attributes = kept["attributes"]
            self.found.add_edge(attributes.get("source"), attributes.get("target"), attributes, _PLAIN_WEIGHT)
        elif tag == "default" and kept:
            self._defaults.get(kept["owner"], {})[kept["title"]] = "".join(kept["text"]).strip()


def read(content: bytes, options: ReadingOptions) -> Graph:
    return _Reader(options).parse(content).graph("label", as_numbers=True)
