"""A graph and its weights as the kernels search them, and the way back to the user's terms."""

import math
import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mclique_gpu import bitsets
from mclique_gpu.bounds import colour_leaders
from mclique_gpu.errors import InputError
from mclique_gpu.graph import Graph

Exact = int | Fraction

_LARGEST = 2**63 - 1
_ROUNDED_BOUND = 2**62  # leaves room for every member to be rounded up


def exact(number: int | float) -> Exact:
    """A float stands for the decimal that it prints as, so that 0.1 and 0.2 make 0.3."""
    return number if isinstance(number, int) else Fraction(repr(number))


def plain(number: Exact) -> int | float:
    return number if isinstance(number, int) else float(number)


class Answer(NamedTuple):
    numbers: np.ndarray  # the vertices' places in the user's graph, in order
    weight: Exact


class Instance:
    """With weights, `graph` has only the vertices that weigh more than zero, heaviest first."""

    def __init__(
        self, graph: Graph, weights: Sequence[int | float] | None = None, on_compile: Callable[[], None] = lambda: None
    ) -> None:
        self.graph, self._numbers = graph, np.arange(graph.vertex_count)
        self._weights: list[Exact] = [1] * graph.vertex_count
        if weights is not None:
            useful = [number for number, weight in enumerate(weights) if weight > 0]
            self._numbers = np.array(sorted(useful, key=weights.__getitem__, reverse=True), np.int64)
            self._weights = [exact(weights[number]) for number in self._numbers.tolist()]
            self.graph = Graph._from_rows(bitsets.induced(graph._rows, self._numbers), range(len(useful)))
        self.bound = self.answer(colour_leaders(self.graph, on_compile)).weight
        self.weighted = self._weights[:1] != self._weights[-1:]  # Equal weights need no weighted search.
        if self.bound > (_LARGEST if all(type(weight) is int for weight in weights or ()) else sys.float_info.max):
            raise InputError("the weights could overflow: a clique's weight must fit in 64 bits, so scale them down")
        self.kernel_weights = self._whole_weights() if self.weighted else np.ones(len(self._weights), np.int64)

    def _whole_weights(self) -> np.ndarray:
        """In exact proportion if a clique then fits in 64 bits, and else rounded to one part in 2**62."""
        scale: Exact = math.lcm(*(weight.denominator for weight in self._weights))
        if self.bound * scale > _LARGEST:
            scale = Fraction(_ROUNDED_BOUND, self.bound)
        return np.array([max(round(weight * scale), 1) for weight in self._weights], np.int64)

    def answer(self, clique: np.ndarray) -> Answer:
        return Answer(np.sort(self._numbers[clique]), sum(self._weights[vertex] for vertex in clique.tolist()))
