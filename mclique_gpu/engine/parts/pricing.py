"""The part that prices all maximal classes of a large graph. The prices bound the answer, and guide `breakout`."""

import sys
from dataclasses import dataclass

import numpy as np

from mclique_gpu.engine.parts import conflicts
from mclique_gpu.engine.parts.knowledge import Knowledge
from mclique_gpu.engine.parts.part import FactPart, PartState, Setting, Turn
from mclique_gpu.problems import evidence
from mclique_gpu.problems.linear.classes import are_classes, chosen_classes, exact_cover
from mclique_gpu.problems.linear.pricing import Pricing, maximal_classes
from mclique_gpu.support.declarations import tuned


@dataclass(frozen=True)
class Tuning:
    most_vertices: int = tuned(2**17, "vertices", "Listing the classes is one turn, and the clock must be heeded.")
    most_degree: int = tuned(32, "conflicts of a mean vertex", "With more, the maximal classes are too many.")
    most_members: int = tuned(16, "classes of a mean vertex", "With more, the sweeps are too slow.")
    wait: int = tuned(10**9, "work", "Annealing has settled most graphs by then.")
    rate: float = tuned(1 / 2, "share of work", "The breakout search waits for the prices.")
    weighted_rate: float = tuned(1 / 32, "share of work", "With weights, the prices give only a bound.")
    sweeps: tuple[int, ...] = tuned(
        (20, 40, 80, 80, 120, 120, 120, 120, 60, 20, 10, 10, 10),
        "sweeps of each stage",
        "Prices travel across the graph in the middle stages. The last ones only shed their slack.",
    )
    member_work: int = tuned(6, "work", "A sweep takes about this long for each member of a class.")
    turn_work: int = tuned(10**7, "work of a turn", "The clock must be heeded.")
    step_work: int = tuned(1000, "work", "It counts a step for this much, so that a step limit ends it.")
    least_price: float = tuned(0.08, "mean weights", "A best answer may well leave a cheaper class empty.")


TUNING = Tuning()


class PricingClasses(FactPart):
    """A checkpoint keeps only its count of turns, since they are soon taken again."""

    name = "pricing"
    counters = "credit", "turns", "has_given_up"

    @classmethod
    def applies(cls, setting: Setting) -> bool:
        most_entries = TUNING.most_degree * setting.prepared.searched.vertex_count
        if not conflicts.has_few_conflicts(setting):
            return False
        fits_floats = setting.prepared.bound**2 < sys.float_info.max
        return fits_floats and conflicts.sees_all_conflicts(setting, TUNING.most_vertices, most_entries)

    def __init__(self, setting: Setting, known: Knowledge) -> None:
        super().__init__(setting, known)
        self._rate = TUNING.weighted_rate if self.prepared.weighted else TUNING.rate
        self.credit = -int(self._rate * TUNING.wait)
        self.turns = 0
        self.has_given_up = False
        self._pricing: Pricing | None = None
        self._stage = self._sweeps = 0  # The sweeps are those of that stage.

    @property
    def done(self) -> bool:
        return self.has_given_up or self._stage == len(TUNING.sweeps)

    def earn(self, work: int) -> None:
        self.credit += int(self._rate * work)

    @property
    def _weights(self) -> np.ndarray:
        return self.prepared.weights[self.prepared.window]

    def _begin(self) -> str:
        """Return news of it. A bound will rest on the classes, so they are checked."""
        lists = self.setting.conflicts
        classes = maximal_classes(lists, TUNING.most_members * lists.vertex_count, self.setting.cpu.spare())
        if classes is None or not are_classes(lists, classes):
            self.has_given_up = True
            return "gave up, since the classes are too many"
        self._pricing = Pricing(classes, self._weights)
        return f"began with {len(classes.degrees):,} classes"

    def _sweep(self, pricing: Pricing) -> int:
        """Return the work."""
        sweep_work = TUNING.member_work * len(pricing.classes.listed)
        sweeps = min(TUNING.turn_work // sweep_work + 1, TUNING.sweeps[self._stage] - self._sweeps)
        pricing.sweep(sweeps)
        self._sweeps += sweeps
        if self._sweeps == TUNING.sweeps[self._stage]:
            self._stage, self._sweeps = self._stage + 1, 0
            pricing.sharpen()
        if self.done:
            self._conclude(pricing)
        return sweeps * sweep_work

    def _conclude(self, pricing: Pricing) -> None:
        weights, prices = self._weights, pricing.prices
        cover = exact_cover(pricing.classes, prices, weights)
        self.known.tighten(cover.bound, "linear-program", evidence.by_cover(cover.write))
        is_dear = prices > TUNING.least_price * int(weights.sum()) / len(weights)
        self.known.dear_classes = chosen_classes(pricing.classes, np.flatnonzero(is_dear))
        self._pricing = None

    def take_turn(self) -> Turn:
        self.turns += 1
        if self._pricing:
            work = self._sweep(self._pricing)
            self.credit -= work
            return Turn(work // TUNING.step_work)
        if conflicts.classes_promise_a_bound(self.setting, self.known, conflicts.first_classes(self.setting)):
            return Turn(news=self._begin())
        self.has_given_up = True
        return Turn(news="gave up, since the classes are too small")

    def restore(self, state: PartState) -> None:
        super().restore(state)
        if self.turns and not self.has_given_up:
            self._begin()
            for _ in range(self.turns - 1):
                if self._pricing:
                    self._sweep(self._pricing)
