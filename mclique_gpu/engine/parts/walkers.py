"""What the parts that fill empty classes share. Each has a walker for each core, which runs on the host."""

from abc import abstractmethod

import numpy as np

from mclique_gpu.engine.parts import conflicts
from mclique_gpu.engine.parts.part import OwnTurn, PartState, RunPart, RunView, Setting, Turn
from mclique_gpu.engine.streams import streams_of
from mclique_gpu.problems.filling import Walk


class Walkers(RunPart):
    counters = "credit", "turns", "best"
    works_ahead = True

    def __init__(self, setting: Setting, run: RunView) -> None:
        super().__init__(setting, run)
        self.turns = self.best = 0
        self._answers = np.zeros((conflicts.walker_count(setting), len(self.prepared.window)), bool)

    @property
    @abstractmethod
    def _has_a_chance(self) -> bool:
        """It has classes, and the run's best answer nearly fills them."""

    @abstractmethod
    def _rate(self) -> float: ...

    @abstractmethod
    def _walk(self, walker: int, start: np.ndarray, random_state: int) -> Walk: ...

    @abstractmethod
    def _work_of(self, moves: int) -> int: ...

    @property
    def due(self) -> bool:
        return super().due and self._has_a_chance

    def earn(self, work: int) -> None:
        if self._has_a_chance:
            self.credit += int(self._rate() * work)

    def take_turn(self) -> OwnTurn:
        states = streams_of([self.run.seed, self.turns], len(self._answers)).tolist()
        walks = self.setting.cpu.map(
            lambda walker: self._walk(walker, self._answers[walker], states[walker]), range(len(states))
        )
        yield None

        moves = sum(walk.moves for walk in walks)
        best = max((walk.best for walk in walks), key=np.count_nonzero)
        work = self._work_of(moves)
        self._answers = np.array([walk.last for walk in walks])
        self.turns += 1
        self.credit -= work
        if best.sum() <= self.best:
            return Turn(moves, work=work)
        self.best = int(best.sum())
        answer = self.prepared.answer(np.sort(self.prepared.window[best]))
        return Turn(moves, [answer], work, f"has an answer of {len(answer.numbers):,} vertices")

    def saved(self) -> PartState:
        return super().saved()._replace(raw={"walkers": self._answers} if self.turns else {})

    def restore(self, state: PartState) -> None:
        super().restore(state)
        if state.raw:
            self._answers = state.raw["walkers"].astype(bool)
            conflicts.require_independent(self.setting, self._answers, "the search that fills classes")
