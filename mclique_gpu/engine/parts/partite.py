"""The part that looks for a clique with a vertex of every class of the colouring. Such a clique is optimal."""

from dataclasses import dataclass

import numpy as np

from mclique_gpu.algorithms import partite
from mclique_gpu.devices import Epoch
from mclique_gpu.engine import replica_states
from mclique_gpu.engine.errands import Errand
from mclique_gpu.engine.parts.colouring import can_colour
from mclique_gpu.engine.parts.part import OwnTurn, PartState, RunPart, RunView, Setting, Turn
from mclique_gpu.engine.replicas import Job
from mclique_gpu.engine.streams import streams_of
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.problems.colouring import Colouring
from mclique_gpu.problems.prepared import Searched
from mclique_gpu.support.declarations import tuned
from mclique_gpu.support.named_arrays import Arrays


@dataclass(frozen=True)
class Tuning:
    step_work: int = tuned(130, "work", "One of its steps takes about this long.")
    cards_step: int = tuned(8, "plain steps", "One of its steps takes a card about as long as these.")
    spare_classes: float = tuned(1 / 8, "share of the classes", "With more beyond the best clique, none has them all.")
    blind_bound: float = tuned(
        1 / 2, "share of the first bound", "With no clique to judge by, such a colouring will do."
    )
    first_credit: int = tuned(10**6, "work", "It solves an easy graph within this.")
    trial_steps: int = tuned(500_000, "steps", "Its prospects cannot be judged from fewer.")
    trial_rate: float = tuned(1, "share of work", "Until then, it is as good a bet as the replicas.")
    close_rate: float = tuned(
        15, "share of work", "One class short, it is far more likely to end the run than they are."
    )
    near_rate: float = tuned(4, "share of work", "Two classes short, it is still the better bet.")
    least_rate: float = tuned(1 / 16, "share of work", "Further off, or behind another search, it may still catch up.")
    most_beside_a_proof: float = tuned(1, "share of work", "A proof that leads should be slowed by half at most.")
    fewest_steps: int = tuned(4096, "steps of a turn", "A shorter turn would be mostly Python's time.")
    turn_growth: float = tuned(1 / 8, "share of its steps so far", "So it runs at most this far past its goal.")
    cards_turn_growth: float = tuned(1, "share of its steps so far", "Each turn copies all a card's replicas.")
    most_steps: int = tuned(2**19, "steps of a turn", "It should hear of a better colouring soon.")


TUNING = Tuning()


class PartiteSearch(RunPart):
    name = "partite"
    epochs = (Epoch(partite.SEARCH),)
    counters = "credit", "classes", "best", "steps"

    @classmethod
    def applies(cls, setting: Setting) -> bool:
        return can_colour(setting) and not setting.prepared.weighted

    def __init__(self, setting: Setting, run: RunView) -> None:
        super().__init__(setting, run)
        self.credit = TUNING.first_credit
        self.classes = 0  # of the colouring that it searches
        self.best = 0
        self.steps = 0  # of as many replicas as a proof has explorers
        self._state: Arrays | None = None

    def _suits_the_colouring(self) -> bool:
        prepared, run, colouring = self.prepared, self.run, self.run.findings.colouring
        classes = run.tight_classes(prepared)
        if not (colouring and classes):
            return False
        if not self.setting.shared((partite.suits, classes), lambda: partite.suits(colouring.classes)):
            return False
        best = run.best(prepared)
        if not best:
            return prepared.score_of(classes) <= TUNING.blind_bound * prepared.bound
        return classes - best <= 1 + TUNING.spare_classes * classes

    @property
    def done(self) -> bool:
        return 0 < self.classes == self.best

    @property
    def due(self) -> bool:
        return super().due and self._suits_the_colouring()

    def _rate(self) -> float:
        shortfall = self.classes - self.best
        if shortfall > 2 or self.run.is_outdone(self.best, self.prepared):
            rate = TUNING.least_rate
        else:
            rate = TUNING.near_rate if shortfall == 2 else TUNING.close_rate
        if self.steps < TUNING.trial_steps:
            return max(rate, TUNING.trial_rate)
        return min(rate, TUNING.most_beside_a_proof) if self.setting.proof_leads else rate

    def earn(self, work: int) -> None:
        if self.steps and self._suits_the_colouring():
            self.credit += int(self._rate() * work)

    def _graph_and_job(self, colouring: Colouring) -> tuple[partite.Partite, Job]:
        def build() -> tuple[partite.Partite, Job]:
            assert isinstance(self.prepared.searched, Matrix)
            graph = partite.renumbered(self.prepared.searched, colouring.classes)
            searched = Searched(graph.graph, np.ones(1, np.int64), False)
            return graph, Job(searched, partite.plan(graph, self.setting.replicas))

        # Each colouring has fewer classes than the one before.
        return self.setting.shared((partite.renumbered, len(colouring.classes)), build)

    def _is_under_way_on(self, colouring: Colouring) -> bool:
        return self._state is not None and self.classes == len(colouring.classes)

    def take_turn(self) -> OwnTurn:
        setting, colouring = self.setting, self.run.findings.colouring
        assert colouring
        graph, job = self._graph_and_job(colouring)
        state, best, steps = (self._state, self.best, self.steps) if self._is_under_way_on(colouring) else (None, 0, 0)
        growth = TUNING.cards_turn_growth if setting.is_card_sized else TUNING.turn_growth
        wanted = min(max(int(growth * steps), TUNING.fewest_steps), TUNING.most_steps)
        stride = -(-wanted // setting.explorers)
        streams = None if state else streams_of(self.run.seed, job.plan.replicas)
        position = int(state["runs"]["position"][0]) if state else 0
        errand = Errand(job, position + stride, streams, state=state, keeps_state=True)
        yield [errand]

        on_a_card = TUNING.cards_step * setting.position_work
        work = stride * (on_a_card if setting.is_card_sized else setting.explorers * TUNING.step_work)
        self.credit -= work
        self._state, self.classes, self.best = errand.state, len(colouring.classes), best
        self.steps = errand.position * setting.explorers
        turn = Turn(stride * job.plan.replicas, work=work)
        if errand.best <= best:
            return turn
        clique = self.prepared.window[graph.clique_in(errand.best_clique())]
        self.best = max(errand.best, len(clique))
        news = f"has a vertex of {self.best:,} of the {self.classes:,} classes"
        return turn._replace(answers=[self.prepared.answer(np.sort(clique))], news=news)

    def saved(self) -> PartState:
        colouring = self.run.findings.colouring
        if not (colouring and self._state and self._is_under_way_on(colouring)):
            return super().saved()
        job = self._graph_and_job(colouring)[1]
        return super().saved()._replace(raw=replica_states.saved_errand(job, self._state, self.setting.cpu))

    def restore(self, state: PartState) -> None:
        super().restore(state)
        if state.raw and self.run.findings.colouring:
            job = self._graph_and_job(self.run.findings.colouring)[1]
            self._state = replica_states.restored_errand(job, state.raw, self.setting.cpu)
