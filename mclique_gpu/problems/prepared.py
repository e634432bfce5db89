"""An instance as the kernels search it, a heaviest clique in whole weights, and the way back to the user's terms."""

import hashlib
import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cpu_fallback.layout import MAX_MATRIX_VERTICES
from mclique_gpu.devices import clock, cpu_kernels
from mclique_gpu.errors import InputError
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Adjacency, Complement, Lists, Matrix, digest_of, stretch_sums
from mclique_gpu.graph.rules import Rule
from mclique_gpu.problems import bounds, evidence, peeling
from mclique_gpu.problems.peeling import Peeling
from mclique_gpu.problems.scaling import LARGEST, Exact
from mclique_gpu.result import Basis

_ROUNDED_BOUND = 2**62  # leaves room for every member to be rounded up
_WINDOW = 2048  # the innermost vertices of a sparse graph that the replicas search, if a proof sees to the rest


class Answer(NamedTuple):
    numbers: np.ndarray  # the vertices' places in the user's graph, in order
    weight: Exact
    score: int  # the clique's weight in the prepared instance, where more is always better
    by_symmetry: bool = False
    generators: np.ndarray | None = None  # of the group that found a code, on the points of its words


class Searched(NamedTuple):
    """All that replicas need of an instance."""

    graph: Matrix | Complement
    weights: np.ndarray  # the kernels'
    weighted: bool


class Lifting(NamedTuple):
    """The way back to the user's terms."""

    # From cliques, one after another and each sorted, and where each begins: the answers' vertices and weights.
    lift: Callable[[np.ndarray, np.ndarray], tuple[list[np.ndarray], list[Exact]]]
    size: Callable[[np.ndarray], np.ndarray] | None  # of answers from that of cliques, where that decides it
    base: Exact  # the weight that a score of 0 stands for
    rate: Exact  # and that of each point more; it is negative where less is better

    def weight(self, score: int) -> Exact:
        return self.base + self.rate * score

    def score(self, weight: Exact) -> int:
        """Return the least score that is as good as a weight."""
        return math.ceil(Fraction(weight - self.base) / self.rate)


def split(members: np.ndarray, offsets: np.ndarray) -> list[np.ndarray]:
    return [members[first:end] for first, end in pairwise(offsets.tolist())]


def sums(weights: np.ndarray, members: np.ndarray, offsets: np.ndarray) -> list[int]:
    """Sum the weights of each stretch of members."""
    if len(offsets) == 2:
        return [int(weights[members].sum())]
    if 0 < len(weights) < len(members) and (weights == weights[0]).all():
        return [size * int(weights[0]) for size in np.diff(offsets).tolist()]
    return stretch_sums(weights[members], offsets).tolist()


_AS_IT_IS = Lifting(lambda members, offsets: (split(members, offsets), np.diff(offsets).tolist()), np.asarray, 0, 1)


class PreparedInstance:
    """`graph` is the graph that answers and proofs are about, and `searched` the part of it that replicas search.

    `weights` are positive whole weights. Where they differ, `searched` has its heaviest vertices first.
    `wanted` is the number of distinct best cliques to find. `numbers` are the vertices' places in the user's graph.
    """

    def __init__(
        self,
        graph: Adjacency,
        weights: np.ndarray | None = None,
        lifting: Lifting = _AS_IT_IS,
        proving: bool = True,
        wanted: int = 1,
        numbers: np.ndarray | None = None,
    ) -> None:
        count = graph.vertex_count
        weights = np.ones(count, np.int64) if weights is None else weights
        self._set_up(graph, weights, lifting, wanted, bool(count and np.count_nonzero(weights != weights[0])))
        self.numbers = np.arange(count) if numbers is None else numbers
        self.first_cliques, self.window = [np.zeros(0, np.int64)], np.arange(count)
        if graph.edge_count == 0:
            heaviest = np.flatnonzero(self.weights == self.weights.max(initial=0))[:wanted]
            self.first_cliques = list(heaviest[:, None]) or self.first_cliques
            self.window = self.window if isinstance(graph, Matrix) else heaviest[:1]
        elif isinstance(graph, Lists):
            self.first_cliques = [peeling.innermost_clique(self.peeling)]
            clock.heed_the_deadline()
            self.window = peeling.core(self.peeling, 0 if self.weighted else len(self.first_cliques[0]) - 1)
            self.partial = proving and len(self.window) > _WINDOW
            self.window = np.sort(self.window[-_WINDOW:] if self.partial else self.window)
            if len(self.window) > MAX_MATRIX_VERTICES:
                raise InputError(f"{len(self.window):,} vertices are too many for this algorithm: choose auto or exact")
        if self.weighted:
            self.window = self.window[np.argsort(-self.weights[self.window], kind="stable")]
        searched = graph if len(self.window) == count and not self.weighted else graph.induced(self.window)
        self.searched: Matrix | Complement = searched if isinstance(searched, Complement) else searched.as_matrix()
        self.bound_by: Basis = "degeneracy" if self.partial else "colouring"
        if self.partial:
            self.bound = bounds.by_degeneracy(self.peeling, self.weights)
        else:
            self.bound = self.score(self.window[bounds.colour_leaders(self.searched)])
        self.evidence = evidence.by_degeneracy if self.partial else evidence.by_greedy_colouring()

    def _set_up(self, graph: Any, weights: np.ndarray, lifting: Lifting, wanted: int, weighted: bool) -> None:
        self.graph: Adjacency = graph
        self.weights, self.lifting, self.wanted = weights, lifting, wanted
        self.weighted = weighted  # Equal weights need no weighted search.
        self.kernelised = False
        self.settled_weight = 0  # that kernelisation adds to every answer, in the same whole weights
        self.start: Answer | None = None  # the user's
        self.start_flags = np.zeros(0, bool)  # of a clique of `searched` that is like it
        self.partial = False  # Could a better clique lie outside `searched`?
        self.rule: Rule | None = None  # if `graph` is just what a rule defines, with equal weights
        self.required = np.zeros(0, np.int64)  # the vertices of such a graph that every answer has

    @property
    def has_no_matrix(self) -> bool:
        """`graph` is then the rule itself, which tells only its counts and the degrees within a set."""
        return self.rule is self.graph

    @cached_property
    def peeling(self) -> Peeling:
        return peeling.peel(self.graph)

    @property
    def rounded(self) -> bool:
        """Tell whether the kernels' weights are only nearly in proportion, because a clique would overflow 64 bits."""
        return self.weighted and self.bound > LARGEST

    @property
    def is_judged_on_the_host(self) -> bool:
        """A device knows neither which answers are distinct, nor exact weights where its own are rounded."""
        return self.wanted > 1 or self.rounded

    @cached_property
    def kernel_weights(self) -> np.ndarray:
        """Each is within 1 of its share of the bound."""
        if not self.rounded:
            return self.weights.astype(np.int64) if self.weighted else np.ones(len(self.weights), np.int64)
        scale = Fraction(_ROUNDED_BOUND, self.bound)
        return np.array([max(round(weight * scale), 1) for weight in self.weights.tolist()], np.int64)

    @property
    def unit(self) -> Fraction:
        """Return what a weight of 1 stands for in the kernels."""
        return Fraction(self.bound, _ROUNDED_BOUND) if self.rounded else Fraction(self.score_of(1))

    @property
    def weights_rounded_up(self) -> np.ndarray:
        """Return the weights in those units, for the exact search. No clique then looks lighter than it is."""
        if not self.rounded:
            return self.kernel_weights
        return np.array([math.ceil(weight / self.unit) for weight in self.weights.tolist()], np.int64)

    @cached_property
    def for_replicas(self) -> Searched:
        return Searched(self.searched, self.kernel_weights[self.window], self.weighted)

    def kernel_score(self, score: int) -> int:
        """Return a score in the kernels' weights. If those are rounded, a clique's own differs by up to its size."""
        if self.rounded:
            return score * _ROUNDED_BOUND // self.bound
        return score if self.weighted else score // int(self.weights[0])

    @cached_property
    def digest(self) -> str:
        """A later release may prepare an instance in another way, and number its vertices otherwise."""
        held = self.graph.non_neighbours if isinstance(self.graph, Complement) else self.graph
        facts = [type(self.graph).__name__, digest_of(held), repr(self.weights.tolist())]
        return hashlib.sha256(" ".join(facts).encode() + self.numbers.astype("<i8").tobytes()).hexdigest()

    def keep_a_clique(self, flags: np.ndarray) -> None:
        """Kernelisation may have given the flagged vertices other neighbours. Those that now conflict leave."""
        members = np.flatnonzero(flags)
        flags[members] = self.searched.degrees_within(members) == len(members) - 1

    def first_answers(self) -> list[Answer]:
        """Return the best answers that are known with no search."""
        answers = [*filter(None, [self.start]), *(self.answer(np.sort(clique)) for clique in self.first_cliques)]
        score = max(answer.score for answer in answers)
        return list({each.numbers.tobytes(): each for each in answers if each.score == score}.values())[: self.wanted]

    def score(self, clique: np.ndarray) -> int:
        if not self.weighted and len(clique):
            return len(clique) * int(self.weights[0])
        return int(self.weights[clique].sum())

    def scores_of(self, kernel_scores: np.ndarray) -> list[int]:
        """The kernels' weights must not be rounded."""
        return (kernel_scores if self.weighted else kernel_scores * self.weights[:1]).tolist()

    def score_of(self, kernel_score: int) -> int:
        """The kernels' weights must not be rounded."""
        return kernel_score if self.weighted else kernel_score * int(self.weights[0])

    def kernel_goal(self, score: int) -> int:
        """Return the least of the kernels' scores that is as good."""
        return max(score if self.weighted else -(-score // int(self.weights[0])), 0)

    def answer(self, clique: np.ndarray) -> Answer:
        """Return the answer for a sorted clique of `graph`."""
        (numbers,), (weight,) = self.lifting.lift(clique, np.array([0, len(clique)]))
        return Answer(numbers, weight, self.score(clique))

    def answers(self, rows: np.ndarray) -> list[Answer]:
        """Return the answers for cliques of `searched`, which are rows of bits."""
        offsets, words = (
            np.concatenate([[0], bitsets.row_sizes(rows).cumsum()]),
            np.ascontiguousarray(rows).view(np.int64),
        )
        members, window = np.empty(offsets[-1], np.int64), np.ascontiguousarray(self.window, np.int64)
        cpu_kernels.run("preparation.answers.list_members", words, window, members, *words.shape)
        for clique in split(members, offsets) if self.weighted else ():  # Its window has the heaviest first.
            clique.sort()
        return list(map(Answer, *self.lifting.lift(members, offsets), sums(self.weights, members, offsets)))
