"""What is asked of a graph, and whether a set of vertices answers it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.graph import Graph, Weights

CLIQUE, INDEPENDENT_SET, VERTEX_COVER = PROBLEMS = "clique", "independent-set", "vertex-cover"


@dataclass(frozen=True)
class Question:
    problem: str = CLIQUE
    weights: Weights = None
    required: tuple[int, ...] = ()
    count: int = 1  # of distinct best answers

    @property
    def sign(self) -> int:
        """What to multiply a weight by, so that more is better."""
        return -1 if self.problem == VERTEX_COVER else 1


def vertex_numbers(graph: Graph, labels: Any) -> tuple[int, ...]:
    """One label, or several. Text that is no label may be several with commas between."""
    if isinstance(labels, str) or not isinstance(labels, Iterable):
        labels = [labels]
    numbers: set[int] = set()
    for label in labels:
        if (number := graph._number_of(label)) is not None:
            numbers.add(number)
        elif isinstance(label, str) and "," in label:
            numbers.update(vertex_numbers(graph, [part.strip() for part in label.split(",")]))
        else:
            raise InputError(f"{label!r} is required, but is no vertex of the graph")
    return tuple(sorted(numbers))


def all_but(numbers: np.ndarray, count: int) -> np.ndarray:
    others = np.ones(count, bool)
    others[numbers] = False
    return np.flatnonzero(others)


def fault_of(graph: Graph, problem: str, numbers: np.ndarray) -> str | None:
    """Why these distinct vertices are no answer, or None if they are one."""
    if problem == VERTEX_COVER:
        numbers = all_but(numbers, graph.vertex_count)
    wrong = graph._adjacency.degrees_within(numbers) != (len(numbers) - 1 if problem == CLIQUE else 0)
    if not wrong.any():
        return None
    vertex = numbers[np.argmax(wrong)]
    adjacent = np.isin(numbers, graph._adjacency.neighbours(vertex))
    other = numbers[np.argmax((adjacent != (problem == CLIQUE)) & (numbers != vertex))]
    pair = "{!r} and {!r}".format(*graph._labelled(np.array([vertex, other])))
    if problem == VERTEX_COVER:
        return f"the edge between {pair} is not covered"
    return f"{pair} are {'not ' * (problem == CLIQUE)}adjacent"
