"""Graphs and their weights from files and from other libraries' objects, and the files that we write."""

import io
from collections.abc import Iterator
from typing import Any

from mclique_gpu.formats import objects, reading, weights
from mclique_gpu.formats.assembling import noted
from mclique_gpu.formats.options import FORMATS, ReadingOptions
from mclique_gpu.formats.reading import read_graph
from mclique_gpu.formats.weights import WeightSource
from mclique_gpu.graph import Graph, Weights

__all__ = ["FORMATS", "ReadingOptions", "WeightSource", "load", "read_graph", "reusable"]


def load(source: Any, options: ReadingOptions, weight_source: WeightSource = "file") -> tuple[Graph, Weights]:
    """Whatever `solve` takes, as a graph and the weights that the user chose for it."""
    if reading.is_file(source):
        converted = objects.Converted(reading.read(source, options).graph)
    else:
        converted = objects.convert(source, options)
        if options.vertices is not None:
            converted = objects.with_all_vertices(converted, options)
    if not (weight_source is None or (isinstance(weight_source, str) and weight_source in ("file", "none"))):
        converted.graph._require_a_matrix("a search with weights")
    doubts: list[str] = []
    chosen = weights.choose(weight_source, *converted, doubt=doubts.append, is_ordered=options.vertices is not None)
    return noted(converted.graph, doubts=doubts), chosen


class _Rewinding(io.BytesIO):
    def read(self, size: int | None = -1) -> bytes:
        if not (content := super().read(size)):
            self.seek(0)
        return content


def reusable(source: Any) -> Any:
    """An iterator or an open file can be loaded only once, but what this returns any number of times."""
    if reading.is_file(source) and hasattr(source, "read"):
        return _Rewinding(content.encode() if isinstance(content := source.read(), str) else content)
    return list(source) if isinstance(source, Iterator) else source


def _converted(source: Any) -> tuple[Graph, Weights]:
    graph, own_weights = load(source, ReadingOptions())
    return reading.warn_of(graph), own_weights


Graph._convert = staticmethod(_converted)  # `graph/` lies below this package, and cannot import it.
