"""The partite search's part of a study. It looks for a clique with a vertex of every class, which would be optimal."""

import numpy as np

from mclique_gpu.algorithms import partite
from mclique_gpu.devices import Device
from mclique_gpu.engine.replicas import Replicas
from mclique_gpu.engine.study.knowledge import Knowledge, Part, Turn, step_work
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.problems.prepared import Searched

_STEP_WORK = 130
_SPARE_CLASSES = 1 / 8  # It may have this share more classes than the best clique has members, and one.
_TRIAL_STEPS, _FIRST_CREDIT = 500_000, 10**6
_RATES_BY_SHORTFALL, _TRIAL_RATE, _LEAST_RATE = (15, 15, 4), 1, 1 / 16
_MOST_BESIDE_A_PROOF = 1
_FEWEST_STEPS, _MOST_STEPS = 4096, 2**19  # of a turn, by the replicas that earn


class PartiteSearch(Part):
    seeded, SAVED = True, ("credit", "classes", "best", "steps")

    def __init__(
        self, known: Knowledge, beside_a_proof: bool, seed: int, replicas: int, earners: int, device: Device
    ) -> None:
        """Where a proof leads, it earns by that one's work."""
        self._known, self.beside_searches, self._seed, self._device = known, beside_a_proof, seed, device
        self._replica_count, self._earners, self._step_work = replicas, earners, step_work(known.prepared.searched)
        self.replicas: Replicas | None = None
        self.credit, self.classes, self.best, self.steps = _FIRST_CREDIT, 0, 0, 0
        self._suited: dict[int, bool] = {}  # by the count of classes

    def _applies(self) -> bool:
        known, colouring = self._known, self._known.colouring
        if colouring is None or known.prepared.score_of(count := colouring.total) > known.bound:
            return False
        if count not in self._suited:
            self._suited[count] = partite.suits(colouring.classes)
        if not known.score:  # Until there is a clique to judge by, a colouring far better than the greedy one will do.
            return self._suited[count] and 2 * known.prepared.score_of(count) <= known.prepared.bound
        return self._suited[count] and count - known.prepared.kernel_score(known.score) <= 1 + _SPARE_CLASSES * count

    @property
    def due(self) -> bool:
        return super().due and self._applies() and not self._is_solved()

    @property
    def is_under_way(self) -> bool:
        """On the best colouring."""
        return bool(self._known.colouring and self.classes == self._known.colouring.total)

    def _is_solved(self) -> bool:
        return 0 < self.classes == self.best

    def earn(self, steps: int) -> None:
        if not (self.steps and self._applies()):
            return
        shortfall, behind = self.classes - self.best, self._known.prepared.score_of(self.best) < self._known.scouted
        rate = _RATES_BY_SHORTFALL[shortfall] if shortfall < len(_RATES_BY_SHORTFALL) and not behind else _LEAST_RATE
        if self.steps < _TRIAL_STEPS:
            rate = max(rate, _TRIAL_RATE)
        elif self.beside_searches:
            rate = min(rate, _MOST_BESIDE_A_PROOF)
        self.credit += int(rate * steps * self._step_work)

    def started(self) -> Replicas:
        known = self._known
        if self.replicas is None:
            assert known.colouring and isinstance(known.prepared.searched, Matrix)
            self._graph = graph = partite.renumbered(known.prepared.searched, known.colouring.classes)
            searched, plan = (
                Searched(graph.graph, np.ones(1, np.int64), False),
                partite.plan(graph, self._replica_count),
            )
            self.replicas = Replicas(searched, plan, 1, self._device.spare()).start(np.array([self._seed], np.uint64))
        return self.replicas

    def take_turn(self) -> Turn:
        known, prepared = self._known, self._known.prepared
        assert known.colouring
        if not self.is_under_way:
            self.replicas, self.classes, self.best, self.steps = None, known.colouring.total, 0, 0
        replicas, stride = self.started(), -(-min(max(self.steps // 8, _FEWEST_STEPS), _MOST_STEPS) // self._earners)
        position, end = int(replicas.fetch("runs")["position"][0]), self.steps // self._earners + stride
        replicas.advance_to(min(position + replicas.brief_stride, end))
        if position + replicas.brief_stride < end:  # Many replicas on a CPU take several turns for it.
            return Turn()
        work, answers = stride * self._earners * _STEP_WORK, []
        self.steps, self.credit = end * self._earners, self.credit - work
        if (size := int(replicas.fetch("runs")["best"][0])) > self.best:
            clique = prepared.window[self._graph.clique_in(replicas.best_of_groups(self._replica_count)[0])]
            self.best, answers = max(size, len(clique)), [known.answer_of(clique)]
            known.add(answers[0])
        return Turn(stride * self._replica_count, answers, work)
