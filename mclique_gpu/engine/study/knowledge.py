"""What the parts of a study share, and what each of them is to it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from mclique_gpu.devices import Cpu
from mclique_gpu.formats.proofs import Mark
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement, Matrix
from mclique_gpu.problems import Answer, PreparedInstance, evidence
from mclique_gpu.problems.colouring import Colouring
from mclique_gpu.problems.evidence import Evidence
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.problems.symmetry.generators import Symmetries
from mclique_gpu.result import Basis


def step_work(graph: Matrix | Complement) -> int:
    """Of one step of the plain search. Work is counted and never timed, in about nanoseconds of one core."""
    return 60 if isinstance(graph, Complement) else 70 + 22 * bitsets.block_count(graph.vertex_count)


class _Conclusion(NamedTuple):
    """How a proof of the tightest bound would end."""

    bound: int
    evidence: Evidence
    after: Mark  # The lines beyond this play no part in it.


class Knowledge:
    def __init__(self, prepared: PreparedInstance, threads: int | None, log: ProofLog | None = None) -> None:
        """The log takes the vertices of the prepared graph, and has the lines of its kernelisation."""
        self.prepared, self.cpu = prepared, Cpu(threads)
        self.bound, self.bound_by = prepared.bound, prepared.bound_by
        self.colouring: Colouring | None = None  # of the searched graph, in the kernels' weights
        self.first_answers = prepared.first_answers()
        self.answers = {answer.numbers.tobytes(): answer for answer in self.first_answers}  # the best ones
        self.exhausted = False  # The proof has seen every answer that is better, and all that are wanted.
        self.symmetries: Symmetries | None = None  # of the searched graph, once they are known
        self.scouted = 0  # the score that the plain search has reached in this study
        self.notes: list[str] = []
        self.log = log
        if log:
            self._before_searches = log.text.mark()
            self._conclusion = _Conclusion(prepared.bound, prepared.evidence, self._before_searches)

    @property
    def score(self) -> int:
        return next(iter(self.answers.values())).score

    @property
    def wants_ties(self) -> bool:
        return len(self.answers) < self.prepared.wanted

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
        """End the proof with a run's bound, which is never below the study's."""
        assert self.log
        self.log.text.go_back(self._conclusion.after)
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

    def answer_of(self, clique: np.ndarray) -> Answer:
        """A better one is checked now, because the proof will prune by its score."""
        answer = self.prepared.answer(np.sort(clique))
        if answer.score > self.score and (self.prepared.graph.degrees_within(clique) != len(clique) - 1).any():
            raise RuntimeError("the search returned a wrong answer (it is no clique); this is a bug in mclique-gpu")
        return answer

    def keep(self, clique: np.ndarray) -> Answer | None:
        """Its answer, if that is better than the others, or a tie that is wanted."""
        score = self.prepared.score(clique)
        if score < self.score or (score == self.score and not self.wants_ties):
            return None
        answer = self.answer_of(clique)
        self.add(answer)
        return answer

    def add(self, answer: Answer) -> None:
        if answer.score > self.score:
            self.answers = {}
        elif answer.score < self.score or not self.wants_ties:
            return
        self.answers[answer.numbers.tobytes()] = answer


class Turn(NamedTuple):
    steps: int = 0
    answers: Sequence[Answer | None] = ()  # for the runs
    work: int = 0  # of a search. The parts that work beside the searches earn by it, as by the replicas' steps.


class Part(ABC):
    """It earns credit by the runs' steps, and spends it in short turns."""

    credit = 0
    beside_searches = False
    seeded = False  # Its course depends on the study's seed.
    SAVED: ClassVar[tuple[str, ...]] = ("credit",)  # the numbers that a checkpoint keeps

    @property
    def done(self) -> bool:
        return False

    @property
    def due(self) -> bool:
        return not self.done and self.credit > 0

    @abstractmethod
    def earn(self, steps: int) -> None: ...

    @abstractmethod
    def take_turn(self) -> Turn: ...

    def foresee(self) -> None:  # noqa: B027
        """Have the kernels compiled meanwhile that its first turn will probably need."""

    def close(self) -> None:  # noqa: B027
        """Drop any work that is under way. It begins again in the next turn, with the same outcome."""
