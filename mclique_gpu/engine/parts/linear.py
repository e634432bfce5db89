"""The part that bounds the answer by a linear program over classes, rounds that, and branches on it."""

import sys
from collections.abc import Generator
from dataclasses import dataclass
from functools import cached_property

from mclique_gpu.engine.parts import conflicts
from mclique_gpu.engine.parts.knowledge import Knowledge
from mclique_gpu.engine.parts.part import FactPart, PartState, Setting, Turn
from mclique_gpu.formats.proofs import ProofText
from mclique_gpu.graph.adjacency import Lists
from mclique_gpu.problems import Answer, evidence
from mclique_gpu.problems.linear.branching import Branching, TooDeep
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.support.declarations import tuned


@dataclass(frozen=True)
class Tuning:
    most_vertices: int = tuned(2**15, "vertices", "The simplex method would take minutes on more.")
    most_entries: int = tuned(2**23, "entries of the lists of conflicts", "Building more would hold up a run.")
    entry_work: int = tuned(4, "work", "Building the lists and the first classes takes this for each entry.")
    wait: int = tuned(10**9, "work", "With equal weights, a colouring often gives the same bound for less.")
    weighted_wait: int = tuned(10**7, "work", "A run that is over by then should not wait for HiGHS's import.")
    probe_rate: float = tuned(1 / 64, "share of work", "On most graphs the first classes show that it is hopeless.")
    weighted_probe_rate: float = tuned(1 / 2, "share of work", "Steps with weights are slow, and colourings are poor.")
    root_rate: float = tuned(1, "share of work", "The program often ends a run at once.")
    weighted_root_rate: float = tuned(16, "share of work", "With weights it is the only good bound, and is soon known.")
    covered: float = tuned(2 / 3, "share of the conflicts", "If the first classes hold fewer, many rounds follow.")
    sparse_degree: int = tuned(64, "conflicts of a vertex", "Up to this, even many rounds are quick.")
    slow_root: int = tuned(2 * 10**8, "work", "A program that takes longer seldom ends a run.")
    slow_root_rate: float = tuned(1 / 16, "share of work", "Its bound is still worth having.")
    near: int = tuned(3, "mean weights", "From so narrow a gap, branching may soon end the run.")
    cheap_degree: int = tuned(20, "conflicts of a vertex", "On a narrow gap, so small a program is always worth a try.")
    trial_work: int = tuned(5 * 10**8, "work", "Most trees that end at all have ended by then.")
    near_rate: float = tuned(1 / 16, "share of work", "After its trial, it is a poor bet even on a narrow gap.")
    least_rate: float = tuned(1 / 256, "share of work", "It has one thread, so its share costs more than it seems.")
    turn_work: int = tuned(5 * 10**6, "work of a turn", "A shorter turn would be mostly Python's time.")
    most_work: int = tuned(10**10, "work", "A checkpoint keeps no tree, and does this work again.")
    step_work: int = tuned(1000, "work", "It counts a step for this much, so that a step limit ends it.")


TUNING = Tuning()


class LinearProgram(FactPart):
    """HiGHS's state cannot be saved. But its course follows from the floors of its turns, so it is made again."""

    name = "linear"
    counters = "credit", "turns", "floors", "is_over"

    @classmethod
    def applies(cls, setting: Setting) -> bool:
        if not conflicts.sees_all_conflicts(setting, TUNING.most_vertices, TUNING.most_entries):
            return False
        return setting.prepared.bound**2 < sys.float_info.max

    def __init__(self, setting: Setting, known: Knowledge) -> None:
        super().__init__(setting, known)
        probe_work = TUNING.entry_work * 2 * self.prepared.searched.non_edge_count
        self.credit = -probe_work - int(
            self._probe_rate * (TUNING.weighted_wait if self.prepared.weighted else TUNING.wait)
        )
        self.turns = 0
        self.floors: list[tuple[int, int]] = []  # each turn at which the best score had risen, and that score
        self.is_over = False
        self._work = 0
        self._text = ProofText()
        self._branching: Branching | None = None
        self._instalments: Generator[int, None, None] | None = None
        self._has_told_the_root = False
        self._needs_many_rounds = False

    @property
    def done(self) -> bool:
        return self.is_over

    @property
    def _probe_rate(self) -> float:
        return TUNING.weighted_probe_rate if self.prepared.weighted else TUNING.probe_rate

    @cached_property
    def _mean_weight(self) -> int:
        return int(self.prepared.weights.sum()) // len(self.prepared.weights)

    @property
    def _is_near(self) -> bool:
        return self.known.bound - self.known.score <= TUNING.near * self._mean_weight

    def _rate(self) -> float:
        if self._branching is None:
            return self._probe_rate
        if not self._has_told_the_root:
            if self._work >= TUNING.slow_root or self._needs_many_rounds:
                return TUNING.slow_root_rate
            return TUNING.weighted_root_rate if self.prepared.weighted else TUNING.root_rate
        if not self._is_near:
            return TUNING.least_rate
        return TUNING.root_rate if self._work < TUNING.trial_work else TUNING.near_rate

    def earn(self, work: int) -> None:
        self.credit += int(self._rate() * work)

    @cached_property
    def _first_classes(self) -> Lists:
        return conflicts.first_classes(self.setting)

    def _seems_worthwhile(self) -> bool:
        if conflicts.bound_is_hopeless(self.setting, self.known):
            return False
        lists = self.setting.conflicts
        if self._is_near and len(lists.listed) <= TUNING.cheap_degree * lists.vertex_count:
            return True
        return conflicts.classes_promise_a_bound(self.setting, self.known, self._first_classes)

    def _begin(self, is_decided: bool) -> str:
        """Return news of it."""
        if not is_decided and not self._seems_worthwhile():
            self.is_over = True
            return "gave up, since the classes are too small"
        weights, log, classes = self.prepared.weights[self.prepared.window], self.known.log, self._first_classes
        entries, within_classes = len(self.setting.conflicts.listed), int(classes.degrees @ (classes.degrees - 1))
        is_dense = entries > TUNING.sparse_degree * len(weights)
        self._needs_many_rounds = is_dense and within_classes < TUNING.covered * entries
        own_log = log and ProofLog(self._text, log.names[self.prepared.window])
        self._branching = Branching(self.setting.conflicts, weights, classes, own_log)
        self._instalments = self._branching.search()
        return f"began with {len(classes.degrees):,} classes"

    def _tell_the_root(self, branching: Branching) -> str:
        """It branches only if its bound is the best one."""
        assert branching.root_cover
        cover, self._has_told_the_root = branching.root_cover, True
        self.is_over = cover.bound >= self.known.bound and self.known.bound_by != "linear-program"
        self.known.tighten(cover.bound, "linear-program", evidence.by_cover(cover.write))
        return "solved its program"

    def _go_on(self, branching: Branching, floor: int) -> tuple[int, list[Answer], str]:
        """Return the work, any answer and the news."""
        assert self._instalments
        branching.floor = floor = max(branching.floor, floor)
        work, is_proven, is_too_deep = 0, False, False
        try:
            while work < TUNING.turn_work and (self._has_told_the_root or not branching.root_cover):
                work += next(self._instalments)
        except StopIteration:
            is_proven = True
        except TooDeep:
            is_too_deep = True
        self._work += work
        answer = self.known.keep(self.prepared.window[branching.best]) if branching.floor > floor else None
        news = self._tell_the_root(branching) if branching.root_cover and not self._has_told_the_root else ""
        if is_proven:
            self.known.tighten(branching.floor, "linear-program", evidence.Reductions(self._text))
            news = "closed its last branch"
        if is_proven or is_too_deep or self._work > TUNING.most_work:
            self.is_over, self._instalments = True, None
        return work, [answer] if answer else [], news

    def take_turn(self) -> Turn:
        self.turns += 1
        if self._branching is None:
            self.credit = 1
            return Turn(news=self._begin(is_decided=False))
        if not self.floors or self.floors[-1][1] < self.known.score:
            self.floors = [*self.floors, (self.turns, self.known.score)]
        work, answers, news = self._go_on(self._branching, self.known.score)
        self.credit -= work
        return Turn(work // TUNING.step_work, answers, news=news)

    def restore(self, state: PartState) -> None:
        super().restore(state)
        was_over, floors = self.is_over, dict(self.floors)
        if self.floors or (self.turns and not was_over):
            self._begin(is_decided=True)
            assert self._branching
            for turn in range(2, self.turns + 1):
                if self._instalments:
                    self._go_on(self._branching, min(floors.get(turn, 0), self.known.score))
            self.is_over = was_over or not self._instalments
