"""A heaviest-clique question as the kernels search it, and the way back to the user's terms."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cpu_fallback.layout import MAX_VERTICES
from mclique_gpu.errors import InputError
from mclique_gpu.graph.adjacency import Adjacency, Complement, Lists, Matrix
from mclique_gpu.problems import bounds, peeling
from mclique_gpu.problems.peeling import Peeling
from mclique_gpu.problems.scaling import LARGEST, Exact

_ROUNDED_BOUND = 2**62  # leaves room for every member to be rounded up
_WINDOW = 2048  # the innermost vertices of a sparse graph that the replicas search, if a proof sees to the rest


class Answer(NamedTuple):
    numbers: np.ndarray  # the vertices' places in the user's graph, in order
    weight: Exact
    score: int  # the clique's weight in the instance's own units, where more is always better


class Terms(NamedTuple):
    """The user's."""

    lift: Callable[[np.ndarray, int], Answer]  # from a clique and its score
    base: Exact  # the weight that a score of 0 stands for
    rate: Exact  # and that of each unit more; it is negative where less is better

    def weight(self, score: int) -> Exact:
        return self.base + self.rate * score

    def score(self, weight: Exact) -> int:
        """The least that is as good as a weight."""
        return math.ceil(Fraction(weight - self.base) / self.rate)


_AS_IT_IS = Terms(lambda clique, score: Answer(np.sort(clique), score, score), 0, 1)


class Instance:
    """`whole` is the graph that answers and proofs are about, and `graph` the part of it that replicas search.

    `units` are positive whole weights. Where they differ, `graph` has its heaviest vertices first.
    `wanted` is the number of distinct best cliques to find.
    """

    def __init__(
        self,
        whole: Adjacency | Complement,
        units: np.ndarray | None = None,
        terms: Terms = _AS_IT_IS,
        proving: bool = True,
        wanted: int = 1,
    ) -> None:
        count = whole.vertex_count
        self.whole, self.terms, self.wanted = whole, terms, wanted
        self.units = np.ones(count, np.int64) if units is None else units
        self.weighted = bool(count and (self.units != self.units[0]).any())  # Equal weights need no weighted search.
        self.first_cliques, self._window = [np.zeros(0, np.int64)], np.arange(count)
        self.partial = False  # Could a better clique lie outside `graph`?
        if whole.edge_count == 0:
            heaviest = np.flatnonzero(self.units == self.units.max(initial=0))[:wanted]
            self.first_cliques = list(heaviest[:, None]) or self.first_cliques
            self._window = self._window if isinstance(whole, Matrix) else heaviest[:1]
        elif isinstance(whole, Lists):
            self.first_cliques = [peeling.innermost_clique(self.peeling)]
            self._window = peeling.core(self.peeling, 0 if self.weighted else len(self.first_cliques[0]) - 1)
            self.partial = proving and len(self._window) > _WINDOW
            self._window = np.sort(self._window[-_WINDOW:] if self.partial else self._window)
            if len(self._window) > MAX_VERTICES:
                raise InputError(
                    f"{len(self._window):,} vertices are too many for this algorithm: choose auto or exact"
                )
        if self.weighted:
            self._window = self._window[np.argsort(-self.units[self._window], kind="stable")]
        searched = whole if len(self._window) == count and not self.weighted else whole.induced(self._window)
        self.graph: Matrix | Complement = searched if isinstance(searched, Complement) else searched.as_matrix()
        if self.partial:
            self.bound = bounds.by_degeneracy(self.peeling, self.units)
        else:
            self.bound = self.score(self._window[bounds.colour_leaders(self.graph)])

    @cached_property
    def peeling(self) -> Peeling:
        assert not isinstance(self.whole, Complement)
        return peeling.peel(self.whole)

    @property
    def rounded(self) -> bool:
        """Whether the kernels' weights are only nearly in proportion, because a clique would overflow 64 bits."""
        return self.weighted and self.bound > LARGEST

    @cached_property
    def whole_weights(self) -> np.ndarray:
        """Each is within 1 of its share of the bound."""
        if not self.rounded:
            return self.units.astype(np.int64) if self.weighted else np.ones(len(self.units), np.int64)
        scale = Fraction(_ROUNDED_BOUND, self.bound)
        return np.array([max(round(weight * scale), 1) for weight in self.units.tolist()], np.int64)

    @property
    def kernel_weights(self) -> np.ndarray:
        return self.whole_weights[self._window]

    def in_whole(self, clique: np.ndarray) -> np.ndarray:
        """A clique of `graph` as one of `whole`."""
        return self._window[clique]

    def score(self, clique: np.ndarray) -> int:
        return int(self.units[clique].sum())

    def answer(self, clique: np.ndarray) -> Answer:
        """Of a clique of `whole`."""
        return self.terms.lift(clique, self.score(clique))
