"""The part that lowers the bound by better colourings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.engine.parts.knowledge import Knowledge
from mclique_gpu.engine.parts.part import FactPart, PartState, Setting, Turn
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.problems.colouring import Colouring, IndependentSets, recoloured
from mclique_gpu.support.declarations import tuned
from mclique_gpu.support.named_arrays import Damaged


@dataclass(frozen=True)
class Tuning:
    most_vertices: int = tuned(16_384, "vertices", "One attempt on a larger graph would hold up a run for long.")
    most_weighted_vertices: int = tuned(4096, "vertices", "With weights, each vertex may need a class of its own.")
    rate: float = tuned(1 / 128, "share of work", "It has one thread, so its share costs more than it seems.")
    hopeful_rate: float = tuned(1 / 8, "share of work", "A colouring that nearly meets the best clique may end a run.")
    first_rate: float = tuned(1 / 20, "share of work", "The partite search waits for the first attempt.")
    first_rate_beside_a_proof: float = tuned(2, "share of work", "A proof should get its order of vertices early.")
    hopeful_attempts: int = tuned(24, "attempts since a gain", "After so many, the colouring is probably the best.")
    hopeful_gap: float = tuned(1 / 4, "share of the first gap", "Up to this, the bound may yet meet the best clique.")
    hopeful_bound: float = tuned(2 / 3, "share of the first bound", "It stands in for that until there is a clique.")
    first_steps: int = tuned(64, "steps for each class", "An easy graph needs no more.")
    doublings: int = tuned(7, "doublings of those steps", "Then they start small again, since luck counts too.")
    fewest_steps: int = tuned(16, "steps for each class", "Fewer would be no better than a greedy choice.")
    most_work: int = tuned(5 * 10**7, "work of a turn", "A turn cannot be paused, and the clock must be heeded.")
    turn_work: int = tuned(300_000, "work", "Python takes about this long for a turn.")
    vertex_work: int = tuned(40, "work", "A pass of recolouring takes this for each vertex, beside its classes.")
    weighted_class_work: int = tuned(4, "work", "With weights, a vertex takes this long to try a class.")


TUNING = Tuning()


def can_colour(setting: Setting) -> bool:
    """Only a colouring of all that could hold a better clique bounds it."""
    prepared = setting.prepared
    most = TUNING.most_weighted_vertices if prepared.weighted else TUNING.most_vertices
    whole = isinstance(prepared.searched, Matrix) and not prepared.partial
    summable = not prepared.weights.dtype.hasobject  # A poor colouring may weigh as much as all the vertices.
    wanted = setting.algorithm.proof_share is not None
    return wanted and whole and summable and prepared.searched.edge_count > 0 and len(prepared.window) <= most


class OnIndependentSets(FactPart):
    """A part that looks for large independent sets."""

    @classmethod
    def applies(cls, setting: Setting) -> bool:
        return can_colour(setting)

    @property
    def graph(self) -> Matrix:
        assert isinstance(self.prepared.searched, Matrix)
        return self.prepared.searched

    @cached_property
    def sets(self) -> IndependentSets:
        return self.setting.shared(IndependentSets, lambda: IndependentSets(self.graph))


class ColouringBetter(OnIndependentSets):
    """Its attempts alternate: one starts afresh with ever longer searches, and the next goes on from the best."""

    name = "colouring"
    counters = "credit", "attempts", "last_gain"

    def __init__(self, setting: Setting, known: Knowledge) -> None:
        super().__init__(setting, known)
        self.attempts = self.last_gain = 0
        classes = min(self.prepared.bound // int(self.prepared.weights.max()) + 1, self.graph.vertex_count)  # roughly
        self._work_of_a_step_each = classes * setting.step_work
        self.credit = -TUNING.turn_work - 2 * TUNING.first_steps * self._work_of_a_step_each

    def _rate(self) -> float:
        if not self.attempts and not self.prepared.weighted:
            return TUNING.first_rate_beside_a_proof if self.setting.proof_leads else TUNING.first_rate
        if not self.attempts or self.attempts - self.last_gain >= TUNING.hopeful_attempts:
            return TUNING.rate
        score = self.known.score
        gap_left = (self.known.bound - score) / max(self.prepared.bound - score, 1)
        is_closing = gap_left <= (TUNING.hopeful_gap if score else TUNING.hopeful_bound)
        return TUNING.hopeful_rate if is_closing else TUNING.rate

    def earn(self, work: int) -> None:
        self.credit += int(self._rate() * work)

    def precompile(self) -> None:
        nothing = Colouring(np.zeros((0, self.graph.rows.shape[1] // 8), np.int64), np.zeros(0, np.int64))
        cpu_kernels.precompile_routines(self.sets.take_out, 1, 0, 0)
        cpu_kernels.precompile_routines(recoloured, self.graph, np.ones(1, np.int64), nothing, True, 0, 0, 0)
        cpu_kernels.precompile_routines(nothing.holds_for, self.graph, np.ones(self.graph.vertex_count, np.int64))

    def _steps_for_each_class(self) -> int:
        doubled = TUNING.first_steps << self.attempts // 2 % TUNING.doublings
        return min(doubled, TUNING.most_work // self._work_of_a_step_each + TUNING.fewest_steps)

    def _start(self, steps: int) -> tuple[Colouring, int]:
        """Return the classes that an attempt starts from, and the steps that it took to find them."""
        best, count = self.known.colouring, self.graph.vertex_count
        if best is None or self.attempts % 2 == 0:
            classes, made = self.sets.take_out(count, steps, self.attempts)
            return Colouring(classes, np.ones(len(classes), np.int64)), made
        if self.prepared.weighted and self.attempts == 1:  # One class of all puts the heaviest first.
            return Colouring(bitsets.pack(np.ones((1, count), bool)).view(np.int64), np.ones(1, np.int64)), 0
        return best, 0

    def _pass_work(self, classes: int) -> int:
        class_work = TUNING.weighted_class_work if self.prepared.weighted else 1
        row_words = self.graph.rows.shape[1] // 8
        return self.graph.vertex_count * (TUNING.vertex_work + classes * class_work + row_words)

    def take_turn(self) -> Turn:
        known, best = self.known, self.known.colouring
        steps = self._steps_for_each_class()
        start, made = self._start(steps)
        pass_work = self._pass_work(len(start.classes))
        most_passes = steps * self._work_of_a_step_each // pass_work + 1
        weights, enough = self.prepared.for_replicas.weights, self.prepared.kernel_score(known.score)
        found, passes = recoloured(self.graph, weights, start, start is not best, most_passes, enough, self.attempts)
        self.attempts += 1
        self.credit = min(self.credit, 0) - TUNING.turn_work - made * self.setting.step_work - passes * pass_work
        if (best is None or found.total < best.total) and known.take_colouring(found):
            self.last_gain = self.attempts
            return Turn(made + passes, news=f"found {len(found.classes):,} classes, at attempt {self.attempts}")
        return Turn(made + passes)

    def saved(self) -> PartState:
        return super().saved()._replace(lasting=self.known.colouring._asdict() if self.known.colouring else {})

    def restore(self, state: PartState) -> None:
        super().restore(state)
        if state.lasting and not self.known.take_colouring(Colouring(**state.lasting)):
            raise Damaged("it holds a wrong colouring")
