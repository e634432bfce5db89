"""The part that looks for a vertex of every class that has a high price. It mends the last flaws of a large answer."""

from dataclasses import dataclass

import numpy as np

from mclique_gpu.engine.parts.part import Setting
from mclique_gpu.engine.parts.pricing import PricingClasses
from mclique_gpu.engine.parts.walkers import Walkers
from mclique_gpu.problems.filling import Breaker, Walk
from mclique_gpu.support.declarations import tuned


@dataclass(frozen=True)
class Tuning:
    move_work: int = tuned(150, "work", "One of its moves takes about this long.")
    moves: int = tuned(2**18, "moves of a walker's turn", "Bonuses last a turn, and in a longer one they pile up.")
    plain_worths: tuple[int, ...] = tuned((20, 40, 10), "bonuses", "Graphs differ in how soon a class should push.")
    most_gap: float = tuned(1 / 32, "share of the bound", "With a wider gap, a best answer leaves many classes empty.")
    trial_turns: int = tuned(24, "turns", "It starts from nothing, and needs so many to catch up.")
    trial_rate: float = tuned(16, "share of work", "Until then, it is half as good a bet as annealing.")
    level_rate: float = tuned(4, "share of work", "Level with the best answer, it may well make the next gain.")
    behind_rate: float = tuned(1 / 2, "share of work", "Its best is a matter of luck, so it may still catch up.")


TUNING = Tuning()


class BreakingOut(Walkers):
    name = "breakout"

    @classmethod
    def applies(cls, setting: Setting) -> bool:
        return PricingClasses.applies(setting) and not setting.prepared.weighted

    @property
    def _has_a_chance(self) -> bool:
        if self.run.findings.dear_classes is None:
            return False
        bound = self.prepared.kernel_score(self.run.findings.bound)
        return 0 < bound - self.run.best(self.prepared) <= 1 + TUNING.most_gap * bound

    def _rate(self) -> float:
        if self.turns < TUNING.trial_turns:
            return TUNING.trial_rate
        return TUNING.behind_rate if self.best < self.run.best(self.prepared) else TUNING.level_rate

    def _work_of(self, moves: int) -> int:
        return TUNING.move_work * max(moves, TUNING.moves)

    def _walk(self, walker: int, start: np.ndarray, random_state: int) -> Walk:
        classes = self.run.findings.dear_classes
        assert classes
        breaker = self.setting.shared(Breaker, lambda: Breaker(self.setting.conflicts, classes))
        plain_worth = TUNING.plain_worths[(walker + self.turns) % len(TUNING.plain_worths)]
        return breaker.walk(start, TUNING.moves, plain_worth, random_state)
