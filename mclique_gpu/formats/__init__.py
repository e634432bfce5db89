"""Graphs and their weights from files and from other libraries' objects, and the files that we write."""

import os
from typing import Any

from mclique_gpu.formats import objects, reading, weights
from mclique_gpu.formats.reading import FORMATS, ReadingOptions, read_graph
from mclique_gpu.formats.weights import WeightSource
from mclique_gpu.graph import Graph, Weights

__all__ = ["FORMATS", "ReadingOptions", "WeightSource", "load", "read_graph"]


def load(source: Any, options: ReadingOptions, weight_source: WeightSource = "file") -> tuple[Graph, Weights]:
    """Whatever `solve` takes, as a graph and the weights that the user chose for it."""
    if isinstance(source, str | os.PathLike):
        converted = objects.Converted(reading.read(source, options).graph)
    else:
        converted = objects.convert(source)
    return converted.graph, weights.choose(weight_source, *converted)
