"""What is known of a graph: its best answers, its bound, a colouring and its symmetries."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mclique_gpu.formats.proofs import Mark
from mclique_gpu.graph.adjacency import Lists, Matrix
from mclique_gpu.problems import Answer, PreparedInstance, evidence
from mclique_gpu.problems.colouring import Colouring
from mclique_gpu.problems.evidence import Evidence
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.problems.symmetry.generators import Symmetries
from mclique_gpu.result import Basis


class Incumbents:
    """The best answers so far, up to as many as are wanted, in the order that they came."""

    __slots__ = "_by_vertices", "_wanted", "score"

    def __init__(self, wanted: int, answers: Iterable[Answer] = ()) -> None:
        self.score = -1
        self._wanted = wanted
        self._by_vertices: dict[bytes, Answer] = {}
        for answer in answers:
            self.add(answer)

    @property
    def answers(self) -> list[Answer]:
        return list(self._by_vertices.values())

    @property
    def wants_ties(self) -> bool:
        return len(self._by_vertices) < self._wanted

    def would_take(self, score: int) -> bool:
        return score > self.score or (score == self.score and self.wants_ties)

    def add(self, answer: Answer) -> None:
        if answer.score > self.score:
            self.score, self._by_vertices = answer.score, {}
        if self.would_take(answer.score):
            self._by_vertices.setdefault(answer.numbers.tobytes(), answer)

    def meet(self, score: int) -> bool:
        """Are they that good, and as many as are wanted?"""
        return self.score >= score and not self.wants_ties

    def copy(self) -> "Incumbents":
        other = Incumbents(self._wanted)
        other.score, other._by_vertices = self.score, dict(self._by_vertices)
        return other


class Findings(NamedTuple):
    """The facts as they stood after some turn."""

    score: int
    bound: int
    bound_by: Basis
    colouring: Colouring | None
    symmetries: Symmetries | None
    dear_classes: Lists | None


class _Conclusion(NamedTuple):
    """How a proof of the tightest bound would end."""

    bound: int
    evidence: Evidence
    after: Mark  # The lines beyond this play no part in it.


class Knowledge:
    """What the facts' parts share. Whatever a bound or the proof will rely on is checked as it comes in."""

    def __init__(self, prepared: PreparedInstance, log: ProofLog | None = None) -> None:
        """The log takes the vertices of the prepared graph, and has the lines of its kernelisation."""
        self.prepared = prepared
        self.bound, self.bound_by = prepared.bound, prepared.bound_by
        self.incumbents = Incumbents(prepared.wanted, prepared.first_answers())
        self.colouring: Colouring | None = None  # of the searched graph, in the kernels' weights
        self.symmetries: Symmetries | None = None  # of the searched graph, once they are known
        self.dear_classes: Lists | None = None  # of the searched graph. A best answer fills nearly all.
        self.exhausted = False  # The proof has seen every answer that is better, and all that are wanted.
        self.notes: list[str] = []
        self.log = log
        if log:
            self._before_searches = log.text.mark()
            self._conclusion = _Conclusion(prepared.bound, prepared.evidence, self._before_searches)

    @property
    def score(self) -> int:
        return self.incumbents.score

    @property
    def findings(self) -> Findings:
        return Findings(self.score, self.bound, self.bound_by, self.colouring, self.symmetries, self.dear_classes)

    def tighten(self, bound: int, basis: Basis, rests_on: Evidence) -> None:
        """Among equal bounds a colouring counts, because it is the quickest to check."""
        if (bound := max(bound, self.score)) < self.bound + (basis == "colouring"):
            if self.log:
                after = self.log.text.mark() if basis == "search" else self._before_searches
                self._conclusion = _Conclusion(bound, rests_on, after)
            self.bound, self.bound_by = bound, basis

    def exhaust(self) -> None:
        """The exact search has finished every root."""
        if self.log:
            all_roots = evidence.by_finished_roots(len(self.prepared.weights))
            self._conclusion = _Conclusion(self.score, all_roots, self.log.text.mark())
        self.exhausted = True

    def end_log(self, bound: int) -> None:
        """End the proof with a run's bound, which is never below this one."""
        assert self.log
        self.log.text.go_back(self._conclusion.after)
        if not isinstance(self._conclusion.evidence, evidence.Reductions):
            self.log.raise_bound(self._conclusion.bound)
        self._conclusion.evidence(self.prepared, self.log)
        self.log.end(self.prepared.settled_weight + bound)

    def take_colouring(self, colouring: Colouring) -> bool:
        """It is checked first. Returns whether it was right."""
        graph, weights, _ = self.prepared.for_replicas
        if not (isinstance(graph, Matrix) and colouring.holds_for(graph, weights)):
            return False
        self.colouring = colouring
        self.tighten(self.prepared.score_of(colouring.total), "colouring", evidence.by_colouring(colouring))
        return True

    def keep(self, clique: np.ndarray) -> Answer | None:
        """Return its answer, if that is better than the others or is a tie that is wanted."""
        score = self.prepared.score(clique)
        if not self.incumbents.would_take(score):
            return None
        # The proof will prune by its score.
        if score > self.score and (self.prepared.graph.degrees_within(clique) != len(clique) - 1).any():
            raise RuntimeError("the search returned a wrong answer (it is no clique); this is a bug in mclique-gpu")
        answer = self.prepared.answer(np.sort(clique))
        self.incumbents.add(answer)
        return answer
