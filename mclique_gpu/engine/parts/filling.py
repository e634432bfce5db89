"""The part that looks for a vertex of every class where the classes are many and the conflicts few."""

from dataclasses import dataclass

import numpy as np

from mclique_gpu.engine.parts.annealing import has_few_conflicts, walker_count
from mclique_gpu.engine.parts.colouring import can_colour
from mclique_gpu.engine.parts.part import OwnTurn, PartState, RunPart, RunView, Setting, Turn, tuned
from mclique_gpu.problems.filling import Filler, Walk
from mclique_gpu.support.named_arrays import Damaged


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


class FillingClasses(RunPart):
    name = "filling"
    counters = "credit", "turns", "best"
    works_ahead = True

    @classmethod
    def applies(cls, setting: Setting) -> bool:
        return has_few_conflicts(setting) and can_colour(setting) and not setting.prepared.weighted

    def __init__(self, setting: Setting, run: RunView) -> None:
        super().__init__(setting, run)
        self.turns = self.best = 0
        self._walkers = np.zeros((walker_count(setting), len(self.prepared.window)), bool)

    @property
    def _suits_the_colouring(self) -> bool:
        run, colouring = self.run, self.run.findings.colouring
        if colouring is None or self.prepared.score_of(len(colouring.classes)) > run.findings.bound:
            return False
        best = max(self.prepared.kernel_score(max(run.findings.score, run.incumbents.score)), run.replicas_best)
        return 0 < len(colouring.classes) - best <= 1 + TUNING.spare_classes * len(colouring.classes)

    @property
    def due(self) -> bool:
        return super().due and self._suits_the_colouring

    def _rate(self) -> float:
        if self.turns < TUNING.trial_turns:
            return TUNING.trial_rate
        is_near = self.prepared.kernel_score(self.run.findings.bound) - self.best <= TUNING.near
        return TUNING.near_rate if is_near and not self.run.is_outdone(self.best, self.prepared) else TUNING.least_rate

    def earn(self, work: int) -> None:
        if self._suits_the_colouring:
            self.credit += int(self._rate() * work)

    def take_turn(self) -> OwnTurn:
        setting, colouring = self.setting, self.run.findings.colouring
        assert colouring
        filler = setting.shared((Filler, len(colouring.classes)), lambda: Filler(setting.conflicts, colouring.classes))
        states = np.random.SeedSequence([self.run.seed, self.turns]).generate_state(len(self._walkers)).tolist()

        def walk(walker: int) -> Walk:
            chance = TUNING.chances[(walker + self.turns // TUNING.turns_of_a_chance) % len(TUNING.chances)]
            return filler.walk(self._walkers[walker], TUNING.moves, chance, states[walker])

        walks = setting.cpu.map(walk, range(len(self._walkers)))
        yield None

        moves, best = sum(each.moves for each in walks), max((each.best for each in walks), key=np.count_nonzero)
        self._walkers = np.array([each.last for each in walks])
        self.turns += 1
        self.credit -= (work := TUNING.move_work * max(moves, TUNING.moves))
        if best.sum() <= self.best:
            return Turn(moves, work=work)
        self.best = int(best.sum())
        answer = self.prepared.answer(np.sort(self.prepared.window[best]))
        return Turn(moves, [answer], work, f"has a vertex of {self.best:,} of the {len(colouring.classes):,} classes")

    def saved(self) -> PartState:
        return super().saved()._replace(raw={"walkers": self._walkers} if self.turns else {})

    def restore(self, state: PartState) -> None:
        super().restore(state)
        if state.raw:
            self._walkers = walkers = state.raw["walkers"].astype(bool)
            fits = walkers.shape[1:] == (len(self.prepared.window),)
            if not fits or any(self.setting.conflicts.degrees_within(np.flatnonzero(each)).any() for each in walkers):
                raise Damaged("it holds a wrong answer of the search that fills classes")
