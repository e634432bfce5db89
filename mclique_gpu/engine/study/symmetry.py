"""The two parts of a study that use symmetry: one finds it, and one searches among symmetric cliques."""

from collections.abc import Generator

import numpy as np

from mclique_gpu.algorithms.plan import SymmetryShare
from mclique_gpu.devices import Device
from mclique_gpu.engine.study.knowledge import Knowledge, Part, Turn, step_work
from mclique_gpu.engine.study.orbit_search import OrbitSearch, Round
from mclique_gpu.problems.symmetry import generators
from mclique_gpu.problems.symmetry.generators import Symmetries
from mclique_gpu.problems.symmetry.quotients import most_orbits

_FINDING_RATE, _SLOW_FINDING_RATE, _QUICK_FINDING = 8, 2, 3 * 10**9  # The rate falls after that much work.
_PATIENCE_PER_VERTEX, _PATIENCE_PER_WORK = 2_500_000, 3  # the work that may pass with no gain before its share falls
_LEAST_RATE, _LEAST_RATE_IN_THE_LEAD = 1 / 16, 1
_IMAGES_PER_ANSWER, _MOST_IMAGES = 4, 2000


class FindingSymmetry(Part):
    beside_searches, SAVED = True, ("credit", "paid")

    def __init__(self, known: Knowledge, share: SymmetryShare) -> None:
        self._known, self._share, self._step_work = known, share, step_work(known.prepared.searched)
        self.credit, self.paid = -share.wait * _FINDING_RATE, 0  # Work that begins again is not paid for twice.
        self._instalments: Generator[int, None, Symmetries] | None = None
        self._made = 0

    @property
    def done(self) -> bool:
        return self._known.symmetries is not None

    def earn(self, steps: int) -> None:
        self.credit += (_FINDING_RATE if self.paid < _QUICK_FINDING else _SLOW_FINDING_RATE) * steps * self._step_work

    def _begun(self) -> Generator[int, None, Symmetries]:
        prepared, graph = self._known.prepared, self._known.prepared.searched
        most = 4 * most_orbits(graph)  # Orbits that are no cliques are left out of a quotient.
        if not self._share.leads:  # A little symmetry would not repay its share.
            most = min(most, 3 * graph.vertex_count // 4)
        return generators.find(graph, prepared.weights[prepared.window], most, self._known.cpu)

    def take_turn(self) -> Turn:
        known = self._known
        if self._instalments is None:
            self._instalments, self._made = self._begun(), 0
        try:
            self._made += next(self._instalments)
        except StopIteration as end:
            known.symmetries = end.value
        except OSError as error:
            known.notes.append(f"igraph could not look for symmetry: {error}")
            known.symmetries = Symmetries(np.zeros((0, 0), np.int32), "no symmetry was found")
        if not self._share.leads:
            self.credit, self.paid = self.credit - max(self._made - self.paid, 0), max(self._made, self.paid)
        return Turn()

    def close(self) -> None:
        if self._instalments:
            self._instalments.close()
        self._instalments = None


class SymmetricCliques(Part):
    seeded, SAVED = True, ("credit", "work", "work_to_best", "best")

    def __init__(self, known: Knowledge, share: SymmetryShare, seed: int, replicas: int, device: Device) -> None:
        self._known, self._share, self._seed, self._replicas, self._device = known, share, seed, replicas, device
        self._step_work = step_work(known.prepared.searched)
        self.search: OrbitSearch | None = None
        self.work = self.work_to_best = self.best = 0
        self.credit = 1  # Its first round follows as soon as there are symmetries.
        self._round: Generator[None, None, Round] | None = None

    @property
    def done(self) -> bool:
        return bool(self._known.symmetries and self._known.symmetries.lack)

    @property
    def due(self) -> bool:
        return self._known.symmetries is not None and super().due

    def _rate(self) -> float:
        """It falls once gains have dried up, and sooner if the plain search does better."""
        share, behind = self._share, self.best < self._known.scouted
        patience = max(_PATIENCE_PER_VERTEX * len(self._known.prepared.window), _PATIENCE_PER_WORK * self.work_to_best)
        overdue = (self.work - self.work_to_best) * (3 if behind else 1) / patience
        least = _LEAST_RATE_IN_THE_LEAD if self._known.scouted < self.best else _LEAST_RATE
        return share.rate if share.leads else max(share.rate / max(overdue, 1) ** 4, least)

    def earn(self, steps: int) -> None:
        if self.search:
            self.credit += int(self._rate() * steps * self._step_work)

    def started_search(self) -> OrbitSearch:
        known = self._known
        if self.search is None:
            assert known.symmetries
            given = known.prepared.for_replicas, known.symmetries.generators, self._seed, self._replicas
            self.search = OrbitSearch(*given, self._device, known.cpu)
        return self.search

    def take_turn(self) -> Turn:
        self._round = self._round or self.started_search().round()
        try:
            next(self._round)
        except StopIteration as end:
            self._round = None
            return self._ended(end.value)
        return Turn()

    def _ended(self, ended: Round) -> Turn:
        known, prepared = self._known, self._known.prepared
        self.credit, self.work = self.credit - ended.work, self.work + ended.work
        score = prepared.score(prepared.window[ended.clique])
        if score <= self.best:
            return Turn(ended.steps, work=ended.work)
        self.best, self.work_to_best, answers = score, self.work, {}
        images = min(_IMAGES_PER_ANSWER * (prepared.wanted - 1), _MOST_IMAGES)
        for clique in self.started_search().images(ended.clique, images):
            answer = known.answer_of(prepared.window[clique])._replace(by_symmetry=True)
            answers[answer.numbers.tobytes()] = answer
            known.add(answer)
        return Turn(ended.steps, list(answers.values())[: prepared.wanted], ended.work)

    def close(self) -> None:
        self._round = None
