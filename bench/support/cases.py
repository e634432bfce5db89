"""A graph with the target of a race."""

from typing import NamedTuple

from mclique_gpu import Graph


class Case(NamedTuple):
    name: str
    graph: Graph
    target: int
    weights: str = "file"
    problem: str = "clique"
