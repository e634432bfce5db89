"""The part that searches a built-in code graph by the groups of its definition. It needs no matrix."""

from dataclasses import dataclass

import numpy as np

from mclique_gpu.algorithms import quotients
from mclique_gpu.devices import Epoch
from mclique_gpu.engine.parts.code_search import CodeSearch
from mclique_gpu.engine.parts.part import OwnTurn, PartState, RunPart, RunView, Setting, Turn
from mclique_gpu.problems import Answer
from mclique_gpu.problems.codes import pinning
from mclique_gpu.problems.codes.leaders import CodeLeader
from mclique_gpu.support.declarations import tuned


@dataclass(frozen=True)
class Tuning:
    leading_rate: int = tuned(2**12, "share of work", "With no matrix, the replicas see only a few of the vertices.")
    wait_share: float = tuned(1 / 5, "share of the usual wait", "The symmetries need not be found first.")
    outdone_rate: float = tuned(1, "share of work", "Another search is ahead, but a lucky group may come at any time.")
    vertex_patience: int = tuned(2_500_000, "work for each vertex", "A small graph has few groups to try.")
    patient_rate: float = tuned(1 / 4, "share of work", "After that long with no gain, a proof may be the better use.")
    step_work: int = tuned(1000, "work", "Listing orbits counts as a step for this much, so that a step limit ends it.")
    images: int = tuned(4, "images for each tie that is wanted", "Some symmetries keep the code as it is.")
    most_images: int = tuned(2000, "images", "Each takes a pass over the code.")


TUNING = Tuning()


class CodesByGroups(RunPart):
    name = "codes"
    epochs = (Epoch(quotients.WALK_OR_REPAIR),)
    counters = "credit", "work", "work_to_best", "best"
    works_ahead = True

    @classmethod
    def applies(cls, setting: Setting) -> bool:
        prepared = setting.prepared
        return bool(setting.algorithm.searches_by_groups and prepared.rule and prepared.graph.edge_count)

    def __init__(self, setting: Setting, run: RunView) -> None:
        super().__init__(setting, run)
        assert setting.algorithm.symmetry_share and self.prepared.rule
        self._share, self._rule = setting.algorithm.symmetry_share, self.prepared.rule
        self._search: CodeSearch | None = None
        self.work = self.work_to_best = self.best = 0
        wait = 0 if self.prepared.has_no_matrix else TUNING.wait_share * self._share.wait
        self.credit = -int(wait * self._share.rate)

    def _rate(self) -> float:
        if self.prepared.has_no_matrix:
            return TUNING.leading_rate
        if self._share.leads or not self.work:
            return self._share.rate
        if self.work - self.work_to_best > TUNING.vertex_patience * self._rule.vertex_count:
            return TUNING.patient_rate
        return TUNING.outdone_rate if self.run.is_outdone(self.best, self.prepared) else self._share.rate

    def earn(self, work: int) -> None:
        self.credit += int(self._rate() * work)

    def _with_the_implied(self, vertices: np.ndarray) -> np.ndarray:
        return np.append(self._rule.implied, self._rule.ranks_of(vertices)).astype(np.int64)

    @property
    def _required(self) -> np.ndarray:
        return self._with_the_implied(self.prepared.required)

    def _new_search(self) -> CodeSearch:
        return CodeSearch(self.setting, self._rule.space, self._required, self.run.seed)

    def _answer(self, code: np.ndarray, generators: np.ndarray) -> Answer:
        clique = np.sort(self._rule.vertices_of(code[~np.isin(code, self._required)]))
        return self.prepared.answer(clique)._replace(by_symmetry=bool(len(generators)), generators=generators)

    def _answers(self, best: CodeLeader) -> list[Answer]:
        """Return its code, and as many of that code's images as are wanted."""
        space, dice, wanted = self._rule.space, np.random.default_rng(self.run.seed), self.prepared.wanted
        answers = {best.code.tobytes(): self._answer(best.code, best.core_generators)}
        for _ in range(min(TUNING.images * (wanted - 1), TUNING.most_images)):
            symmetry = pinning.random_symmetry(space, dice)
            image = np.sort(space.ranks_of_images(symmetry, space.words_of(best.code)))
            generators = pinning.conjugates(best.core_generators, symmetry)
            if len(self._required):
                image, symmetry = pinning.pinned(space, image, self._required, dice)
                generators = pinning.conjugates(generators, symmetry)
            if len(image) == len(best.code) and len(answers) < wanted:
                answers.setdefault(image.tobytes(), self._answer(image, generators))
        return list(answers.values())

    def take_turn(self) -> OwnTurn:
        self._search = search = self._search or self._new_search()
        start = self.prepared.start
        steps, work = yield from search.round(np.sort(self._with_the_implied(start.numbers)) if start else None)

        self.credit -= work
        self.work += work
        steps = max(steps, work // TUNING.step_work)
        best = search.memory.best
        assert best
        if (score := len(best.code) - len(self._required)) <= self.best:
            return Turn(steps, work=work)
        self.best, self.work_to_best = score, self.work
        answers = self._answers(best)
        return Turn(steps, answers, work, f"found {answers[0].weight:,} words, in round {search.memory.rounds:,}")

    def saved(self) -> PartState:
        if self._search is None:
            return super().saved()
        counters, arrays = self._search.memory.saved()
        return PartState(super().saved().counters | {"search": counters}, {}, arrays)

    def restore(self, state: PartState) -> None:
        super().restore(state)
        if state.raw:
            self._search = self._new_search()
            self._search.memory.restore(state.counters["search"], state.raw)

    def describe_restart(self, state: PartState) -> str | None:
        return "the search among codes starts again" if state.raw else None
