"""The part that searches among symmetric cliques. It decides that search's share of a run's work."""

from dataclasses import dataclass

import numpy as np

from mclique_gpu.algorithms import portfolio, quotients, repair_on_lists
from mclique_gpu.devices import Epoch
from mclique_gpu.engine.parts.orbit_search import OrbitSearch
from mclique_gpu.engine.parts.part import OwnTurn, PartState, RunPart, RunView, Setting, Turn
from mclique_gpu.problems.scaling import plain
from mclique_gpu.support.declarations import tuned


@dataclass(frozen=True)
class Tuning:
    vertex_patience: int = tuned(2_500_000, "work for each vertex", "A larger graph has more subgroups to try.")
    patience: int = tuned(3, "times the work to its best", "A search that gained late may well gain again.")
    impatience: int = tuned(3, "times sooner", "Its patience ends this much sooner while another search outdoes it.")
    decay: int = tuned(4, "power", "Once its patience has ended, its share should fall quickly.")
    outdone_rate: float = tuned(2, "share of work", "Replicas that are ahead and still gaining should not be starved.")
    leading_rate: float = tuned(1, "share of work", "While nothing beats it, it is as good a bet as the replicas.")
    stalled_rate: float = tuned(1 / 4, "share of work", "Replicas that have stalled lose little to it.")
    least_rate: float = tuned(1 / 16, "share of work", "A lucky subgroup may come at any time.")
    least_on_a_card: float = tuned(1, "share of work", "It runs beside a card's replicas, and takes little from them.")
    most_on_a_card: float = tuned(4, "share of work", "A host of a few cores does no more while the card keeps busy.")
    images: int = tuned(4, "images for each tie that is wanted", "Some symmetries keep the clique as it is.")
    most_images: int = tuned(2000, "images", "Each takes a product of permutations.")


TUNING = Tuning()


class SymmetricPart(RunPart):
    """It waits for the symmetries, and is done if there are none."""

    @property
    def done(self) -> bool:
        symmetries = self.run.findings.symmetries
        return bool(symmetries and symmetries.lack)

    @property
    def due(self) -> bool:
        return self.run.findings.symmetries is not None and super().due


class SymmetricCliques(SymmetricPart):
    name = "symmetric"
    epochs = Epoch(quotients.SEARCH), Epoch(repair_on_lists.SEARCH), Epoch(portfolio.SEARCH)
    counters = "credit", "work", "work_to_best", "best"
    works_ahead = True

    @classmethod
    def applies(cls, setting: Setting) -> bool:
        return setting.algorithm.searches_by_groups and not setting.prepared.rule

    def __init__(self, setting: Setting, run: RunView) -> None:
        super().__init__(setting, run)
        assert setting.algorithm.symmetry_share
        self._share = setting.algorithm.symmetry_share
        self._search: OrbitSearch | None = None
        self.credit = 1  # Its first round follows as soon as there are symmetries.
        self.work = self.work_to_best = self.best = 0

    def _least_rate(self) -> float:
        run = self.run
        if self.best > run.findings.score and self.prepared.kernel_score(self.best) >= run.replicas_best:
            return TUNING.leading_rate
        return TUNING.stalled_rate if run.stalled else TUNING.least_rate

    def _rate(self) -> float:
        """Its share falls once its gains have dried up, and sooner while another search outdoes it."""
        if self._share.leads:
            return self._share.rate
        patience = max(TUNING.vertex_patience * len(self.prepared.window), TUNING.patience * self.work_to_best)
        overdue = (self.work - self.work_to_best) / patience
        full_rate = self._share.rate
        if self.run.is_outdone(self.prepared.kernel_score(self.best), self.prepared):
            overdue *= TUNING.impatience
            full_rate = full_rate if self.run.stalled else TUNING.outdone_rate
        rate = max(full_rate / max(overdue, 1) ** TUNING.decay, self._least_rate())
        return min(max(rate, TUNING.least_on_a_card), TUNING.most_on_a_card) if self.setting.is_card_sized else rate

    def earn(self, work: int) -> None:
        if self.work:
            self.credit += int(self._rate() * work)

    def _new_search(self) -> OrbitSearch:
        assert self.run.findings.symmetries
        return OrbitSearch(self.setting, self.run.findings.symmetries.generators, self.run.seed)

    def take_turn(self) -> OwnTurn:
        prepared = self.prepared
        self._search = search = self._search or self._new_search()
        clique, steps, work = yield from search.round()

        self.credit -= work
        self.work += work
        score = prepared.score(prepared.window[clique])
        if score <= self.best:
            return Turn(steps, work=work)
        self.best, self.work_to_best = score, self.work
        images = search.images(clique, min(TUNING.images * (prepared.wanted - 1), TUNING.most_images))
        distinct = dict.fromkeys(tuple(sorted(prepared.window[image].tolist())) for image in images)
        answers = [prepared.answer(np.array(each, np.int64))._replace(by_symmetry=True) for each in distinct]
        news = f"found an answer of weight {plain(answers[0].weight)}, in round {search.rounds:,}"
        return Turn(steps, answers[: prepared.wanted], work, news)

    def saved(self) -> PartState:
        if self._search is None:
            return super().saved()
        counters, arrays = self._search.saved()
        return PartState(super().saved().counters | {"search": counters}, {}, arrays)

    def restore(self, state: PartState) -> None:
        super().restore(state)
        if state.raw:
            self._search = self._new_search()
            self._search.restore(state.counters["search"], state.raw)

    def describe_restart(self, state: PartState) -> str | None:
        return "the search among symmetric cliques starts again" if state.raw else None
