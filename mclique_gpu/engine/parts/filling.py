"""The part that looks for a vertex of every class where the classes are many and the conflicts few."""

from dataclasses import dataclass

import numpy as np

from mclique_gpu.engine.parts.colouring import can_colour
from mclique_gpu.engine.parts.conflicts import has_few_conflicts
from mclique_gpu.engine.parts.part import Setting
from mclique_gpu.engine.parts.walkers import Walkers
from mclique_gpu.problems.filling import Filler, Walk
from mclique_gpu.support.declarations import tuned


@dataclass(frozen=True)
class Tuning:
    move_work: int = tuned(200, "work", "One of its moves takes about this long.")
    moves: int = tuned(2**15, "moves of a walker's turn", "A shorter turn would be mostly Python's time.")
    chances: tuple[int, ...] = tuned((15, 11, 19, 7), "percent", "Formulas differ in the noise that suits them.")
    turns_of_a_chance: int = tuned(16, "turns", "A walker takes a while to settle at its noise.")
    spare_classes: float = tuned(1 / 64, "share of the classes", "With more beyond the best answer, none has them all.")
    trial_turns: int = tuned(8, "turns", "Its prospects cannot be judged from fewer.")
    trial_rate: float = tuned(1 / 2, "share of work", "Until then, it is nearly as good a bet as the replicas.")
    near: int = tuned(2, "classes", "A search that lacks no more may well end the run.")
    near_rate: float = tuned(4, "share of work", "It is then the better bet.")
    least_rate: float = tuned(1 / 32, "share of work", "Further off, or behind another search, it may still catch up.")


TUNING = Tuning()


class FillingClasses(Walkers):
    name = "filling"

    @classmethod
    def applies(cls, setting: Setting) -> bool:
        return has_few_conflicts(setting) and can_colour(setting) and not setting.prepared.weighted

    @property
    def _has_a_chance(self) -> bool:
        classes = self.run.tight_classes(self.prepared)
        return 0 < classes - self.run.best(self.prepared) <= 1 + TUNING.spare_classes * classes

    def _rate(self) -> float:
        if self.turns < TUNING.trial_turns:
            return TUNING.trial_rate
        is_near = self.prepared.kernel_score(self.run.findings.bound) - self.best <= TUNING.near
        return TUNING.near_rate if is_near and not self.run.is_outdone(self.best, self.prepared) else TUNING.least_rate

    def _work_of(self, moves: int) -> int:
        return TUNING.move_work * max(moves, TUNING.moves)

    def _walk(self, walker: int, start: np.ndarray, random_state: int) -> Walk:
        setting, colouring = self.setting, self.run.findings.colouring
        assert colouring
        filler = setting.shared((Filler, len(colouring.classes)), lambda: Filler(setting.conflicts, colouring.classes))
        chance = TUNING.chances[(walker + self.turns // TUNING.turns_of_a_chance) % len(TUNING.chances)]
        return filler.walk(start, TUNING.moves, chance, random_state)
