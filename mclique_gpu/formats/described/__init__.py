"""Formats that describe vertices with an identifier and attributes, and edges between identifiers."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.assembling import assemble
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables.cells import labels_of
from mclique_gpu.formats.values import Sieve
from mclique_gpu.graph import Graph, Weights
from mclique_gpu.graph.adjacency import collect
from mclique_gpu.support.validation import finite_number

MAX_NESTING = 200


@dataclass
class Description:
    options: ReadingOptions
    declares: bool = True  # Its format lists the vertices apart from the edges, and each edge once.
    vertices: dict[Hashable, dict[str, Any]] = field(default_factory=dict)  # attributes, by lower-case name
    ends: list[Hashable] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    arcs: bool = False
    graphs: int = 1
    cut: str | None = None

    def __post_init__(self) -> None:
        self._sieve = Sieve(self.options)

    def add_vertex(self, identifier: Hashable | None, attributes: dict[str, Any]) -> None:
        if identifier is None or identifier in self.vertices:
            raise InputError("a node has no id" if identifier is None else f"two nodes have the id {identifier!a:.40}")
        self.vertices[identifier] = attributes

    def add_edge(self, source: Any, target: Any, attributes: Mapping[Any, Any], default: float = math.nan) -> None:
        """`default` is its value if the attributes have none."""
        if source is None or target is None:
            raise InputError("an edge lacks its source or its target")
        self.ends += source, target
        self.values.append(self._sieve.value_in(attributes, default) if attributes else default)

    def _numbered(self) -> tuple[dict[Hashable, int], np.ndarray]:
        numbers = {identifier: number for number, identifier in enumerate(self.vertices)}
        try:
            return numbers, np.array([numbers.setdefault(end, len(numbers)) for end in self.ends], np.int64)
        except TypeError as error:
            raise InputError(f"an edge must be a pair of hashable labels ({error})") from None

    def _weights(self, attributes: list[dict[str, Any]], labels: Sequence[Hashable]) -> Weights:
        weights = [finite_number(each.get("weight", 1)) for each in attributes]
        if None in weights:
            raise InputError(f"the weight of vertex {labels[weights.index(None)]!a:.40} must be a finite number")
        return tuple(weight or 0 for weight in weights) if any("weight" in each for each in attributes) else None

    def graph(self, *label_attributes: str, as_numbers: bool = False) -> Graph:
        """The labels are the first of those attributes that tells all vertices apart, or else the identifiers.

        With `as_numbers`, they become integers if all of them are written as such.
        """
        if not self.graphs:
            raise InputError("cut off before its graph" if self.cut else "it holds no graph")
        remarks = [f"it holds {self.graphs:,} graphs, and the first was read"] if self.graphs > 1 else []
        numbers, ends = self._numbered()
        if self.declares and (undeclared := len(numbers) - len(self.vertices)):
            remarks.append(f"{undeclared:,} vertices of its edges were not declared")
        attributes = [self.vertices.get(identifier, {}) for identifier in numbers]
        choices = (tuple(each.get(name) for each in attributes) for name in label_attributes)
        labels = next((each for each in choices if len(set(each) - {None}) == len(each)), tuple(numbers))
        labels = labels_of(list(map(str, labels))) if as_numbers else labels
        pairs = self._sieve.pairs(ends.reshape(-1, 2), np.array(self.values))
        found = collect(len(labels), [pairs], self.options.mutual and (self.arcs or not self.declares))
        if not self.declares:
            found = found._replace(listed=found.loops + found.adjacency.edge_count)
        weights, doubts = self._weights(attributes, labels), self._sieve.doubts(found.adjacency)
        return assemble(found, labels, arcs=self.arcs, weights=weights, remarks=remarks, doubts=doubts, cut=self.cut)
