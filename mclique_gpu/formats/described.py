"""What GML and GraphML share: vertices with an identifier and attributes, and edges between identifiers."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.assembling import assemble
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import collect
from mclique_gpu.support.validation import finite_number

MAX_NESTING = 200


@dataclass
class Description:
    vertices: dict[Hashable, dict[str, Any]] = field(default_factory=dict)  # attributes, by lower-case name
    ends: list[Hashable] = field(default_factory=list)
    arcs: bool = False
    graphs: int = 0
    cut: str | None = None

    def add_vertex(self, identifier: Hashable | None, attributes: dict[str, Any]) -> None:
        if identifier is None or identifier in self.vertices:
            raise InputError("a node has no id" if identifier is None else f"two nodes have the id {identifier!a:.40}")
        self.vertices[identifier] = attributes

    def add_edge(self, source: Hashable | None, target: Hashable | None) -> None:
        if source is None or target is None:
            raise InputError("an edge lacks its source or its target")
        self.ends += source, target

    def graph(self, *label_attributes: str) -> Graph:
        """The labels are the first of those attributes that tells all vertices apart, or else the identifiers."""
        if not self.graphs:
            raise InputError("cut off before its graph" if self.cut else "it holds no graph")
        remarks = [f"it holds {self.graphs:,} graphs, and the first was read"] * (self.graphs > 1)
        numbers = {identifier: number for number, identifier in enumerate(self.vertices)}
        pairs = np.array([numbers.setdefault(end, len(numbers)) for end in self.ends], np.int64).reshape(-1, 2)
        if undeclared := len(numbers) - len(self.vertices):
            remarks.append(f"{undeclared:,} vertices of its edges were not declared")
        attributes, labels = [self.vertices.get(identifier, {}) for identifier in numbers], tuple(numbers)
        for name in reversed(label_attributes):
            values = tuple(each.get(name) for each in attributes)
            labels = values if None not in values and len(set(values)) == len(values) else labels
        weights = [finite_number(each.get("weight", 1)) for each in attributes]
        if None in weights:
            raise InputError(f"the weight of vertex {labels[weights.index(None)]!a:.40} must be a finite number")
        weighted = any("weight" in each for each in attributes)
        given = tuple(weight or 0 for weight in weights) if weighted else None
        return assemble(
            collect(len(labels), [pairs]), labels, arcs=self.arcs, weights=given, remarks=remarks, cut=self.cut
        )
